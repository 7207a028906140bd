"""A map's blocked cells, and exact tests of the grid against them."""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Obstacles:
    """``blocked[row, column]``, row 0 lowest; ``origin`` is the first cell's lower left corner."""

    blocked: Mask
    resolution: float
    origin: tuple[float, float]

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom, top."""
        rows, columns = self.blocked.shape
        left, bottom = self.origin
        return left, left + columns * self.resolution, bottom, bottom + rows * self.resolution

    def transposed(self) -> "Obstacles":
        return Obstacles(self.blocked.T, self.resolution, self.origin[::-1])

    def clear_segments(self, lefts: Floats, rights: Floats, ys: Floats, radius: float) -> Mask:
        """Which horizontal segments stay on the map and over ``radius`` from all blocked cells.

        The segments run from ``lefts[i]`` to ``rights[i]``, both ascending, at each height in
        ``ys``; the answer has shape (len(ys), len(lefts)). Touching counts as blocked.
        """
        left, right, bottom, top = self.extent
        slack = 1e-6 * self.resolution
        reach = radius + slack
        edges = left + self.resolution * np.arange(self.blocked.shape[1] + 1)
        clear = np.zeros((len(ys), len(lefts)), dtype=bool)
        for index in np.flatnonzero((ys >= bottom - slack) & (ys <= top + slack)):
            # The nearest blocked cell of each column rules out an interval of this line.
            gaps = self._vertical_gaps(ys[index], reach)
            columns = np.flatnonzero(gaps <= reach)
            overhang = np.sqrt(reach**2 - gaps[columns] ** 2)
            first = np.searchsorted(rights, edges[columns] - overhang, side="left")
            beyond = np.searchsorted(lefts, edges[columns + 1] + overhang, side="right")
            size = len(lefts) + 1
            covering = np.bincount(first, minlength=size) - np.bincount(beyond, minlength=size)
            clear[index] = np.cumsum(covering)[:-1] == 0
        return clear & (lefts >= left - slack) & (rights <= right + slack)

    def _vertical_gaps(self, y: float, reach: float) -> Floats:
        """For each column, the distance from ``y`` to its nearest blocked cell within reach."""
        centers = self.origin[1] + self.resolution * (np.arange(len(self.blocked)) + 0.5)
        gaps = (np.abs(centers - y) - self.resolution / 2).clip(min=0)
        near = gaps <= reach
        return np.where(self.blocked[near], gaps[near, None], np.inf).min(axis=0, initial=np.inf)
