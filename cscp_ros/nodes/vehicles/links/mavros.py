"""`type: mavros`: PX4 or ArduPilot behind MAVROS, or anything else that takes a `PoseStamped`."""

import math
import time
from typing import Any

from geometry_msgs.msg import PoseStamped

from cscp_ros.core.arrays import Floats
from cscp_ros.core.flight.locator import Locator
from cscp_ros.core.flight.mavros_modes import STANDBY, MavrosModes
from cscp_ros.core.flight.sortie import Control
from cscp_ros.nodes import encoding
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.vehicles.links.link import STATUS_SILENCE_SEC, Link
from cscp_ros.nodes.vehicles.listening import Listener, stamp_of
from cscp_ros.scenario.sensor_keys import VehicleKeys

SETPOINT = "setpoint_position/local"
TOPICS = {
    "state": "state",
    "landing": "extended_state",
    "battery": "battery",
    "fix": "global_position/global",
}


class MavrosLink(Link):
    """With `type` left out, a vehicle that publishes no `state` is taken always to obey."""

    def __init__(self, node: CscpNode, keys: VehicleKeys, locator: Locator) -> None:
        super().__init__(node, keys, locator)
        self._modes, self._is_connected, self._has_landing = MavrosModes(), True, False
        self._setpoints = node.create_publisher(PoseStamped, keys.setpoint, 1)
        names = self.more_topics(keys)
        self._states = Listener(node, names["state"], self._on_state, 1, STATUS_SILENCE_SEC)
        Listener(node, names["landing"], self._on_extended_state)
        Listener(node, names["battery"], self._on_battery)
        Listener(node, names["fix"], self._on_fix)

    @classmethod
    def package(cls, keys: VehicleKeys) -> str:
        return "mavros_msgs" if keys.type else ""

    @classmethod
    def more_topics(cls, keys: VehicleKeys) -> dict[str, str]:
        """In MAVROS's namespace, or else beside the setpoint."""
        assert keys.setpoint
        last = SETPOINT if keys.setpoint.endswith(SETPOINT) else keys.setpoint.rpartition("/")[2]
        return {purpose: keys.setpoint.removesuffix(last) + n for purpose, n in TOPICS.items()}

    @property
    def problem(self) -> str:
        if not (self.keys.type or self._states.has_publisher):
            return ""
        lost = "" if self._is_connected else "MAVROS has lost the autopilot"
        return self._states.problem or lost

    def on_pose(self, message: Any) -> None:
        super().on_pose(message)
        if self.control is not Control.UNKNOWN and (position := self.locator.position) is not None:
            self._modes.note_height(time.monotonic(), float(position[2]))
            self.control = self._modes.control

    def send(self, target: Floats | None, yaw: float) -> None:
        if target is not None and self._modes.takes_setpoints:
            header = self.node.header()
            header.frame_id = self.frame
            pose = encoding.pose(target, yaw, target[2])
            self._setpoints.publish(PoseStamped(header=header, pose=pose))

    def _on_state(self, state: Any) -> None:
        self._is_connected = state.connected
        if state.connected:  # Otherwise it says "disarmed" of a vehicle that may be flying.
            self._modes.note_state(state.armed, state.mode, state.system_status)
            self.control = self._modes.control
            if not self._has_landing:
                self.is_landed = not state.armed or state.system_status == STANDBY

    def _on_extended_state(self, state: Any) -> None:
        self._has_landing = state.landed_state != state.LANDED_STATE_UNDEFINED
        if self._has_landing:
            self.is_landed = state.landed_state == state.LANDED_STATE_ON_GROUND

    def _on_battery(self, battery: Any) -> None:
        # Of several batteries, all come on this topic. An unknown charge comes as -0.01.
        if battery.location in ("", "id0"):
            self.charge = battery.percentage if 0 <= battery.percentage <= 1 else math.nan

    def _on_fix(self, fix: Any) -> None:
        if fix.status.status >= fix.status.STATUS_FIX:
            self.locator.note_fix(stamp_of(fix), fix.longitude, fix.latitude)
