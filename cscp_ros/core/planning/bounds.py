"""Bounds that let the search skip most of (vertex, step) and stay exact.

Costs here and in the sweep are sums of tolls, ``max(forecast, floor)``, without the factor δ.
"""

import math

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.planning.journey import Journey
from cscp_ros.core.terrain import Terrain

# The forecast is computed on the whole grid at the ends of at most this many spans of time.
SPANS = 16


def tolls_along(terrain: Terrain, states: Floats, points: Floats) -> Floats:
    """The toll of each move, shape (moves, batch), for ``states`` (batch, N).

    ``points`` (moves + 1, batch, 2) holds a route for each state, or (moves + 1, 1, 2) for all.
    """
    field, move = terrain.field, terrain.move
    if move.is_still:
        forecasts = states[None]
    else:
        forecasts = move.mean + move.matrix.orbit(states - move.mean, len(points))[1:]
    threat = field.offset + np.einsum("...n,...n->...", field.basis.at(points[1:]), forecasts)
    return np.fmax(threat, field.floor)


def least_tolls(
    terrain: Terrain, journey: Journey, states: Floats, ceilings: Floats
) -> tuple[Floats, int]:
    """Bounds on every route that costs no more than its state's ceiling.

    Returns the least toll that it can pay at each vertex (batch, vertices), and the most moves
    that it can have.
    """
    field = terrain.field
    horizon = math.ceil(min(ceilings.max() / field.floor, journey.most_moves))
    stride, least = _least_by_span(terrain, states, horizon)

    # Each move pays at least its span's least toll, which ends the route sooner than the floor.
    spent = stride * np.cumsum(least.min(axis=2), axis=0)
    horizon = min(horizon, stride * (1 + int((spent <= ceilings).sum(axis=0).max())))

    # A span counts at a vertex only if the actor can be there by then, and still arrive in time.
    least = least[: -(-horizon // stride)]
    begins = stride * np.arange(len(least))[:, None, None]
    possible = (journey.moves_from_start <= begins + stride) & (
        journey.moves_to_goal <= horizon - begins
    )
    return least.min(axis=0, where=possible, initial=2 * ceilings.max()), horizon


def _least_by_span(terrain: Terrain, states: Floats, horizon: int) -> tuple[int, Floats]:
    """The moves in a span, and a bound on the toll in each span (spans, batch, vertices)."""
    field, move = terrain.field, terrain.move
    leap, stride, growth = move.matrix, 1, 1.0
    while stride * SPANS < horizon:
        growth *= max(leap.norm, 1.0)
        leap, stride = leap.squared, 2 * stride
    knots = leap.orbit(states - move.mean, -(-horizon // stride) + 1)
    values = terrain.raster.combine(knots + move.mean)

    # Between knots a sequence sags below its chord by at most stride²/8 of its largest second
    # difference, and within a span that difference grows by at most `growth`.
    once = move.matrix(knots[:-1])
    bend = np.abs(move.matrix(once) - 2 * once + knots[:-1]).max(axis=2, keepdims=True)
    coverage = terrain.raster.combine(np.ones(field.basis.size)).max()
    sag = bend * (growth * coverage * stride**2 / 8) if stride > 1 else 0.0

    least = np.minimum(values[:-1], values[1:])
    least += field.offset - sag
    return stride, np.fmax(least, field.floor, out=least)
