"""Fleets flown with no ROS: the bridges' own logic, on drones with inertia, in simulated time."""

from collections import deque
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from cscp_ros.core.flight.sortie import Control, Telemetry
from cscp_ros.formats.scenario_file import read_scenario
from cscp_ros.scenario.build_sortie import build_sortie
from cscp_ros.simulation.vehicles import PointDrone, PositionController

TICK_SEC = 0.05
FENCE = [[0, 0], [70, 0], [80, 30], [70, 60], [35, 50], [0, 60]]
KEEP_OUT = [[[20, 15], [30, 15], [30, 35], [20, 35]], [[45, 10], [60, 20], [48, 32]]]


def yard(count=3, **sensors):
    vehicles = [
        {"name": f"d{i}", "pose": f"d{i}/p", "setpoint": f"d{i}/s", "reading": "r", "altitude": 5}
        for i in range(count)
    ]
    keys = {"speed": 8, "separation": 3, "fence": FENCE, "keep_out": KEEP_OUT, "rate": 1}
    return {
        "format": 2,
        "workspace": {"x": [0, 80], "y": [0, 60]},
        "actor": {"start": [5, 5], "goal": [70, 50]},
        "field": {"floor": 1},
        "sensors": {**keys, "vehicles": vehicles, **sensors},
    }


class RotorPyDrone:
    """RotorPy's Hummingbird, with its aerodynamics and attitude loop, under PX4's position loop."""

    STEP_SEC = 0.025

    def __init__(self, position, wind=(0, 0, 0)):
        from rotorpy.vehicles.hummingbird_params import quad_params
        from rotorpy.vehicles.multirotor import Multirotor

        hover = np.sqrt(9.81 * quad_params["mass"] / 4 / quad_params["k_eta"])
        self._state = {"x": position, "v": np.zeros(3), "q": np.array([0, 0, 0, 1.0])}
        self._state |= {"w": np.zeros(3), "wind": np.array(wind), "rotor_speeds": np.full(4, hover)}
        # Its own 5 ms motors would need steps too short to afford.
        slower = {**quad_params, "tau_m": 0.02, "kp_att": 150, "kd_att": 20}
        solver = {"method": "RK23", "first_step": self.STEP_SEC, "rtol": 0.1, "atol": 0.1}
        self._body = Multirotor(slower, self._state, "cmd_acc", integrator_kwargs=solver)
        self._controller, self.setpoint = PositionController(), position

    position = property(lambda self: self._state["x"])
    velocity = property(lambda self: self._state["v"])

    def move(self, duration):
        for _ in range(round(duration / self.STEP_SEC)):
            error = self.setpoint - self.position
            push = self._controller.acceleration(error, self.velocity, self.STEP_SEC)
            thrust = {"cmd_acc": push + np.array([0, 0, 9.81])}
            self._state = self._body.step(self._state, thrust, self.STEP_SEC)


@dataclass
class Worst:
    speed: float
    clearance: float  # From the fence and the keep-out areas; negative for a breach.
    separation: float
    flown: float  # By all together.


class Fleet:
    """Poses reach a sortie 0.1 s late, and its neighbours five times a second."""

    def __init__(self, document, starts, body=PointDrone):
        self.scenario, obstacles = read_scenario(document)
        built = [build_sortie(self.scenario, obstacles, v) for v in self.scenario.sensors.vehicles]
        self.sorties, self._traffic = zip(*built, strict=True)
        self.drones = [body(np.array(start, dtype=float)) for start in starts]
        self.status = [{"control": Control.BRIDGE} for _ in starts]  # None cuts the pose.
        self.now, self.positions, self.velocities, self.setpoints = 0.0, [], [], []
        self._delayed = deque(maxlen=3)

    def fly(self, seconds, until=lambda: False):
        """Whether ``until`` came true in that time."""
        for _ in range(round(seconds / TICK_SEC)):
            self._tick()
            if until():
                return True
        return False

    def is_at(self, drone, place, tolerance=0.5):
        return np.linalg.norm(self.drones[drone].position[:2] - place) <= tolerance

    def worst(self):
        """Measured on the true motion, with none of the package's geometry."""
        keys, places = self.scenario.sensors, np.array(self.positions)[..., :2]
        allowed = shapely.Polygon(keys.fence)
        for polygon in keys.keep_out:
            allowed = allowed.difference(shapely.Polygon(polygon))
        points = shapely.points(places.reshape(-1, 2))
        gaps = shapely.distance(allowed.boundary, points)
        pairs = combinations(places.swapaxes(0, 1), 2)
        return Worst(
            np.linalg.norm(self.velocities, axis=-1).max(),
            np.where(shapely.contains(allowed, points), gaps, -gaps).min(),
            min((np.linalg.norm(a - b, axis=1).min() for a, b in pairs), default=np.inf),
            np.linalg.norm(np.diff(places, axis=0), axis=-1).sum(),
        )

    def _tick(self):
        self.now += TICK_SEC
        self.positions.append([drone.position.copy() for drone in self.drones])
        self.velocities.append([drone.velocity.copy() for drone in self.drones])
        self._delayed.append(self.positions[-1])
        self.setpoints.append([])
        for index, (sortie, drone) in enumerate(zip(self.sorties, self.drones, strict=True)):
            seen, status = self._delayed[0][index], self.status[index]
            if status is not None and (len(self.positions) + index) % 4 == 0:
                for traffic in self._traffic[:index] + self._traffic[index + 1 :]:
                    traffic.note(index, self.now, seen[:2])
            setpoint = sortie.step(self.now, None if status is None else Telemetry(seen, **status))
            self.setpoints[-1].append(setpoint)
            if setpoint is not None and not self._is_piloted(index):
                drone.setpoint = setpoint
            drone.move(TICK_SEC)

    def _is_piloted(self, index):
        return self.status[index]["control"] in (Control.PILOT, Control.DISARMED)
