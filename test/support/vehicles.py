"""Vehicles that can be made to misbehave, and a small scenario to fly them in."""

import math
import time

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Float64

from cscp_ros.core.frames import Mount
from cscp_ros.nodes import encoding
from support.ros import PEERS

CENTERS = np.array([[x, y] for y in (0, 5, 10) for x in (0, 5, 10)])
STATE = np.array([1, 4, 2, 3, 5, 1, 2, 3, 4])
# So that a test waits for no flight.
QUICK = {"speed": 100, "margin": 0, "timeout": 20}


def threat(place):
    """The truth, written out independently of the package."""
    return 1 + STATE @ np.exp(-((CENTERS - place) ** 2).sum(axis=1) / (2 * 2.5**2))


def vehicle_keys(name, **more):
    topics = {topic: f"/{name}/{topic}" for topic in ("pose", "setpoint", "reading")}
    keys = {"name": name, **topics, "altitude": 3, "tolerance": 0.2, **more}
    return {key: value for key, value in keys.items() if value is not None}


def scenario(vehicles, stop=None, **sensors):
    return {
        "workspace": {"x": [0, 10], "y": [0, 10], "points": [11, 11]},
        "actor": {"start": [0, 0], "goal": [10, 10], "speed": 1},
        "field": {"basis": {"points": [3, 3], "width": 2.5}, "prior": {"mean": 3, "variance": 2}},
        "sensors": {"noise_variance": 0.05, "vehicles": vehicles, **QUICK, **sensors},
        "simulation": {"initial_state": STATE.tolist()},
        "stop": stop or {"cost_variance": 3},
    }


class FakeVehicle:
    """Flies to its setpoint. Tests set ``silent``, ``stuck``, ``speed`` or ``value``."""

    def __init__(
        self, system, keys, pose_type=PoseStamped, reading=None, qos=None, is_stamped=False
    ):
        node, qos = system.probe, qos or qos_profile_sensor_data
        self.mount = Mount(keys.get("origin", (0, 0)), keys.get("yaw", 0))
        self.position, self.target, self.speed = np.zeros(3), None, 100.0
        self.silent = self.stuck = False
        self._clock = node.get_clock() if is_stamped else None
        self.value, self.setpoints, self.times = threat, [], []
        self._wrap = reading or (lambda value: Float64(data=value))
        self._pose_type, self._moved_at = pose_type, time.monotonic()
        self._poses = node.create_publisher(pose_type, keys["pose"], qos)
        if "reading" in keys:
            self._readings = node.create_publisher(type(self._wrap(0.0)), keys["reading"], qos)
        if "setpoint" in keys:
            node.create_subscription(PoseStamped, keys["setpoint"], self._steer, 10)
        self._has_sensor = "reading" in keys
        node.create_timer(0.04, self._step)

    @property
    def place(self):
        return self.mount.to_workspace(self.position[:2])

    def _steer(self, setpoint):
        self.setpoints.append(setpoint)
        self.times.append(time.monotonic())
        self.target = np.array([getattr(setpoint.pose.position, axis) for axis in "xyz"])

    def _step(self):
        before, self._moved_at = self._moved_at, time.monotonic()
        if self.target is not None and not self.stuck:
            gap, reach = (
                math.dist(self.target, self.position),
                self.speed * (self._moved_at - before),
            )
            self.position += (self.target - self.position) * min(reach / max(gap, 1e-12), 1)
        if self.silent:
            return
        message, pose = self._pose_type(), encoding.pose(self.position, z=self.position[2])
        message.header.frame_id = "own"
        if self._clock:
            message.header.stamp = self.stamp = self._clock.now().to_msg()
        if self._pose_type is Odometry:
            message.pose.pose = pose
        else:
            message.pose = pose
        self._poses.publish(message)
        if self._has_sensor:
            self._readings.publish(self._wrap(float(self.value(self.place))))


def start_bridges(system, vehicles, **options):
    for keys in vehicles:
        name = keys["name"]
        parameters = {"vehicle": name, "state_file": str(system.folder / f"{name}.state")}
        system.start("vehicle_bridge", name=f"{name}_bridge", parameters=parameters, **options)


def start_fleet(system, document):
    """All nodes for the scenario. Returns once each bridge is streaming to its fake vehicle."""
    system.use(document)
    system.start("coordinator", *PEERS)
    start_bridges(system, document["sensors"]["vehicles"])
    fleet = [FakeVehicle(system, keys) for keys in document["sensors"]["vehicles"]]
    system.wait(lambda: all(vehicle.setpoints for vehicle in fleet), "setpoints")
    return fleet
