"""Where the ground robot is: from TF, or from a pose topic in any frame."""

import math
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.frames import Mount
from cscp_ros.formats.message_fields import pose_of
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.stopwatch import Stopwatch
from cscp_ros.nodes.vehicles.listening import installed_type, stamp_of
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.rules import actor_speed

SILENCE_SEC = 2.0
# AMCL speaks once in 0.25 m, and a robot that sets off or closes on its goal is slow.
LATCHED_SILENCE_SEC = 6.0
LATCHED_SILENCE_METRES = 1.0
NO_TF2 = "tf2_ros is not installed"


class ListeningTime:
    """ROS time, less the spells in which this process was too busy to hear anything."""

    def __init__(self, node: CscpNode) -> None:
        self._stopwatch, self._last, self._total = Stopwatch(node.get_clock()), 0.0, 0.0
        node.every(0.1, self._update)

    def read(self) -> float:
        self._update()
        return self._total

    def _update(self) -> None:
        before, self._last = self._last, self._stopwatch.read()
        self._total += min(self._last - before, SILENCE_SEC / 4)


class Transforms:
    """The latest transforms of TF, in the plane. tf2_ros is optional, so it is imported late."""

    def __init__(self, node: CscpNode, seconds: Callable[[], float]) -> None:
        self._tf2: Any = import_module("tf2_ros")
        self._buffer, self._seconds = self._tf2.Buffer(), seconds
        self._listener = self._tf2.TransformListener(self._buffer, node)
        self._stamp, self._changed_at, self._made_at = 0.0, -math.inf, time.monotonic()

    @property
    def is_starting(self) -> bool:
        """Whether it is too early to say that a transform does not exist."""
        return time.monotonic() - self._made_at < SILENCE_SEC

    def latest(self, parent: str, child: str) -> tuple[Floats, float]:
        """The origin and yaw of ``child`` in ``parent``; ``InputError`` if unknown or silent."""
        try:
            found = self._buffer.lookup_transform(parent, child, Time())
        except self._tf2.TransformException:
            raise InputError(f"TF has no transform from {parent} to {child}") from None
        # The stamp is that of the chain's oldest link, and 0 if all are static.
        stamp = stamp_of(found)
        if stamp != self._stamp or not stamp:
            self._stamp, self._changed_at = stamp, self._seconds()
        if self._seconds() - self._changed_at > SILENCE_SEC:
            raise InputError(f"the transform from {parent} to {child} has gone silent")
        return _planar(found.transform.translation, found.transform.rotation)


class ActorPose:
    """``place`` (2,) and ``yaw`` are in the workspace. Paths go to the robot in ``frame``.

    ``problem`` says why the pose cannot be used. ``doubt`` says why it may be wrong: its topic
    has a frame of its own, which nothing places in the workspace. Silence is timed on the ROS
    clock, so a simulation may be slow or paused.
    """

    def __init__(self, node: CscpNode, scenario: Scenario, on_pose: Callable[[], None]) -> None:
        keys, speed = scenario.actor, actor_speed(scenario)
        self._node, self._keys, self._on_pose = node, keys, on_pose
        # Format 1 has always let a robot drive in a frame of its own.
        self._may_doubt = scenario.format == 1
        self._mount, self._seconds = Mount(keys.origin, keys.yaw), ListeningTime(node).read
        self._latched_silence = max(LATCHED_SILENCE_SEC, LATCHED_SILENCE_METRES / speed)
        self._topic = node.resolve_topic_name(keys.pose) if keys.pose else ""
        self._transforms: Transforms | None = None
        self._is_latched = self._was_transformed = False
        self._stamp = 0.0
        self._heard_at = self._stood_at = -math.inf
        self._fault = f"nothing on {self._topic}" if keys.pose else "nothing on TF"
        self.place: Floats = np.full(2, np.nan)
        self.yaw, self.frame, self.doubt = 0.0, node.frame, ""
        if keys.pose:
            self._search = node.every(0.1, self._subscribe)
        elif self._listen_to_tf():
            node.every(0.05, self._look_up)
        else:
            raise InputError(
                f"with no actor.pose the robot's pose comes from TF, but {NO_TF2}. "
                "Install it (ros-$ROS_DISTRO-tf2-ros-py), or give actor.pose"
            )

    @property
    def problem(self) -> str:
        if self._node.get_clock().now().nanoseconds == 0:
            return "use_sim_time is set, but there is nothing on /clock"
        if self._fault or not self._topic:
            return self._fault
        if self._is_latched:
            silence = self._seconds() - max(self._heard_at, self._stood_at)
            is_gone = silence > self._latched_silence or not self._node.count_publishers(
                self._topic
            )
        else:
            is_gone = self._seconds() - self._heard_at > SILENCE_SEC
        return f"nothing on {self._topic}" if is_gone else ""

    def note_standing(self) -> None:
        """Call this while the robot is not being driven: a latched pose may then be silent."""
        self._stood_at = self._seconds()

    def to_own(self, places: Floats) -> Floats:
        """From the workspace to ``frame``."""
        return self._mount.to_own(places)

    def _listen_to_tf(self) -> bool:
        try:
            self._transforms = self._transforms or Transforms(self._node, self._seconds)
        except ImportError:
            return False
        return True

    def _look_up(self) -> None:
        assert self._transforms
        try:
            self._take(*self._transforms.latest(self.frame, self._keys.base_frame or "base_link"))
        except InputError as error:
            self._fault = str(error)

    def _subscribe(self) -> None:
        for publisher in self._node.get_publishers_info_by_topic(self._topic):
            if not (message_type := installed_type(publisher.topic_type)):
                self._fault = f"{self._topic}: its type {publisher.topic_type} is not installed"
                continue
            offered = publisher.qos_profile
            self._is_latched = offered.durability == DurabilityPolicy.TRANSIENT_LOCAL
            qos = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
            if self._is_latched:
                qos.reliability, qos.durability = offered.reliability, offered.durability
            self._node.create_subscription(message_type, self._topic, self._hear, qos)
            self._search.cancel()
            return

    def _hear(self, message: Any) -> None:
        header, stamp = getattr(message, "header", None), stamp_of(message)
        if stamp and stamp == self._stamp:
            return  # An old pose, sent again.
        self._stamp = stamp
        try:
            pose = pose_of(message)
            frame = header.frame_id.lstrip("/") if header else ""
            self._take(*self._in_workspace(*_planar(pose.position, pose.orientation), frame))
        except InputError as error:
            self._fault = f"{self._topic}: {error}"

    def _in_workspace(self, position: Floats, yaw: float, frame: str) -> tuple[Floats, float]:
        """The pose in the frame that ``actor.origin`` places, which becomes ``self.frame``."""
        workspace, self.doubt = self._node.frame, ""
        if frame in ("", workspace) or self._keys.is_placed:
            self.frame = frame or workspace
            return position, yaw
        try:
            if not self._listen_to_tf():
                raise InputError(NO_TF2)
            assert self._transforms
            origin, turn = self._transforms.latest(workspace, frame)
        except InputError as error:
            if self._was_transformed or (self._transforms and self._transforms.is_starting):
                raise
            mismatch = (
                f"its frame is {frame}, not {workspace}, and {error}; "
                f"if the two are the same, set workspace.frame to {frame}"
            )
            self._node.get_logger().warning(f"{self._topic}: {mismatch}", once=True)
            if not self._may_doubt:
                raise InputError(mismatch) from None
            self.frame, self.doubt = frame, f"{self._topic}: {mismatch}"
            return position, yaw
        self.frame, self._was_transformed = workspace, True
        return Mount(origin.tolist(), turn).to_workspace(position), yaw + turn

    def _take(self, position: Floats, yaw: float) -> None:
        self.place, self.yaw = self._mount.to_workspace(position), yaw + self._keys.yaw
        self._fault, self._heard_at = "", self._seconds()
        self._on_pose()


def _planar(position: Any, turn: Any) -> tuple[Floats, float]:
    if not (math.isfinite(position.x) and math.isfinite(position.y)):
        raise InputError("the position is not finite")
    yaw = math.atan2(
        2 * (turn.w * turn.z + turn.x * turn.y),
        turn.w * turn.w + turn.x * turn.x - turn.y * turn.y - turn.z * turn.z,
    )
    return np.array([position.x, position.y]), yaw if math.isfinite(yaw) else 0.0
