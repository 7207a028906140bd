"""A graph through every passage of a map: coarse in the open, and half a cell fine at corners.

The middle of a gap between two cells lies on the lattice of half cells, so no door is missed.
Its size grows with the walls, and not with the map's area.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components
from scipy.spatial import KDTree

from cscp_ros.core.arrays import Extent, Floats, Indices, Mask
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.free.kernels import Kernels, Walls

# Squares stop being halved when there would be more than this many of one size.
MOST_SQUARES = 3_000_000
CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]], dtype=np.int32)
SIDES_AND_DIAGONALS = np.array([[0, 1], [0, 2], [1, 3], [2, 3], [0, 3], [1, 2]])


class Mesh:
    """``edges`` (m, 2) join ``points`` (n, 2), and the actor fits all along each.

    Unless it ``is_complete``, the map was too intricate, and the narrowest gaps may be missing.
    """

    def __init__(
        self,
        points: Floats,
        edges: Indices,
        is_clear: Callable[[Floats, Floats], Mask],
        is_complete: bool,
    ) -> None:
        self.points, self.edges, self._is_clear = points, edges, is_clear
        self.is_complete = is_complete
        self._tree = KDTree(points, balanced_tree=False)
        self._links = links = coo_matrix(
            (np.ones(len(edges), bool), tuple(edges.T)), shape=(len(points),) * 2
        )
        self._rooms = connected_components(links, directed=False)[1]

    def closest(self, points: Floats, count: int) -> Indices:
        """The nodes nearest to each of ``points`` (k, 2); shape (k, at most ``count``)."""
        return self._tree.query(points, min(count, len(self.points)))[1].reshape(len(points), -1)

    def entries(self, points: Floats) -> Indices:
        """For each of ``points``, the nearest node in plain sight, or -1."""
        found = np.full(len(points), -1)
        for count in (1, 8, 64):
            lost = np.flatnonzero(found < 0)
            if len(lost) and len(self.points):
                nodes = self.closest(points[lost], count)
                origins = points[lost].repeat(nodes.shape[1], axis=0)
                seen = self._is_clear(origins, self.points[nodes.ravel()]).reshape(nodes.shape)
                first = nodes[np.arange(len(lost)), seen.argmax(axis=1)]
                found[lost] = np.where(seen.any(axis=1), first, -1)
        return found

    def rooms_of(self, points: Floats) -> Indices:
        """A number for each of ``points``, equal where a route joins them; -1 if it is shut in."""
        return np.append(self._rooms, -1)[self.entries(points)]

    def way(self, start: Floats, goal: Floats) -> Floats:
        """Some points that lead from ``start`` to ``goal``, which are in one room."""
        first, last = self.entries(np.array([start, goal]))
        parents = breadth_first_order(self._links, last, directed=False)[1]
        nodes = [first]
        while nodes[-1] != last:
            nodes.append(parents[nodes[-1]])
        points = np.vstack([start, self.points[nodes], goal])
        return points[np.diff(points, axis=0, prepend=np.nan).any(axis=1)]


def build_mesh(
    obstacles: Obstacles, extent: Extent, walls: Walls, reach: float, kernels: Kernels
) -> Mesh:
    low, high = np.reshape(extent, (2, 2)).T
    origin, unit = np.array(obstacles.origin), obstacles.resolution / 2
    is_clear = partial(kernels.clear, walls, reach=reach)
    floor_space = Walls.of(replace(obstacles, blocked=~obstacles.blocked))
    jutting = Walls.of(replace(obstacles, blocked=_corner_cells(obstacles.blocked)))
    is_complete = True

    # A quadtree, in half cells. A square is halved while it may be partly free.
    side = 2 ** len(walls.levels)
    width, squares, leaves = side + 1, np.zeros((1, 2), dtype=np.int32), []
    while len(squares):
        lows = origin + unit * squares
        overlaps = ((lows < high) & (lows + unit * side > low)).all(axis=1)
        squares, centres = squares[overlaps], lows[overlaps] + unit * side / 2
        spread = unit * side / math.sqrt(2)
        mixed = ~kernels.clear(walls, centres, centres, reach + spread)
        doubtful, solid = centres[mixed], np.zeros(len(squares), dtype=bool)
        solid[mixed] = (
            ~kernels.clear(walls, doubtful, doubtful, reach - spread)
            if reach > spread
            else kernels.clear(floor_space, doubtful, doubtful, spread)
        )
        halved = mixed & ~solid
        if unit * side < 2 * reach:
            # Beside a straight wall, the free part of so small a square is one rectangle.
            plain = np.flatnonzero(halved)
            plain = plain[kernels.clear(jutting, centres[plain], centres[plain], reach + spread)]
            for corner in CORNERS:
                places = (origin + unit * (squares[plain] + side * corner)).clip(low, high)
                halved[plain] &= ~is_clear(places, places)
        if side == 1 or 4 * halved.sum() > MOST_SQUARES:
            is_complete, halved[:] = side == 1, False
        corners = squares[~solid & ~halved, None] + side * CORNERS
        leaves.append(corners[..., 1].astype(np.int64) * width + corners[..., 0])
        side //= 2
        squares = (squares[halved, None] + side * CORNERS).reshape(-1, 2)

    keys, numbers = np.unique(np.vstack(leaves).ravel(), return_inverse=True)
    points = (origin + unit * np.column_stack([keys % width, keys // width])).clip(low, high)
    fits = is_clear(points, points)
    numbers = np.where(fits, fits.cumsum() - 1, -1)[numbers].reshape(-1, 4).astype(np.int32)
    points, edges = points[fits], []
    for pair in SIDES_AND_DIAGONALS:
        ends = numbers[:, pair]
        ends = ends[(ends >= 0).all(axis=1)]
        edges.append(ends[is_clear(points[ends[:, 0]], points[ends[:, 1]])])
    return Mesh(points, np.vstack(edges), is_clear, is_complete)


def _corner_cells(blocked: Mask) -> Mask:
    """The blocked cells that have a free one, or the map's edge, both beside and above or below."""
    padded = np.pad(blocked, 1)
    flanked = (padded[1:-1, :-2] & padded[1:-1, 2:]) | (padded[:-2, 1:-1] & padded[2:, 1:-1])
    return blocked & ~flanked
