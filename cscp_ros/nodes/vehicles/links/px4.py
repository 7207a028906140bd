"""`type: px4`: PX4's own ROS 2 interface, which counts north, east and down."""

import math
from importlib import import_module
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.flight.locator import Locator
from cscp_ros.core.flight.sortie import AIRBORNE, Control
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.vehicles.links.link import STATUS_SILENCE_SEC, Link
from cscp_ros.nodes.vehicles.listening import Listener, best_effort, installed_type, stamp_of
from cscp_ros.scenario.sensor_keys import VehicleKeys

TOPICS = {
    "heartbeat": ("in/offboard_control_mode", "OffboardControlMode"),
    "mode": ("out/vehicle_control_mode", "VehicleControlMode"),
    "landing": ("out/vehicle_land_detected", "VehicleLandDetected"),
    "battery": ("out/battery_status", "BatteryStatus"),
    "fix": ("out/vehicle_global_position", "VehicleGlobalPosition"),
}
UNCONTROLLED = [math.nan] * 3


class Px4Link(Link):
    def __init__(self, node: CscpNode, keys: VehicleKeys, locator: Locator) -> None:
        super().__init__(node, keys, locator)
        self._messages: Any = import_module("px4_msgs.msg")
        names, qos = self.more_topics(keys), best_effort(1)
        self._has_landing = False
        self._setpoints = node.create_publisher(
            self._messages.TrajectorySetpoint, keys.setpoint, qos
        )
        self._heartbeats = node.create_publisher(
            self._messages.OffboardControlMode, names["heartbeat"], qos
        )
        self._modes = Listener(node, names["mode"], self._on_mode, 1, STATUS_SILENCE_SEC)
        Listener(node, names["landing"], self._on_landing)
        Listener(node, names["battery"], self._on_battery)
        Listener(node, names["fix"], self._on_fix)

    @classmethod
    def package(cls, keys: VehicleKeys) -> str:
        return "px4_msgs"

    @classmethod
    def more_topics(cls, keys: VehicleKeys) -> dict[str, str]:
        """Beside the setpoint. Since PX4 1.16, a name ends in its message's version, if not 0."""
        assert keys.setpoint
        fmu, names = keys.setpoint.rpartition("in/")[0], {}
        for purpose, (name, message) in TOPICS.items():
            version = getattr(installed_type(f"px4_msgs/msg/{message}"), "MESSAGE_VERSION", 0)
            names[purpose] = fmu + name + (f"_v{version}" if version else "")
        return names

    @property
    def problem(self) -> str:
        return self._modes.problem

    def on_pose(self, message: Any) -> None:
        if not (message.xy_valid and message.z_valid):
            raise InputError("PX4 says that its position is not valid")
        position = np.array([message.y, message.x, -message.z], dtype=float)
        self.locator.note_pose(stamp_of(message), position, math.pi / 2 - message.heading)

    def send(self, target: Floats | None, yaw: float) -> None:
        if target is None:
            return
        now = self.node.get_clock().now().nanoseconds // 1000
        east, north, up = target.tolist()
        setpoint = self._messages.TrajectorySetpoint(
            timestamp=now,
            position=[north, east, -up],
            velocity=UNCONTROLLED,
            acceleration=UNCONTROLLED,
            jerk=UNCONTROLLED,
            yaw=math.remainder(math.pi / 2 - yaw, math.tau),
            yawspeed=math.nan,
        )
        self._heartbeats.publish(self._messages.OffboardControlMode(timestamp=now, position=True))
        self._setpoints.publish(setpoint)

    def _on_mode(self, mode: Any) -> None:
        flying = Control.BRIDGE if mode.flag_control_offboard_enabled else Control.PILOT
        self.control = flying if mode.flag_armed else Control.DISARMED
        if not self._has_landing:
            # Older firmware does not publish its land detector.
            position = self.locator.position
            self.is_landed = not mode.flag_armed or position is None or bool(position[2] < AIRBORNE)

    def _on_landing(self, detected: Any) -> None:
        self._has_landing, self.is_landed = True, detected.landed

    def _on_battery(self, battery: Any) -> None:
        is_known = battery.connected and 0 <= battery.remaining <= 1
        self.charge = battery.remaining if is_known else math.nan

    def _on_fix(self, fix: Any) -> None:
        if getattr(fix, "lat_lon_valid", True):
            self.locator.note_fix(stamp_of(fix), fix.lon, fix.lat)
