"""Bounds that let the search skip most of (vertex, step) and stay exact.

Costs here and in the sweeps are sums of tolls, ``max(forecast, floor)``, without the factor δ.
"""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.planning.graph import BatchGraph
from cscp_ros.core.planning.journey import Journey
from cscp_ros.core.terrain import Terrain

# The forecast is computed on the whole grid at the ends of some spans of time: as few as keep
# its sag in between under this share of the floor.
FEWEST_SPANS, MOST_SPANS = 16, 96
SLIGHT_SAG = 0.15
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


def tolls_along(terrain: Terrain, states: Floats, points: Floats) -> Floats:
    """The toll of each move, shape (moves, batch), for ``states`` (batch, N).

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
    """Search statically, on the least toll of each vertex while the actor could be there.

    Each step has a fare, the least toll anywhere, and the search counts only what is paid above
    it. What is then left of a ceiling buys only so many fares, which limits a good route's
    length. That narrows the times at each vertex, so the next search is tighter.
    """
    horizon, points = most_moves(terrain, journey, ceilings), terrain.grid.points
    last = False
    while True:
        tolls, fares = _least_tolls(terrain, journey, states, ceilings, horizon, not last)
        to_go, walks = graph.cheapest(tolls, journey.start, journey.goal)

        # The best route on the least tolls is nearly the best, and so a much lower ceiling.
        under_way = walks[:-1] != journey.goal
        guesses = HEADROOM * tolls_along(terrain, states, points[walks]).sum(0, where=under_way)
        ceilings = np.where(under_way.sum(axis=0) <= horizon, np.fmin(ceilings, guesses), ceilings)
        if last:
            return Bounds(ceilings, horizon, to_go)

        spare_before = horizon - journey.fewest_moves
        affordable = fares.cumsum(axis=0) <= ceilings - to_go[:, journey.start]
        horizon = min(horizon, int(affordable.sum(axis=0).max()))
        spare = horizon - journey.fewest_moves
        if spare <= FEW_SPARE_MOVES:
            least_fares = fares[: horizon + 1].min(axis=0)[:, None]
            return Bounds(ceilings, horizon, to_go + least_fares * journey.moves_to_goal)
        last = spare < MANY_SPARE_MOVES or spare > 0.7 * spare_before


def _least_tolls(
    terrain: Terrain,
    journey: Journey,
    states: Floats,
    ceilings: Floats,
    horizon: int,
    above_fares: bool,
) -> tuple[Floats, Floats]:
    """The least toll at each vertex (batch, vertices), and the fare of each move (moves, batch).

    A move pays at least the sum of the two if ``above_fares``, and else at least either.
    """
    field, earliest = terrain.field, journey.moves_from_start
    latest = horizon - journey.moves_to_goal
    stride, knots, sags = _knots(terrain, states, horizon)
    least = np.full((len(states), terrain.grid.size), np.inf)
    lowest: list[Floats] = []
    spent = np.zeros(len(states))
    for step, knot, sag in zip(count(0, stride), knots, sags, strict=False):
        tolls = terrain.raster.combine(knot)
        tolls += (field.offset - sag)[:, None]
        np.fmax(tolls, field.floor, out=tolls)
        possible = (earliest < step + stride) & (step - stride < latest)
        lowest.append(tolls.min(axis=1, where=possible, initial=ceilings.max()))
        if above_fares:
            tolls -= lowest[-1][:, None] / HEADROOM
        np.fmin(least, tolls, out=least, where=possible)
        if step:
            spent += stride * np.minimum(*lowest[-2:])
            if (spent > ceilings).all():
                break
    fares = np.minimum(lowest[:-1], lowest[1:]).repeat(stride, axis=0) / HEADROOM
    return np.minimum(least, ceilings[:, None], out=least), fares


def _knots(terrain: Terrain, states: Floats, horizon: int) -> tuple[int, Floats, Floats]:
    """A stride, the forecast after every ``stride`` moves (knots, batch, N), and its sag.

    Between two knots, the threat is nowhere further below their chord than either's sag.
    """
    move = terrain.move
    deviations = states - move.mean
    leap, stride, growth = move.matrix, 1, 1.0
    slight = SLIGHT_SAG * terrain.field.floor / _sag(terrain, deviations).max().clip(min=1e-300)
    while stride * FEWEST_SPANS < horizon:
        wider = growth * max(leap.norm, 1.0)
        if stride * MOST_SPANS >= horizon and wider * (2 * stride) ** 2 > slight:
            break
        leap, stride, growth = leap.squared, 2 * stride, wider
    knots = leap.orbit(deviations, -(-horizon // stride) + 1)
    sags = _sag(terrain, knots) * (growth * stride**2 if stride > 1 else 0.0)
    sags[1:] = np.maximum(sags[1:], sags[:-1])
    return stride, knots + move.mean, sags


def _sag(terrain: Terrain, deviations: Floats) -> Floats:
    """A sequence sags below a chord over n steps by at most n²/8 of its second difference."""
    once = terrain.move.matrix(deviations)
    bend = np.abs(terrain.move.matrix(once) - 2 * once + deviations).max(axis=-1)
    return bend * (terrain.raster.coverage / 8)
