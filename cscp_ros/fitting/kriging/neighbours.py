"""The readings that an estimate rests on: many close by, and ever sparser ones further out.

The nearest alone would all lie on one line of a survey, and say little of the ground beside it.
"""

from functools import cache

import numpy as np
from scipy.spatial import KDTree

from cscp_ros.core.arrays import Floats, Indices

# So many of the nearest, from each of these shares of the readings.
RINGS = ((24, 1.0), (16, 1 / 4), (16, 1 / 16), (8, 1 / 64))
NEIGHBOURS = sum(count for count, _ in RINGS)
_SMALLEST_TREE, _BRANCHING = 64, 8


class Neighbours:
    """``coordinates`` (n, axes) are the readings', in their order, in units that weigh alike."""

    def __init__(self, coordinates: Floats) -> None:
        lots = np.random.default_rng(0).random(len(coordinates))
        shares = [share for _, share in RINGS]
        # Each reading is in one ring; in the first few, all are in the nearest.
        lots[: RINGS[0][0]] = shares[0]
        self._rings = []
        for (count, high), low in zip(RINGS, [*shares[1:], -1], strict=True):
            rows = np.flatnonzero((low < lots) & (lots <= high))
            self._rings.append((count, rows, _Prefixes(coordinates[rows])))

    def of(self, coordinates: Floats, seen: Indices) -> Indices:
        """Of each point, among the first ``seen`` readings; (points, NEIGHBOURS), -1 for none."""
        found = [
            np.append(rows, -1)[prefixes.nearest(coordinates, np.searchsorted(rows, seen), count)]
            for count, rows, prefixes in self._rings
        ]
        return np.hstack(found)


class _Prefixes:
    """Searches the first so many points, as a few runs of them that each have a tree."""

    def __init__(self, points: Floats) -> None:
        self._points = points
        self._tree = cache(lambda first, last: KDTree(points[first:last], balanced_tree=False))

    def nearest(self, asked: Floats, seen: Indices, count: int) -> Indices:
        if not len(self._points):
            return np.full((len(asked), count), -1)
        whole = seen == len(self._points)
        last = np.where(whole, seen, seen - seen % _SMALLEST_TREE)
        rest = last[:, None] + np.arange(max(_SMALLEST_TREE, count))
        offsets = self._points[rest.clip(max=len(self._points) - 1)] - asked[:, None]
        rows = [rest]
        apart = [np.where(rest < seen[:, None], np.linalg.norm(offsets, axis=-1), np.inf)]
        size = _SMALLEST_TREE
        while last.any():
            size *= _BRANCHING
            first = np.where(whole, 0, last - last % size)
            apart.append(np.full((len(asked), count), np.inf))
            rows.append(np.zeros((len(asked), count), dtype=int))
            for end in np.unique(last[last > first]):
                some = np.flatnonzero((last == end) & (last > first))
                for start in np.unique(first[some]):
                    these = some[first[some] == start]
                    apart[-1][these], found = self._tree(start, end).query(asked[these], count)
                    rows[-1][these] = start + found
            last = first
        distances = np.hstack(apart)
        best = np.argpartition(distances, count - 1, axis=1)[:, :count]
        exists = np.isfinite(np.take_along_axis(distances, best, axis=1))
        return np.where(exists, np.take_along_axis(np.hstack(rows), best, axis=1), -1)
