"""The grid that routes follow."""

from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from cscp_ros.core.arrays import Floats, Indices, Mask, distances, lattice_points
from cscp_ros.core.errors import NoRouteError
from cscp_ros.core.obstacles import Obstacles

NO_NEIGHBOUR = -1


class Grid:
    """Square cells over ``xs`` × ``ys``. Vertices count from the lower left, x fastest."""

    def __init__(
        self, xs: Floats, ys: Floats, obstacles: Obstacles | None = None, radius: float = 0.0
    ) -> None:
        self.xs, self.ys = xs, ys
        self.obstacles, self.radius = obstacles, radius
        self.spacing = float((xs[-1] - xs[0]) / (len(xs) - 1))
        self.shape = (len(ys), len(xs))
        self.size = len(xs) * len(ys)
        self._moves_from = lru_cache(maxsize=3)(self._search)

    @cached_property
    def points(self) -> Floats:
        return lattice_points(self.xs, self.ys)

    @cached_property
    def free(self) -> Mask:
        """The vertices where the actor fits."""
        if self.obstacles is None:
            return np.ones(self.size, dtype=bool)
        return self.obstacles.clear_segments(self.xs, self.xs, self.ys, self.radius).ravel()

    @cached_property
    def neighbours(self) -> Indices:
        """Shape (size, 4): the vertex south, west, east and north, or ``NO_NEIGHBOUR``."""
        xs, ys = self.xs, self.ys
        if self.obstacles is None:
            east: Mask = np.ones((len(ys), len(xs) - 1), dtype=bool)
            north: Mask = np.ones((len(ys) - 1, len(xs)), dtype=bool)
        else:
            east = self.obstacles.clear_segments(xs[:-1], xs[1:], ys, self.radius)
            north = self.obstacles.transposed().clear_segments(ys[:-1], ys[1:], xs, self.radius).T
        vertex = np.arange(self.size).reshape(self.shape)
        table = np.full((*self.shape, 4), NO_NEIGHBOUR)
        table[1:, :, 0] = np.where(north, vertex[:-1], NO_NEIGHBOUR)
        table[:, 1:, 1] = np.where(east, vertex[:, :-1], NO_NEIGHBOUR)
        table[:, :-1, 2] = np.where(east, vertex[:, 1:], NO_NEIGHBOUR)
        table[:-1, :, 3] = np.where(north, vertex[1:], NO_NEIGHBOUR)
        return table.reshape(-1, 4)

    def moves_from(self, vertex: int) -> Floats:
        """The fewest moves from ``vertex`` to each vertex; infinite where it cannot be reached."""
        return self._moves_from(int(vertex))

    def _search(self, vertex: int) -> Floats:
        moves = dijkstra(adjacency(self.neighbours), indices=vertex)
        moves.flags.writeable = False
        return moves

    def nearest(self, point: Floats) -> int:
        column = np.abs(self.xs - point[0]).argmin()
        return int(np.abs(self.ys - point[1]).argmin() * len(self.xs) + column)

    def locate(self, point: Floats, name: str) -> int:
        """The vertex that a start or goal snaps to; ``name`` is for the error."""
        x, y = point
        where = f"{name} ({x:g}, {y:g})"
        # A spacing that does not divide the workspace leaves a strip beyond the last grid line.
        if not all(
            axis[0] - 1e-6 * self.spacing <= value < axis[-1] + self.spacing
            for axis, value in ((self.xs, x), (self.ys, y))
        ):
            raise NoRouteError(f"{where} is outside the workspace")
        vertex = self.nearest(point)
        if self.obstacles is not None:
            if not self.obstacles.clear_segments(point[:1], point[:1], point[1:], 0.0).all():
                raise NoRouteError(f"{where} is in a blocked or unknown cell of the map")
            if not self.free[vertex]:
                raise NoRouteError(
                    f"{where} snaps to a grid point in a wall, or within actor.radius of one"
                )
            return self._nearest_in_sight(point, vertex, where)
        return vertex

    def _nearest_in_sight(self, point: Floats, nearest: int, where: str) -> int:
        """The nearest grid point may lie behind a wall."""
        assert self.obstacles
        row, column = divmod(nearest, len(self.xs))
        rows, columns = (
            np.arange(max(middle - 2, 0), min(middle + 3, count))
            for middle, count in zip((row, column), self.shape, strict=True)
        )
        around = (rows[:, None] * len(self.xs) + columns).ravel()
        around = around[np.argsort(distances(point, self.points[around]), kind="stable")]
        for vertex in (nearest, *around[self.free[around]]):
            if not _crosses_a_wall(self.obstacles, point, self.points[vertex]):
                return int(vertex)
        raise NoRouteError(
            f"{where} has walls between it and all grid points near it; "
            "try a finer workspace.spacing"
        )


def _crosses_a_wall(obstacles: Obstacles, first: Floats, second: Floats) -> bool:
    """Whether the segment meets a blocked cell: one in its box whose corners it separates."""
    ends = (np.array([first, second]) - obstacles.origin) / obstacles.resolution
    low, high = np.floor(ends.min(axis=0)).clip(min=0).astype(int), ends.max(axis=0).astype(int) + 1
    rows, columns = np.nonzero(obstacles.blocked[low[1] : high[1], low[0] : high[0]])
    across, up = ends[1] - ends[0]
    aside = across * (low[1] + rows + 0.5 - ends[0, 1]) - up * (low[0] + columns + 0.5 - ends[0, 0])
    return bool((np.abs(aside) <= (abs(across) + abs(up)) / 2).any())


def adjacency(neighbours: Indices) -> csr_matrix:
    """The graph of a table of neighbours, with unit weights."""
    linked = neighbours != NO_NEIGHBOUR
    offsets = np.concatenate([[0], np.cumsum(linked.sum(axis=1))])
    size = len(neighbours)
    return csr_matrix((np.ones(offsets[-1]), neighbours[linked], offsets), shape=(size, size))
