"""Where the actor fits."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cscp_ros.core.arrays import Extent, Floats, Mask, lattice_points
from cscp_ros.core.errors import NoRouteError
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.free.compiled import best_kernels
from cscp_ros.core.routes.free.kernels import Kernels, Walls
from cscp_ros.core.routes.free.mesh import Mesh, build_mesh

TOO_INTRICATE = (
    ". The map is too intricate to search for its narrowest gaps: "
    "crop it with workspace.x and workspace.y, or clean it of specks"
)


class FreeSpace:
    """The places in ``extent``, and on the map, that are over ``radius`` from all blocked cells.

    Tests are exact against the map's own cells, and touching counts as blocked. Points are in
    metres, with shape (..., 2); answers have shape (...).
    """

    def __init__(
        self,
        extent: Extent,
        obstacles: Obstacles | None,
        radius: float,
        kernels: Kernels | None = None,
    ) -> None:
        self.obstacles, self.radius = obstacles, radius
        self.kernels = kernels or best_kernels()
        corners = np.reshape([extent, obstacles.extent if obstacles else extent], (2, 2, 2))
        self._low, self._high = corners[..., 0].max(axis=0), corners[..., 1].min(axis=0)
        (left, bottom), (right, top) = self._low.tolist(), self._high.tolist()
        self.extent: Extent = left, right, bottom, top
        self.side = max(right - left, top - bottom)
        self.walls = Walls.of(obstacles) if obstacles and obstacles.blocked.any() else Walls()
        # As on the grid, a hair is added so that rounding cannot decide what touches.
        self.reach = radius + 1e-6 * self.walls.resolution

    @property
    def is_open(self) -> bool:
        """Whether nothing is blocked."""
        return not self.walls.levels

    @cached_property
    def mesh(self) -> Mesh:
        """A graph through every passage. Only a space that is not open has one."""
        assert self.obstacles
        return build_mesh(self.obstacles, self.extent, self.walls, self.reach, self.kernels)

    def contains(self, points: ArrayLike) -> Mask:
        """Where the actor fits."""
        return self.is_clear(points, points)

    def is_clear(self, first: ArrayLike, second: ArrayLike) -> Mask:
        """Whether the actor fits all along each segment from ``first`` to ``second``."""
        a, b = np.broadcast_arrays(np.asarray(first, dtype=float), np.asarray(second, dtype=float))
        shape, a, b = a.shape[:-1], a.reshape(-1, 2), b.reshape(-1, 2)
        clear = self._inside(a) & self._inside(b)
        if not self.is_open:
            clear[clear] = self.kernels.clear(self.walls, a[clear], b[clear], self.reach)
        return clear.reshape(shape)

    def reachable(self, origin: ArrayLike, points: ArrayLike) -> Mask:
        """Which of ``points`` the actor can get to from ``origin``; none, if it does not fit."""
        origin, points = np.asarray(origin, dtype=float), np.asarray(points, dtype=float)
        reached = np.array(self.contains(points) & self.contains(origin))
        if not self.is_open and reached.any():
            rooms = self.mesh.rooms_of(np.vstack([origin, points[reached]]))
            joined = (rooms[1:] == rooms[0]) & (rooms[0] >= 0)
            joined[~joined] = self.is_clear(origin, points[reached][~joined])
            reached[reached.copy()] = joined
        return reached

    def nearest(self, point: ArrayLike) -> Floats:
        """``point`` if the actor fits there, or else the closest place where it does."""
        wanted = np.asarray(point, dtype=float)
        inside = wanted.clip(self._low, self._high)
        if self.contains(inside):
            return inside
        if self.is_open or not len(self.mesh.points):
            raise NoRouteError(f"an actor.radius of {self.radius:g} m fits nowhere on the map")
        # Start from the mesh's nearest point, and look about on ever finer lattices.
        best = self.mesh.points[self.mesh.closest(inside[None], 1).item()]
        steps = np.linspace(-1, 1, 41)
        square, centre = lattice_points(steps, steps), inside
        for size in np.linalg.norm(best - inside) * np.array([1, 0.3, 0.05]):
            tries = centre + size * square
            fitting = np.vstack([best, tries[self.contains(tries)]])
            best = centre = fitting[np.linalg.norm(fitting - wanted, axis=1).argmin()]
        return best

    def check(self, start: ArrayLike, goal: ArrayLike) -> None:
        """Raises ``NoRouteError`` unless a route joins ``start`` to ``goal``."""
        for name, given in (("actor.start", start), ("actor.goal", goal)):
            point = np.asarray(given, dtype=float).reshape(1, 2)
            where = f"{name} ({point[0, 0]:g}, {point[0, 1]:g})"
            if not self._inside(point).all():
                raise NoRouteError(f"{where} is outside the workspace")
            if self.contains(point).all():
                continue
            if not self.kernels.clear(self.walls, point, point, self.reach - self.radius).all():
                raise NoRouteError(f"{where} is in a blocked or unknown cell of the map")
            raise NoRouteError(f"{where} is within actor.radius ({self.radius:g} m) of a wall")
        if not (self.is_clear(start, goal) or self.reachable(start, np.array([goal])).all()):
            raise NoRouteError(
                "no route joins actor.start to actor.goal: walls part them, or every gap is too "
                f"narrow for an actor.radius of {self.radius:g} m"
                + ("" if self.mesh.is_complete else TOO_INTRICATE)
            )

    def _inside(self, points: Floats) -> Mask:
        slack = 1e-9 * (self._high - self._low)
        within = (points >= self._low - slack) & (points <= self._high + slack)
        return within[:, 0] & within[:, 1]
