"""Turns a route into a path that a controller can follow from where the robot is."""

import math

import numpy as np

from cscp_ros.core.arrays import Floats

MOST_POSES = 20_000


def without_loops(route: Floats) -> Floats:
    """A route may double back to let a hazard pass; a controller would only cut that short."""
    kept: dict[tuple[float, ...], None] = {}
    for place in map(tuple, route.tolist()):
        while place in kept:
            kept.popitem()
        kept[place] = None
    return np.array(list(kept))


def trimmed(route: Floats, robot: Floats) -> tuple[Floats, float]:
    """The robot, then the points of the route ahead of it; and its distance from the route."""
    if len(route) == 1:
        return np.vstack([robot, route]), float(np.linalg.norm(route[0] - robot))
    legs = np.diff(route, axis=0)
    along = (((robot - route[:-1]) * legs).sum(axis=1) / (legs**2).sum(axis=1)).clip(0, 1)
    feet = route[:-1] + along[:, None] * legs
    gaps = np.linalg.norm(feet - robot, axis=1)
    leg = int(gaps.argmin())
    return np.vstack([robot, route[leg + 1 :]]), float(gaps[leg])


def densified(path: Floats, step: float) -> Floats:
    """The same line with all its corners, no gap above ``step``, and no point twice in a row."""
    lengths = np.linalg.norm(np.diff(path, axis=0), axis=1)
    step = max(step, float(lengths.sum()) / MOST_POSES)
    pieces = [
        np.linspace(first, second, math.ceil(length / step), endpoint=False)
        for first, second, length in zip(path[:-1], path[1:], lengths, strict=True)
        if length > 1e-3 * step
    ]
    return np.vstack([*pieces, path[-1]])
