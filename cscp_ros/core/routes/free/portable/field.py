"""A bicubic through the frames, and the cost of a route on it."""

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.routes.free.frames import GAUSS_NODES, Frames


def threat(frames: Frames, points: Floats, clocks: Floats) -> Floats:
    """Floored, at ``points`` (..., 2) and ``clocks`` (...), which broadcast."""
    count, rows, columns = frames.values.shape
    left, right, bottom, top = frames.extent
    i, across = _lagrange((points[..., 0] - left) / (right - left), columns)
    j, up = _lagrange((points[..., 1] - bottom) / (top - bottom), rows)
    weights = up[..., :, None] * across[..., None, :]

    def in_frame(frame: Indices) -> Floats:
        samples = frames.values[frame[..., None, None], j[..., :, None], i[..., None, :]]
        lowest = samples.min(axis=(-1, -2))
        return np.maximum((weights * samples).sum(axis=(-1, -2)), lowest - np.abs(lowest) / 2)

    when = np.minimum(clocks / frames.interval, count - 1)
    frame = np.minimum(when.astype(int), max(count - 2, 0))
    values = in_frame(frame)
    if count > 1:
        values += (when - frame) * (in_frame(frame + 1) - values)
    return np.maximum(values, frames.floor)


def cost(frames: Frames, route: Floats) -> float:
    _, rows, columns = frames.values.shape
    left, right, bottom, top = frames.extent
    pitch = max((right - left) / (columns - 1), (top - bottom) / (rows - 1))
    steps = np.diff(route, axis=0)
    lengths = np.linalg.norm(steps[:, 1:], axis=1)
    pieces = 1 + (0.8 * np.maximum(lengths / pitch, steps[:, 0] / frames.interval)).astype(int)
    parts = (steps / pieces[:, None]).repeat(pieces, axis=0)
    nodes = route[0] + parts.cumsum(axis=0) - GAUSS_NODES[:, None, None] * parts
    exposure = threat(frames, nodes[..., 1:], nodes[..., 0]).mean(axis=0) @ parts[:, 0]
    return float(exposure + frames.surcharge * lengths.sum())


def _lagrange(shares: Floats, lines: int) -> tuple[Indices, Floats]:
    at = shares * (lines - 1)
    near = (at.astype(int) - 1).clip(0, lines - 4)[..., None] + np.arange(4)
    a, b, c, d = np.moveaxis(at[..., None] - near, -1, 0)
    return near, np.stack([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6], axis=-1)
