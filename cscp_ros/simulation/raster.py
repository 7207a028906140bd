"""A true field that is given on a grid, frame by frame."""

import math
from collections.abc import Callable

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.field.threats import Threats


class RasterThreats(Threats):
    """Bilinear in space and linear in time. The outermost cells and frames hold beyond them.

    ``values`` (times, ys, xs) are finite, and the axes rise, evenly or not. If the axes are not
    the workspace's, ``locate`` takes points (n, 2) to them, and ``cell`` is a cell's side [m].

    >>> ends = np.array([0.0, 10.0])
    >>> raster = RasterThreats(ends, ends, np.zeros(1), np.array([[[1.0, 2.0], [3.0, 4.0]]]))
    >>> raster.at(np.array([[5.0, 5.0]]), np.zeros(1)).tolist()
    [[2.5]]
    """

    count = 1

    def __init__(
        self,
        xs: Floats,
        ys: Floats,
        times: Floats,
        values: Floats,
        locate: Callable[[Floats], Floats] | None = None,
        cell: float | None = None,
    ) -> None:
        self._xs, self._ys, self._times, self._values = xs, ys, times, values
        self._locate = locate or np.asarray
        # Samples need not fall on the cells or frames, where the kinks are, so two go to each.
        self.detail = (cell or min(_short_step(xs), _short_step(ys))) / 2
        self.pace = math.inf if (values == values[0]).all() else _short_step(times) / 2

    def on_lattice(self, xs: Floats, ys: Floats, times: Floats, which: slice) -> Floats:
        corners = self._corners(np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2))
        (earlier, rest), (later, share) = bracket(self._times, times)
        frames = np.union1d(earlier, later)
        sampled = sum(weight * self._values[frames[:, None], j, i] for j, i, weight in corners)
        before, after = (np.asarray(sampled)[frames.searchsorted(k)] for k in (earlier, later))
        values = rest[:, None] * before + share[:, None] * after
        return values.reshape(1, len(times), len(ys), len(xs))[which]

    def at(self, points: Floats, times: Floats) -> Floats:
        values, corners = np.zeros((1, len(points))), self._corners(points)
        for frame, share in bracket(self._times, times):
            for row, column, weight in corners:
                values += share * weight * self._values[frame, row, column]
        return values

    def _corners(self, points: Floats) -> list[tuple[Indices, Indices, Floats]]:
        """The row, column and weight of the four values around each point."""
        xs, ys = self._locate(points).T
        columns = bracket(self._xs, xs)
        return [(j, i, up * across) for j, up in bracket(self._ys, ys) for i, across in columns]


def bracket(axis: Floats, places: Floats) -> list[tuple[Indices, Floats]]:
    """The index on either side of each place, with its weight in a linear interpolation."""
    position = np.interp(places, axis, np.arange(len(axis)))
    below = position.astype(int)
    share = position - below
    return [(below, 1 - share), (np.minimum(below + 1, len(axis) - 1), share)]


def _short_step(axis: Floats) -> float:
    """Of an uneven axis, its shortest step, unless that is a freak."""
    steps = np.diff(axis)
    return float(max(steps.min(), steps.mean() / 8)) if len(steps) else math.inf
