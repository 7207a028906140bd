"""Makes a route on the grid drivable, without changing when the robot is where."""

import math

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.following import sampling_step
from cscp_ros.core.routes.route import Route

# Nav2's MPPI controller stalls on steps and jogs unless they are averaged over this far [m].
LEAST_WINDOW = 1.5


def rounded(route: Route, obstacles: Obstacles | None, radius: float) -> Route:
    """The moving average of a ``route`` of equal moves, over an even number of them.

    A staircase becomes a slope and a corner an arc. Steps to and fro, which is how a grid route
    lets a hazard pass, become a wait between the two points. The ends and the times stay, and
    the route comes no nearer to ``obstacles`` than ``radius``, or than it was.
    """
    if route.length == 0:
        return route
    moves = len(route) - 1
    spacing = float(np.linalg.norm(np.diff(route.points, axis=0), axis=1).max())
    per_move = math.ceil(spacing / sampling_step(moves * spacing) - 1e-6)
    half = per_move * min(math.ceil(LEAST_WINDOW / 2 / spacing), moves)
    times = np.linspace(route.times[0], route.times[-1], moves * per_move + 1)
    points = route.at(times)
    shifts = _averaged(points, half) - points
    if obstacles is not None:
        allowed = obstacles.clear_share(points, points + shifts, radius)
        shifts *= _smooth_lower_bound(allowed, max(half // 2, 1))[:, None]
    shifts[[0, -1]] = 0
    return Route(points + shifts, times)


def _averaged(points: Floats, half: int) -> Floats:
    """Mirrored through the ends, so that those stay where they are."""
    padded = np.pad(points, [(half, half), (0, 0)], "reflect", reflect_type="odd")
    weights = np.concatenate([[0.5], np.ones(2 * half - 1), [0.5]]) / (2 * half)
    return np.column_stack([np.convolve(axis, weights, "valid") for axis in padded.T])


def _smooth_lower_bound(values: Floats, half: int) -> Floats:
    def windows(series: Floats) -> Floats:
        return np.lib.stride_tricks.sliding_window_view(np.pad(series, half, "edge"), 2 * half + 1)

    return windows(windows(values).min(axis=1)).mean(axis=1)
