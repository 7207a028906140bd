"""The search over (vertex, step).

Every move takes one step, so Dijkstra's order is simply step by step, and a whole step is
relaxed at once.
"""

from collections.abc import Iterator

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.routes.grid.bounds import Bounds
from cscp_ros.core.routes.grid.dense_sweep import STEP_COST
from cscp_ros.core.routes.grid.graph import BatchGraph
from cscp_ros.core.routes.grid.journey import Journey
from cscp_ros.core.routes.grid.terrain import Terrain

# Each takes 12 bytes until the route has been traced back.
MOST_LABELS = 130_000_000
# A label here costs as much as this many vertices in a step of the dense sweep.
LABEL_COST = 12
FORECASTS_IN_A_BLOCK = 31

Frontier = tuple[Indices, Floats]  # The nodes reached in one step, ascending, and their costs.


def sweep(
    terrain: Terrain, graph: BatchGraph, journey: Journey, states: Floats, bounds: Bounds
) -> tuple[Floats, list[Indices]] | None:
    """Each state's least cost and route, or ``None`` if the bounds prune too little to pay."""
    field, raster, width = terrain.field, terrain.raster, len(terrain.grid.xs)
    goals, to_go = graph.firsts + journey.goal, bounds.to_go
    best, lengths = bounds.ceilings.copy(), np.zeros(len(states), dtype=int)
    allowance = (best[:, None] - to_go).ravel()
    labels = np.full(to_go.size + 1, np.inf)  # The spare last one takes NO_NEIGHBOUR's moves.
    nodes = graph.firsts + journey.start
    costs: Floats = np.zeros(len(states))
    frontiers: list[Frontier] = [(nodes, costs)]
    dense_step = len(states) * (terrain.grid.size + STEP_COST) / LABEL_COST
    stored, budget = 0, min(dense_step * journey.fewest_moves, MOST_LABELS)

    for step, forecast in zip(
        range(1, bounds.horizon + 1), _forecasts(terrain, states), strict=False
    ):
        np.minimum.at(labels, graph.neighbours.take(nodes, axis=0).ravel(), costs.repeat(4))
        low, high = max(nodes[0] - width, 0), min(nodes[-1] + width + 1, to_go.size)
        nodes = low + (labels[low:high] < np.inf).nonzero()[0]
        if len(states) == 1:
            threat = raster.combine_at(forecast[0], nodes)
        else:
            threat = raster.combine(forecast).take(nodes)
        costs = labels[nodes] + np.fmax(threat + field.offset, field.floor)

        if step >= journey.fewest_moves:
            arrivals = _costs_at((nodes, costs), goals)
            better = arrivals < best
            if better.any():
                best[better], lengths[better] = arrivals[better], step
                allowance = (best[:, None] - to_go).ravel()
        labels[nodes] = np.inf
        promising = costs < allowance[nodes]
        nodes, costs = nodes[promising], costs[promising]
        if len(nodes) == 0:
            break
        frontiers.append((nodes.astype(np.int32), costs))
        stored += len(nodes)
        if stored > budget or len(nodes) > 2 * dense_step:
            return None
    return best, _trace_back(graph, frontiers, goals, lengths)


def _forecasts(terrain: Terrain, states: Floats) -> Iterator[Floats]:
    """The states after each move, a block of them in a few products."""
    while True:
        block = terrain.move.forecasts(states, FORECASTS_IN_A_BLOCK)
        yield from block
        states = block[-1]


def _costs_at(frontier: Frontier, wanted: Indices) -> Floats:
    nodes, costs = frontier
    places = nodes.searchsorted(wanted.astype(nodes.dtype))
    found = nodes.take(places, mode="clip") == wanted
    return np.where(found, costs.take(places, mode="clip"), np.inf)


def _trace_back(
    graph: BatchGraph, frontiers: list[Frontier], goals: Indices, lengths: Indices
) -> list[Indices]:
    walk = np.tile(goals, (lengths.max() + 1, 1))
    copies = np.arange(len(goals))
    for step in reversed(range(lengths.max())):
        options = graph.neighbours.take(walk[step + 1], axis=0)
        cheapest = options[copies, _costs_at(frontiers[step], options).argmin(axis=1)]
        np.copyto(walk[step], cheapest, where=step < lengths)
    walk = walk - graph.firsts
    return [walk[: length + 1, copy] for copy, length in enumerate(lengths)]
