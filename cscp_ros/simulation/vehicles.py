"""Simple vehicles, which stand in for real ones."""

import math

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


class PositionController:
    """From a position setpoint to an acceleration, with the structure and default gains of PX4.

    Like PX4, it knows nothing of the scenario's speed: a far setpoint is chased at 12 m/s.
    """

    POSITION_GAINS = np.array([0.95, 0.95, 1.0])
    VELOCITY_GAINS = np.array([1.8, 1.8, 4.0])
    INTEGRAL_GAINS = np.array([0.4, 0.4, 2.0])
    DAMPING = np.array([0.2, 0.2, 0.0])
    TOP_SPEED, TOP_CLIMB, TOP_DESCENT = 12.0, 3.0, 1.5
    TOP_ACCELERATION = 9.81  # A tilt of 45°.

    def __init__(self) -> None:
        self._integral = np.zeros(3)

    def acceleration(self, error: Floats, velocity: Floats, duration: float) -> Floats:
        """``error`` (3,) is the setpoint less the position."""
        wanted = self.POSITION_GAINS * error
        wanted[:2] *= self.TOP_SPEED / max(math.hypot(*wanted[:2]), self.TOP_SPEED)
        wanted[2] = min(max(wanted[2], -self.TOP_DESCENT), self.TOP_CLIMB)
        demand = (self.VELOCITY_GAINS * (wanted - velocity) + self._integral) / (1 + self.DAMPING)
        excess = math.hypot(*demand) / self.TOP_ACCELERATION
        if excess <= 1:
            self._integral += self.INTEGRAL_GAINS * (wanted - velocity) * duration
        return demand / max(excess, 1)


class PointDrone:
    """A point mass under a ``PositionController``. With no ``setpoint`` it stays where it is."""

    STEP_SEC = 0.05

    def __init__(self, position: Floats) -> None:
        self.position, self.velocity, self.setpoint = position, np.zeros(3), position
        self._controller = PositionController()

    def move(self, duration: float) -> None:
        steps = min(math.ceil(duration / self.STEP_SEC), 100)
        for step in np.full(steps, min(duration / max(steps, 1), self.STEP_SEC)):
            error = self.setpoint - self.position
            push = self._controller.acceleration(error, self.velocity, step)
            self.velocity = self.velocity + step * push
            self.position = self.position + step * self.velocity
