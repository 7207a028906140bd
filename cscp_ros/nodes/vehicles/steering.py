"""The two ways to send a sensor vehicle somewhere. Places are in the vehicle's own frame."""

import math
import time
from collections.abc import Callable
from typing import Protocol

import numpy as np
from geometry_msgs.msg import PoseStamped

from cscp_ros.core.arrays import Floats
from cscp_ros.nodes import encoding
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.bringup.roster import WARM_UP_SEC
from cscp_ros.nodes.vehicles.listening import PoseListener
from cscp_ros.nodes.vehicles.nav2 import Nav2Client, nav2_action
from cscp_ros.scenario.sensor_keys import VehicleKeys


class Steering(Protocol):
    def go_to(self, place: Floats) -> None: ...

    def halt(self) -> None:
        """Stay where it is now."""

    def distance_to(self, place: Floats) -> float: ...

    def release(self) -> bool:
        """Before the bridge exits; true once it may."""


class Setpoints:
    """A steady stream, as MAVROS wants it. It begins with the first pose, and holds that."""

    def __init__(
        self, node: CscpNode, keys: VehicleKeys, pose: PoseListener, fleet_size: int
    ) -> None:
        self._node, self._pose = node, pose
        self._begins_at = time.monotonic() + fleet_size * WARM_UP_SEC
        self._publisher = node.create_publisher(PoseStamped, keys.setpoint, 1)
        self._place: Floats | None = None
        self._altitude = keys.altitude
        self._yaw: float | None = None
        node.every(1 / node.setting("setpoint_rate"), self._publish)

    def go_to(self, place: Floats) -> None:
        self._place, self._begins_at = place, 0.0

    def halt(self) -> None:
        self._place = None

    def distance_to(self, place: Floats) -> float:
        position = self._pose.position
        return math.dist(
            position, (*place, position[2] if self._altitude is None else self._altitude)
        )

    def release(self) -> bool:
        return True

    def _publish(self) -> None:
        position = self._pose.position
        if np.isnan(position[0]) or time.monotonic() < self._begins_at:
            return
        if self._place is None:
            self._place = position[:2]
        if self._altitude is None:
            self._altitude = float(position[2])
        if self._yaw is None:
            self._yaw = self._pose.yaw
        header = self._node.header()
        header.frame_id = self._pose.frame
        pose = encoding.pose(self._place, self._yaw, self._altitude)
        self._publisher.publish(PoseStamped(header=header, pose=pose))


class Navigation:
    """Nav2's NavigateToPose. ``on_end`` hears why a goal has ended, or "" if it succeeded."""

    def __init__(
        self, node: CscpNode, keys: VehicleKeys, pose: PoseListener, on_end: Callable[[str], None]
    ) -> None:
        assert keys.navigate_to_pose
        self._node, self._pose = node, pose
        self._client = Nav2Client(
            node,
            nav2_action("NavigateToPose", f"navigate_to_pose of {keys.name}"),
            keys.navigate_to_pose,
            lambda succeeded, reason: on_end("" if succeeded else reason),
        )

    def go_to(self, place: Floats) -> None:
        header = self._node.header()
        header.frame_id = self._pose.frame
        east, north = np.nan_to_num(place - self._pose.position[:2])
        goal = PoseStamped(header=header, pose=encoding.pose(place, math.atan2(north, east)))
        self._client.send(pose=goal)

    def halt(self) -> None:
        self._client.cancel()

    def distance_to(self, place: Floats) -> float:
        return math.dist(self._pose.position[:2], place)

    def release(self) -> bool:
        self._client.cancel()
        return self._client.is_settled
