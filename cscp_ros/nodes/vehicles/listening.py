"""Subscribes to other people's topics, whatever their type and reliability."""

import math
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy

from cscp_ros.core.errors import InputError
from cscp_ros.nodes.base import CscpNode

SILENCE_SEC = 2.0


def best_effort(depth: int) -> QoSProfile:
    """Hears reliable publishers too."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def installed_type(type_name: str) -> Any:
    """The class of a name such as ``std_msgs/msg/Float64``; ``None`` if it is not installed."""
    module, _, name = type_name.replace("/", ".").rpartition(".")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError):
        return None


def stamp_of(message: Any) -> float:
    """In seconds; 0 if it has none. PX4's messages have a ``timestamp`` in place of a header."""
    if stamp := getattr(getattr(message, "header", None), "stamp", None):
        return float(stamp.sec + stamp.nanosec / 1e9)
    return message.timestamp / 1e6 if type(message).__module__.startswith("px4_msgs") else 0.0


class Listener:
    """Learns the type from the first publisher. ``callback`` may raise ``InputError``."""

    def __init__(
        self,
        node: CscpNode,
        topic: str,
        callback: Callable[[Any], None],
        depth: int = 1,
        silence_sec: float = SILENCE_SEC,
    ) -> None:
        self._node, self._callback = node, callback
        self._depth, self._silence_sec = depth, silence_sec
        self.topic, self.has_publisher = node.resolve_topic_name(topic), False
        self._fault, self._heard_at = "", -math.inf
        self._search = node.every(0.2, self._subscribe)

    @property
    def problem(self) -> str:
        """Why nothing useful comes."""
        silent = time.monotonic() - self._heard_at > self._silence_sec
        return self._fault or (f"nothing on {self.topic}" if silent else "")

    def _subscribe(self) -> None:
        for publisher in self._node.get_publishers_info_by_topic(self.topic):
            self.has_publisher = True
            if (kind := installed_type(publisher.topic_type)) is None:
                self._note_fault(f"its type {publisher.topic_type} is not installed here")
                continue
            self._node.create_subscription(kind, self.topic, self._hear, best_effort(self._depth))
            self._search.cancel()
            return

    def _hear(self, message: Any) -> None:
        try:
            self._callback(message)
        except InputError as error:
            self._note_fault(str(error))
        except AttributeError:
            self._note_fault(f"its type {type(message).__name__} is not the one expected")
        else:
            self._fault, self._heard_at = "", time.monotonic()

    def _note_fault(self, cause: str) -> None:
        self._fault = f"{self.topic}: {cause}"
        self._node.get_logger().warning(self._fault, throttle_duration_sec=10)
