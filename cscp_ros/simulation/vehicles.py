"""Vehicles with a top speed and no other dynamics."""

import numpy as np

from cscp_ros.core.arrays import Floats


class PointVehicle:
    """Goes straight from one waypoint to the next, in two dimensions or in three."""

    def __init__(self, position: Floats, speed: float) -> None:
        self.position, self._speed = position, speed
        self.waypoints: Floats = np.empty((0, len(position)))

    def move(self, duration: float) -> None:
        reach = self._speed * duration
        while len(self.waypoints):
            gap = float(np.linalg.norm(self.waypoints[0] - self.position))
            if gap > reach:
                self.position = self.position + (self.waypoints[0] - self.position) * (reach / gap)
                return
            self.position, self.waypoints, reach = (
                self.waypoints[0],
                self.waypoints[1:],
                reach - gap,
            )
