"""What the check before flight finds, and the node that it listens with."""

import difflib
import time
from collections import deque
from dataclasses import dataclass
from enum import Enum
from typing import Any

from rclpy.logging import LoggingSeverity
from rclpy.parameter import Parameter

from cscp_ros.core.arrays import Floats
from cscp_ros.nodes.base import CscpNode

# A rate is told from the messages of at least this long.
TIMING_SEC = 2.0
NO_ONE = (
    "no other node was found at all: start the robots' drivers, and check that both hosts have "
    "one ROS_DOMAIN_ID and ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET"
)


class Level(Enum):
    OK = "ok"
    NOTE = "note"  # It does not bar a mission, or is usual before take-off.
    MISSING = "MISSING"


@dataclass(frozen=True)
class Finding:
    level: Level
    subject: str
    text: str
    remedy: str = ""

    @property
    def is_missing(self) -> bool:
        return self.level is Level.MISSING


@dataclass(frozen=True)
class RobotReport:
    """``place`` (2,) is in the workspace, or ``None`` if unknown."""

    name: str
    place: Floats | None
    findings: list[Finding]


class Arrivals:
    """Times the messages of one topic."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=10_000)

    def note(self, _: object = None) -> None:
        self._times.append(time.monotonic())

    @property
    def span(self) -> float:
        return self._times[-1] - self._times[0] if self._times else 0.0

    @property
    def rate(self) -> float | None:
        """In Hz; ``None`` until two have come."""
        return (len(self._times) - 1) / self.span if self.span else None

    def __str__(self) -> str:
        return "heard once" if self.rate is None else f"{self.rate:.3g} Hz"


class _Muted:
    def publish(self, _: Any) -> None:
        """Drops it."""


class ListeningNode(CscpNode):
    """It has no publisher: whatever asks for one, such as a vehicle's link, gets a mute."""

    def __init__(self, frame: str, use_sim_time: bool) -> None:
        super().__init__(
            "cscp_check",
            enable_rosout=False,
            start_parameter_services=False,
            parameter_overrides=[Parameter("use_sim_time", value=use_sim_time)],
        )
        self.frame = frame
        self.get_logger().set_level(LoggingSeverity.ERROR)  # Its warnings become findings.

    def create_publisher(self, *_: Any, **__: Any) -> Any:
        return _Muted()

    def silence(self, subject: str, topic: str, key: str) -> Finding:
        """Why nothing comes on the topic that the scenario's ``key`` names."""
        topic = self.resolve_topic_name(topic)
        if self.count_publishers(topic):
            remedy = "its publisher is there but silent: see that node's log, and the radio link"
            return Finding(Level.MISSING, subject, f"nothing comes on {topic}", remedy)
        published = [name for name in self._topics() if self.count_publishers(name)]
        remedy = self._remedy("start its driver", key, topic, published)
        return Finding(Level.MISSING, subject, f"nothing publishes {topic}", remedy)

    def subscriber(self, topic: str, key: str, whose: str) -> Finding:
        """Whether anything would hear commands on the topic."""
        topic = self.resolve_topic_name(topic)
        if not self.count_subscribers(topic):
            heard = [name for name in self._topics() if self.count_subscribers(name)]
            remedy = self._remedy(f"start {whose}", key, topic, heard)
            return Finding(Level.MISSING, "commands", f"nothing subscribes to {topic}", remedy)
        if others := {each.node_name for each in self.get_publishers_info_by_topic(topic)}:
            text = f"{topic} is already published by {', '.join(sorted(others))}"
            remedy = "unless that is this mission's bridge, stop it: the two would fight"
            return Finding(Level.NOTE, "commands", text, remedy)
        return Finding(Level.OK, "commands", f"{topic} has a subscriber")

    def action_server(self, action: str, key: str) -> Finding:
        """Told by its status topic, so that no client is needed."""
        action, suffix = self.resolve_topic_name(action), "/_action/status"
        if self.count_publishers(action + suffix):
            return Finding(Level.OK, "commands", f"the action {action} has a server")
        served = [name.removesuffix(suffix) for name in self._topics() if name.endswith(suffix)]
        remedy = self._remedy("start Nav2", key, action, served)
        return Finding(Level.MISSING, "commands", f"the action {action} has no server", remedy)

    def _topics(self) -> list[str]:
        return [name for name, _ in self.get_topic_names_and_types()]

    def _remedy(self, start: str, key: str, wanted: str, names: list[str]) -> str:
        if len(self.get_node_names()) <= 1:
            return NO_ONE
        others = [name for name in names if name != wanted]
        alike = difflib.get_close_matches(wanted, others, n=1, cutoff=0.75)
        return f"{start}, or correct {key}" + "".join(f"; there is {name}" for name in alike)
