"""The search over (vertex, step).

Every move takes one step, so Dijkstra's order is simply step by step, and a whole step is
relaxed at once.
"""

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.basis import ALL_ROWS
from cscp_ros.core.errors import MissionError
from cscp_ros.core.planning.graph import BatchGraph
from cscp_ros.core.planning.journey import Journey
from cscp_ros.core.terrain import Terrain

# Each takes 12 bytes until the route has been traced back.
MOST_LABELS = 200_000_000

Frontier = tuple[Indices, Floats]  # The nodes reached in one step, ascending, and their costs.


def sweep(
    terrain: Terrain,
    graph: BatchGraph,
    journey: Journey,
    states: Floats,
    ceilings: Floats,
    to_go: Floats,
    horizon: int,
) -> tuple[Floats, list[Indices]]:
    """Each state's least cost and route, among routes of at most ``horizon`` moves.

    Some route must cost less than each ceiling, and ``to_go`` (batch, vertices) must never
    exceed the cost still to pay on the best one.
    """
    field, move, width = terrain.field, terrain.move, len(terrain.grid.xs)
    goals = graph.firsts + journey.goal
    best, lengths = ceilings.copy(), np.zeros(len(states), dtype=int)
    allowance = (best[:, None] - to_go).ravel()
    labels = np.full(to_go.size + 1, np.inf)  # The spare last one takes NO_NEIGHBOUR's moves.
    nodes = graph.firsts + journey.start
    costs: Floats = np.zeros(len(states))
    frontiers: list[Frontier] = [(nodes, costs)]
    deviations, stored = states - move.mean, 0

    for step in range(1, horizon + 1):
        np.minimum.at(labels, graph.neighbours.take(nodes, axis=0).ravel(), costs.repeat(4))
        low = max(nodes[0] // width - 1, 0) * width
        high = min((nodes[-1] // width + 2) * width, to_go.size)
        nodes = low + (labels[low:high] < np.inf).nonzero()[0]

        deviations = move.matrix(deviations)
        rows, first = (slice(low // width, high // width), low) if len(best) == 1 else (ALL_ROWS, 0)
        threat = terrain.raster.combine(deviations + move.mean, rows).take(nodes - first)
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
        if stored > MOST_LABELS:
            raise MissionError(
                "the field changes too much during a crossing to plan on so fine a grid; "
                "use a coarser one, or raise field.floor or actor.speed"
            )
    return best, _trace_back(graph, frontiers, goals, lengths)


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
