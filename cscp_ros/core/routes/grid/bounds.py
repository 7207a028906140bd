"""Bounds that let the search skip most of (vertex, step) and stay exact.

Costs here and in the sweeps are sums of edge costs, ``max(forecast, floor)``, without the factor δ.
"""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.routes.grid.graph import BatchGraph
from cscp_ros.core.routes.grid.journey import Journey
from cscp_ros.core.routes.grid.terrain import Terrain

# The forecast is computed on the whole grid at the ends of some spans of time: as few as keep
# its error in between under this share of the floor.
FEWEST_SPANS, MOST_SPANS = 16, 96
SLIGHT_CHORD_ERROR = 0.15
# Moves that a good route may have beyond the fewest. With few, the sweep costs less than another
# static search would; with many, two more pay.
FEW_SPARE_MOVES, MANY_SPARE_MOVES = 150, 600
# Room for rounding, so that the route behind a ceiling lies under it.
HEADROOM = 1 + 1e-7


@dataclass(frozen=True, eq=False)
class Bounds:
    """Each state's best route costs less than its ceiling, and has at most ``horizon`` moves.

    From any vertex on it, it has at least ``to_go`` (batch, vertices) still to pay.
    """

    ceilings: Floats
    horizon: int
    to_go: Floats


def edge_costs_along(terrain: Terrain, states: Floats, points: Floats) -> Floats:
    """The cost of each move, shape (moves, batch), for ``states`` (batch, N).

    ``points`` (moves + 1, batch, 2) holds a route for each state, or (moves + 1, 1, 2) for all.
    """
    field, move = terrain.field, terrain.move
    forecasts = states[None] if move.is_still else move.forecasts(states, len(points) - 1)
    threat = field.offset + np.einsum("...n,...n->...", field.basis.at(points[1:]), forecasts)
    return np.fmax(threat, field.floor)


def most_moves(terrain: Terrain, journey: Journey, ceilings: Floats) -> int:
    """No longer route is under its ceiling, since every move pays the floor."""
    return math.ceil(min(ceilings.max() / terrain.field.floor, journey.most_moves))


def tighten(
    terrain: Terrain, graph: BatchGraph, journey: Journey, states: Floats, ceilings: Floats
) -> Bounds:
    """Search statically, on the least edge cost of each vertex while the actor could be there.

    Each step has a base cost, the least edge cost anywhere, and the search counts only what is
    paid above it. What is then left of a ceiling buys only so many steps, which limits a good
    route's length. That narrows the times at each vertex, so the next search is tighter.
    """
    horizon, points = most_moves(terrain, journey, ceilings), terrain.grid.points
    last = False
    while True:
        edge_costs, base_costs = _least_edge_costs(
            terrain, journey, states, ceilings, horizon, not last
        )
        to_go, walks = graph.cheapest(edge_costs, journey.start, journey.goal)

        # The best route on the least edge costs is nearly the best, and so a much lower ceiling.
        under_way = walks[:-1] != journey.goal
        guesses = HEADROOM * edge_costs_along(terrain, states, points[walks]).sum(
            0, where=under_way
        )
        ceilings = np.where(under_way.sum(axis=0) <= horizon, np.fmin(ceilings, guesses), ceilings)
        if last:
            return Bounds(ceilings, horizon, to_go)

        spare_before = horizon - journey.fewest_moves
        affordable = base_costs.cumsum(axis=0) <= ceilings - to_go[:, journey.start]
        horizon = min(horizon, int(affordable.sum(axis=0).max()))
        spare = horizon - journey.fewest_moves
        if spare <= FEW_SPARE_MOVES:
            least_base_costs = base_costs[: horizon + 1].min(axis=0)[:, None]
            return Bounds(ceilings, horizon, to_go + least_base_costs * journey.moves_to_goal)
        last = spare < MANY_SPARE_MOVES or spare > 0.7 * spare_before


def _least_edge_costs(
    terrain: Terrain,
    journey: Journey,
    states: Floats,
    ceilings: Floats,
    horizon: int,
    above_base: bool,
) -> tuple[Floats, Floats]:
    """The least edge cost at each vertex (batch, vertices), and the base costs (moves, batch).

    A move pays at least the sum of the two if ``above_base``, and else at least either.
    """
    field, earliest = terrain.field, journey.moves_from_start
    latest = horizon - journey.moves_to_goal
    stride, knots, chord_errors = _knots(terrain, states, horizon)
    least = np.full((len(states), terrain.grid.size), np.inf)
    lowest: list[Floats] = []
    spent = np.zeros(len(states))
    for step, knot, chord_error in zip(count(0, stride), knots, chord_errors, strict=False):
        edge_costs = terrain.raster.combine(knot)
        edge_costs += (field.offset - chord_error)[:, None]
        np.fmax(edge_costs, field.floor, out=edge_costs)
        possible = (earliest < step + stride) & (step - stride < latest)
        lowest.append(edge_costs.min(axis=1, where=possible, initial=ceilings.max()))
        if above_base:
            edge_costs -= lowest[-1][:, None] / HEADROOM
        np.fmin(least, edge_costs, out=least, where=possible)
        if step:
            spent += stride * np.minimum(*lowest[-2:])
            if (spent > ceilings).all():
                break
    base_costs = np.minimum(lowest[:-1], lowest[1:]).repeat(stride, axis=0) / HEADROOM
    return np.minimum(least, ceilings[:, None], out=least), base_costs


def _knots(terrain: Terrain, states: Floats, horizon: int) -> tuple[int, Floats, Floats]:
    """A stride, the forecast after every ``stride`` moves (knots, batch, N), and its chord error.

    Between two knots, the threat is nowhere further below their chord than either's error.
    """
    move = terrain.move
    deviations = states - move.mean
    leap, stride, growth = move.matrix, 1, 1.0
    slight = (
        SLIGHT_CHORD_ERROR
        * terrain.field.floor
        / _chord_error(terrain, deviations).max().clip(min=1e-300)
    )
    while stride * FEWEST_SPANS < horizon:
        wider = growth * max(leap.norm, 1.0)
        if stride * MOST_SPANS >= horizon and wider * (2 * stride) ** 2 > slight:
            break
        leap, stride, growth = leap.squared, 2 * stride, wider
    knots = leap.orbit(deviations, -(-horizon // stride) + 1)
    chord_errors = _chord_error(terrain, knots) * (growth * stride**2 if stride > 1 else 0.0)
    chord_errors[1:] = np.maximum(chord_errors[1:], chord_errors[:-1])
    return stride, knots + move.mean, chord_errors


def _chord_error(terrain: Terrain, deviations: Floats) -> Floats:
    """A sequence falls below a chord over n steps by at most n²/8 of its second difference."""
    once = terrain.move.matrix(deviations)
    bend = np.abs(terrain.move.matrix(once) - 2 * once + deviations).max(axis=-1)
    return bend * (terrain.raster.coverage / 8)
