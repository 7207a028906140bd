"""Fields and maps for the free planner's tests, and a plain measure of clearance."""

import math

import numpy as np

from cscp_ros.core.field.threats import Threats
from cscp_ros.core.obstacles import Obstacles


class Formulas(Threats):
    """One field for each function of (x, y, t)."""

    def __init__(self, *functions, detail=0.5, pace=math.inf):
        self.functions, self.count, self.detail, self.pace = functions, len(functions), detail, pace

    def on_lattice(self, xs, ys, times, which):
        t, y, x = np.meshgrid(times, ys, xs, indexing="ij")
        return np.array([function(x, y, t) + 0.0 * x for function in self.functions[which]])

    def at(self, points, times):
        return np.array([function(*points.T, times) + 0.0 * times for function in self.functions])


def even(x, y, t):
    return 1.0


def hills(seed, drift=0.0):
    """A dozen random hills on 10 × 10 m, moving along x at ``drift`` [m/s]."""
    centres = np.random.default_rng(seed).uniform(0, 10, (12, 2))
    return lambda x, y, t: (
        1 + sum(6 * np.exp(-((x - drift * t - a) ** 2 + (y - b) ** 2) / 2) for a, b in centres)
    )


def clutter(seed, boxes=14):
    """Random boxes and specks on 10 × 10 m."""
    generator = np.random.default_rng(seed)
    blocked = generator.random((50, 50)) < 0.004
    for row, column in generator.integers(0, 50, (boxes, 2)):
        height, width = generator.permutation([generator.integers(1, 4), generator.integers(1, 22)])
        blocked[row : row + height, column : column + width] = True
    return Obstacles(blocked, 0.2, (0.0, 0.0))


def clearance(obstacles, points):
    """From each of ``points`` (..., 2) to the nearest blocked cell, trying every cell."""
    cells = np.argwhere(obstacles.blocked)[:, ::-1]
    centres = obstacles.origin + obstacles.resolution * (cells + 0.5)
    gaps = (np.abs(points[..., None, :] - centres) - obstacles.resolution / 2).clip(min=0)
    return np.sqrt((gaps**2).sum(axis=-1).min(axis=-1))


def along(first, second, count):
    """``count`` points on each segment; shape (count, segments, 2)."""
    return first + np.linspace(0, 1, count)[:, None, None] * (second - first)
