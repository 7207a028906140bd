"""A real robot that is under way, followed through `actor_pose`."""

import numpy as np

from cscp_ros.core.arrays import Floats, distances
from cscp_ros.scenario.setup import Setup


class RemoteActor:
    """Keeps to grid points from which the goal can be reached, wherever the robot strays."""

    def __init__(self, setup: Setup) -> None:
        journey, grid = setup.journey(), setup.grid
        self._allowed = grid.points[np.isfinite(journey.moves_to_goal)]
        self._goal, self._tolerance = grid.points[journey.goal], setup.scenario.actor.tolerance
        self._grid, self._reachable = grid, np.isfinite(journey.moves_to_goal)
        self.position: Floats = grid.points[journey.start]
        self._passed: list[Floats] = []
        self._latest = self.position

    def see(self, place: Floats) -> None:
        if np.array_equal(self._latest, self._goal) or not np.isfinite(place).all():
            return
        vertex = self._grid.nearest(place)
        if np.linalg.norm(place - self._goal) <= self._tolerance:
            snapped = self._goal
        elif self._reachable[vertex]:
            snapped = self._grid.points[vertex]
        else:
            snapped = self._allowed[distances(place, self._allowed).argmin()]
        if not np.array_equal(snapped, self._latest):
            self._passed.append(snapped)
            self._latest = snapped

    def advance(self, route: Floats, time: float) -> Floats:
        driven, self._passed = np.array(self._passed).reshape(-1, 2), []
        self.position = self._latest
        return driven
