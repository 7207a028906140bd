"""Subscribes to other people's topics, whatever their type and reliability."""

import math
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
from rclpy.qos import QoSProfile, ReliabilityPolicy

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.message_fields import pose_of
from cscp_ros.nodes.base import CscpNode

# Hears reliable publishers too. Only the newest message is of any use.
NEWEST_ONLY = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
STALE_SEC = 2.0


class Listener:
    """Learns the type from the first publisher. ``problem`` says why nothing useful comes."""

    def __init__(self, node: CscpNode, topic: str, callback: Callable[[Any], None]) -> None:
        self._node, self._callback = node, callback
        self.topic = node.resolve_topic_name(topic)
        self._fault, self._heard_at = "", -math.inf
        self._search = node.every(0.1, self._subscribe)

    @property
    def problem(self) -> str:
        silent = time.monotonic() - self._heard_at > STALE_SEC
        return self._fault or (f"nothing on {self.topic}" if silent else "")

    def _subscribe(self) -> None:
        for publisher in self._node.get_publishers_info_by_topic(self.topic):
            module, _, name = publisher.topic_type.replace("/", ".").rpartition(".")
            try:
                message_type = getattr(import_module(module), name)
            except (ImportError, AttributeError):
                self._note_fault(f"its type {publisher.topic_type} is not installed here")
                continue
            self._node.create_subscription(message_type, self.topic, self._hear, NEWEST_ONLY)
            self._search.cancel()
            return

    def _hear(self, message: Any) -> None:
        try:
            self._callback(message)
        except InputError as error:
            self._note_fault(str(error))
        else:
            self._fault, self._heard_at = "", time.monotonic()

    def _note_fault(self, cause: str) -> None:
        self._fault = f"{self.topic}: {cause}"
        self._node.get_logger().warning(self._fault, throttle_duration_sec=10)


class PoseListener(Listener):
    """``position`` (3,) and ``yaw`` are in the robot's own ``frame``."""

    def __init__(self, node: CscpNode, topic: str, on_pose: Callable[[], None]) -> None:
        super().__init__(node, topic, self._take)
        self._on_pose = on_pose
        self.position: Floats = np.full(3, np.nan)
        self.yaw, self.frame = 0.0, node.frame

    def _take(self, message: Any) -> None:
        pose = pose_of(message)
        position, turn = np.array([getattr(pose.position, a) for a in "xyz"]), pose.orientation
        if not np.isfinite(position).all():
            raise InputError("the position is not finite")
        yaw = math.atan2(
            2 * (turn.w * turn.z + turn.x * turn.y),
            turn.w * turn.w + turn.x * turn.x - turn.y * turn.y - turn.z * turn.z,
        )
        self.position, self.yaw = position, yaw if math.isfinite(yaw) else 0.0
        if hasattr(message, "header"):
            self.frame = message.header.frame_id or self.frame
        self._on_pose()
