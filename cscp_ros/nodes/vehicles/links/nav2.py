"""`type: nav2`: a ground vehicle, sent from corner to corner by `NavigateToPose`."""

import math

from geometry_msgs.msg import PoseStamped

from cscp_ros.core.arrays import Floats
from cscp_ros.core.flight.locator import Locator
from cscp_ros.nodes import encoding
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.vehicles.links.link import Link
from cscp_ros.nodes.vehicles.nav2 import Nav2Client, nav2_action
from cscp_ros.scenario.sensor_keys import VehicleKeys


class Nav2Link(Link):
    """Nav2 chooses the speed, and the way from one corner to the next."""

    def __init__(self, node: CscpNode, keys: VehicleKeys, locator: Locator) -> None:
        super().__init__(node, keys, locator)
        assert keys.navigate_to_pose
        action = nav2_action("NavigateToPose", f"navigate_to_pose of {keys.name}")
        self._client = Nav2Client(node, action, keys.navigate_to_pose, self._on_outcome)
        self._goal: Floats | None = None
        self._is_driving = False

    @classmethod
    def package(cls, keys: VehicleKeys) -> str:
        return "nav2_msgs"

    def send(self, target: Floats | None, yaw: float) -> None:
        if target is None or (position := self.locator.position) is None:
            if self._is_driving:
                self._client.cancel()
            self._goal, self._is_driving = None, False
        elif self._goal is None or math.dist(target[:2], self._goal) > self.keys.tolerance / 2:
            self._goal, self._is_driving = target[:2], True
            east, north, _ = target - self.locator.to_own(position)
            header = self.node.header()
            header.frame_id = self.frame
            pose = encoding.pose(target, math.atan2(north, east))
            self._client.send(pose=PoseStamped(header=header, pose=pose))

    def release(self) -> bool:
        self.send(None, 0.0)
        return self._client.is_settled

    def _on_outcome(self, succeeded: bool, reason: str) -> None:
        self._is_driving, position = False, self.locator.position
        if self._goal is None or position is None:
            return
        if math.dist(self.locator.to_own(position)[:2], self._goal) > self.keys.tolerance:
            short = "Nav2 stopped further from its goal than the vehicle's tolerance"
            self.ending = short if succeeded else reason
