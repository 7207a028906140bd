"""A real robot that is under way, followed through `actor_pose`."""

import numpy as np

from cscp_ros.core.arrays import Floats, distances
from cscp_ros.core.errors import NoRouteError
from cscp_ros.core.routes.route import Route
from cscp_ros.scenario.setup import Setup

# Off the grid, its track gains a point each time that it has gone this share of its tolerance.
TRACK_STEP = 0.25


class RemoteActor:
    """Keeps to places from which the goal can be reached, wherever the robot strays."""

    def __init__(self, setup: Setup) -> None:
        self._setup, actor = setup, setup.scenario.actor
        self._tolerance, ends = actor.tolerance, np.array([actor.start, actor.goal])
        if setup.on_grid:
            journey = setup.journey()
            self._reachable = np.isfinite(journey.moves_to_goal)
            ends = setup.grid.points[[journey.start, journey.goal]]
        self.position: Floats = ends[0]
        self._latest, self._goal = ends
        self._passed: list[tuple[float, ...]] = []

    def see(self, place: Floats, time: float) -> None:
        if np.array_equal(self._latest, self._goal) or not np.isfinite(place).all():
            return
        if np.linalg.norm(place - self._goal) <= self._tolerance:
            allowed = self._goal
        else:
            allowed = self._on_grid(place) if self._setup.on_grid else self._in_free_space(place)
        if not np.array_equal(allowed, self._latest):
            self._passed.append((time, *allowed))
            self._latest = allowed

    def advance(self, route: Route, time: float) -> Route:
        rows, self._passed = np.array(self._passed).reshape(-1, 3), []
        self.position = self._latest
        return Route(rows[:, 1:], rows[:, 0].clip(route.times[0], time))

    def _on_grid(self, place: Floats) -> Floats:
        grid = self._setup.grid
        try:
            if self._reachable[vertex := grid.locate(place, "the robot")]:
                return grid.points[vertex]
        except NoRouteError:
            pass
        allowed = grid.points[self._reachable]
        return allowed[distances(place, allowed).argmin()]

    def _in_free_space(self, place: Floats) -> Floats:
        if np.linalg.norm(place - self._latest) < TRACK_STEP * self._tolerance:
            return self._latest
        nearest = self._setup.space.nearest(place)
        return (
            nearest if self._setup.space.reachable(self._goal, nearest[None])[0] else self._latest
        )
