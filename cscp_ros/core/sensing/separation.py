"""Keeps sensors in flight apart."""

import numpy as np

from cscp_ros.core.routes.route import Route

# Two that begin too near each other have the time to fly this many separations, to get clear.
GRACE = 3.0


def closest_approach(one: Route, other: Route, start: float, end: float) -> float:
    """The least distance [m] between them at equal times, from ``start`` to ``end``."""
    times = np.unique(np.concatenate([[start, end], one.times, other.times]).clip(start, end))
    gaps = one.at(times) - other.at(times)
    moves = np.diff(gaps, axis=0, append=gaps[-1:])
    squares = np.square(moves).sum(axis=1)
    shares = (-(gaps * moves).sum(axis=1) / np.where(squares > 0, squares, 1)).clip(0, 1)
    return float(np.linalg.norm(gaps + shares[:, None] * moves, axis=1).min())


def keeps_clear(leg: Route, other: Route, separation: float, speed: float) -> bool:
    """Whether ``leg`` stays ``separation`` from ``other``; or, if it begins nearer, draws away."""
    start, end = leg.times[[0, -1]]
    enough = separation * (1 - 1e-9)
    at_first = float(np.linalg.norm(leg.points[0] - other.at(start)))
    if at_first >= enough:
        return closest_approach(leg, other, start, end) >= enough
    clear = start + GRACE * separation / speed
    if closest_approach(leg, other, start, end) < at_first * (1 - 1e-9):
        return False
    if clear > end:
        gap = float(np.linalg.norm(leg.points[-1] - other.at(end)))
        return gap >= enough * (end - start) / (clear - start)
    return closest_approach(leg, other, clear, end) >= enough
