"""A map's blocked cells, and tests of points and lines against them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats, Mask

# A route is looked at in this many places at most, to see what cells it crosses.
MOST_SAMPLES = 1_000_000


@dataclass(frozen=True, eq=False)
class Obstacles:
    """``blocked[row, column]``, row 0 lowest; ``origin`` is the first cell's lower left corner.

    The rest is known only of a map that was read from its file. ``unknown`` cells are those
    blocked because Nav2 reads them as unknown. ``unmapped`` cells are free, but only because the
    file's thresholds make free the grey of space that nobody has seen. ``yaw`` is the angle by
    which the file's image was turned to give these upright cells.
    """

    blocked: Mask
    resolution: float
    origin: tuple[float, float]
    unknown: Mask | None = None
    unmapped: Mask | None = None
    yaw: float = 0.0

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom, top."""
        rows, columns = self.blocked.shape
        left, bottom = self.origin
        return left, left + columns * self.resolution, bottom, bottom + rows * self.resolution

    @property
    def yaw_warning(self) -> str:
        """Empty for an upright map."""
        if not self.yaw:
            return ""
        return (
            f"the map's origin has a yaw of {self.yaw:g} rad, which Nav2 ignores, so its walls "
            "lie elsewhere than ours; set the yaw to 0 in the map's file"
        )

    def unmapped_warning(self, route: Floats) -> str:
        """Empty unless the line through the points of ``route`` (n, 2) crosses unmapped cells."""
        if self.unmapped is None or len(route) == 0:
            return ""
        along = np.linalg.norm(np.diff(route, axis=0, prepend=route[:1]), axis=1).cumsum()
        count = min(int(4 * along[-1] / self.resolution) + 1000, MOST_SAMPLES)
        stations = (np.arange(count) + 0.5) * along[-1] / count
        places = np.column_stack([np.interp(stations, along, axis) for axis in route.T])
        share = self.unmapped[self._cells(places)].mean()
        if not share:
            return ""
        return (
            f"{max(share, 0.01):.0%} of the route crosses unmapped cells, whose grey the map's "
            "free_thresh counts as free; free_thresh: 0.196 keeps routes out of them"
        )

    def unknown_on(self, xs: Floats, ys: Floats) -> Mask:
        """Which points of a lattice lie in unknown cells; shape (ys, xs)."""
        if self.unknown is None:
            return np.zeros((len(ys), len(xs)), dtype=bool)
        _, columns = self._cells(np.column_stack([xs, xs]))
        rows, _ = self._cells(np.column_stack([ys, ys]))
        return self.unknown[np.ix_(rows, columns)]

    def clearance(self, points: Floats) -> Floats:
        """How far each of ``points`` (n, 2) is from the blocked cells [m]; 0 off the map.

        It may be too high by a few hundredths of a cell.
        """
        left, right, bottom, top = self.extent
        slack = 1e-6 * self.resolution
        low, high = np.array([left, bottom]) - slack, np.array([right, top]) + slack
        is_free = ((points >= low) & (points <= high)).all(axis=1)
        is_free &= ~self.blocked[self._cells(points)]
        if self._rim.n == 0:
            return np.where(is_free, np.inf, 0.0)
        _, nearest = self._rim.query(points, k=list(range(1, min(self._rim.n, 4) + 1)))
        gaps = (np.abs(self._rim.data[nearest] - points[:, None]) - self.resolution / 2).clip(min=0)
        return np.where(is_free, np.linalg.norm(gaps, axis=2).min(axis=1), 0.0)

    def clear_share(self, starts: Floats, ends: Floats, radius: float) -> Floats:
        """How much of each line, from 0 to 1, can be gone before it comes too near a blocked cell.

        ``starts`` and ``ends`` have shape (n, 2). Too near is within ``radius``, or within half a
        cell; but a line that starts nearer than that may stay as near.
        """
        lengths, room = np.linalg.norm(ends - starts, axis=1), self.clearance(starts)
        wanted = np.minimum(max(radius, self.resolution / 2), room)
        share, going = np.zeros(len(starts)), room > 0
        # Steps of the room that there is cannot pass through anything.
        while going.any():
            lines = np.flatnonzero(going)
            step = np.maximum(room[lines] - wanted[lines], self.resolution / 4)
            further = (share[lines] + step / lengths[lines].clip(min=1e-12)).clip(max=1)
            room[lines] = self.clearance(starts[lines] + further[:, None] * (ends - starts)[lines])
            is_clear = room[lines] >= (1 - 1e-6) * wanted[lines]
            share[lines[is_clear]] = further[is_clear]
            going[lines] = is_clear & (further < 1)
        return share

    @cached_property
    def _rim(self) -> Any:
        """A search tree of the centres of the blocked cells that touch a free one."""
        from scipy.spatial import KDTree  # Slow to import, and seldom needed.

        free = np.pad(~self.blocked, 1)
        beside = free[:-2, 1:-1] | free[2:, 1:-1] | free[1:-1, :-2] | free[1:-1, 2:]
        cells = np.argwhere(self.blocked & beside)[:, ::-1]
        return KDTree(self.origin + self.resolution * (cells + 0.5))

    def _cells(self, points: Floats) -> tuple[Any, Any]:
        """The rows and columns of the cells nearest to ``points``."""
        last = np.array(self.blocked.shape[::-1]) - 1
        columns, rows = ((points - self.origin) / self.resolution).clip(0, last).astype(int).T
        return rows, columns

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
