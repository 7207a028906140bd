"""The two ways to hand the actor a path."""

import math
from importlib import import_module
from typing import Protocol

from nav_msgs.msg import Path

from cscp_ros.core.errors import InputError
from cscp_ros.formats import decoding
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.topics import Topic
from cscp_ros.nodes.vehicles.actor_pose import ActorPose
from cscp_ros.nodes.vehicles.nav2 import Nav2Client, OnOutcome, nav2_action
from cscp_ros.scenario.actor_keys import ActorKeys

PLUGIN_KEYS = ("controller_id", "goal_checker_id", "progress_checker_id")


class Controller(Protocol):
    """Drives a path, and tells its outcome once, unless another path or a stop comes first."""

    @property
    def is_settled(self) -> bool:
        """Whether the order to stop has gone through."""

    def follow(self, path: Path) -> None:
        """Drive ``path``, in place of any earlier one."""

    def throttle(self, share: float) -> None:
        """Keep to this share of the robot's top speed, if there is a way to."""

    def stop(self) -> None:
        """Stand still, and lift the throttle."""

    def stop_inherited(self) -> None:
        """Stop what an earlier process set going."""


class FollowPath(Nav2Client):
    """The only one of Nav2's actions that keeps our route; the others plan their own."""

    def __init__(self, node: CscpNode, keys: ActorKeys, on_outcome: OnOutcome) -> None:
        assert keys.follow_path
        action = nav2_action("FollowPath", "actor.follow_path")
        super().__init__(node, action, keys.follow_path, on_outcome)
        self._plugins = {name: getattr(keys, name) for name in PLUGIN_KEYS if getattr(keys, name)}
        for name in self._plugins.keys() - action.Goal.get_fields_and_field_types():
            raise InputError(f"actor.{name}: this release of Nav2 has no such choice")
        self._speed_limit = SpeedLimit(node, keys.follow_path)

    def follow(self, path: Path) -> None:
        # Nav2 moves the last pose to odom as of its stamp. With none, it follows the drift.
        for pose in path.poses:
            pose.header = type(path.header)(frame_id=path.header.frame_id)
        self.send(path=path, **self._plugins)

    def throttle(self, share: float) -> None:
        self._speed_limit.set(share)

    def stop(self) -> None:
        self.cancel()
        self._speed_limit.set(1)

    def stop_inherited(self) -> None:
        self.cancel_all(then=self._speed_limit.lift)


class SpeedLimit:
    """The controller server's `speed_limit` topic, which lies beside its action.

    The limit is a percentage, as one in m/s would also raise a speed that is set lower. Nav2 obeys
    the last message from anyone, so we keep quiet where there is another publisher, such as a
    speed filter: its zones matter more.
    """

    def __init__(self, node: CscpNode, action: str) -> None:
        self._node, self._type = node, import_module("nav2_msgs.msg").SpeedLimit
        self._topic = node.resolve_topic_name(action).rpartition("/")[0] + "/speed_limit"
        self._publisher = node.create_publisher(self._type, self._topic, 1)
        self._is_set = False

    def set(self, share: float) -> None:
        if share < 1:
            self._publish(100.0 * share)  # Over and over, as Nav2 may forget it between goals.
        elif self._is_set:
            self.lift()

    def lift(self) -> None:
        self._publish(0.0)

    def _publish(self, percent: float) -> None:
        # By name, since DDS remembers a bridge that was killed for a while.
        publishers = self._node.get_publishers_info_by_topic(self._topic)
        if all(each.node_name == self._node.get_name() for each in publishers):
            self._is_set = percent > 0
            header = self._node.header()
            self._publisher.publish(self._type(header=header, percentage=True, speed_limit=percent))


class PathTopic:
    """For any other follower. An empty path means stop, and arrival is judged from the pose."""

    is_settled = True

    def __init__(
        self, node: CscpNode, keys: ActorKeys, pose: ActorPose, on_outcome: OnOutcome
    ) -> None:
        assert keys.path
        self._node, self._pose, self._on_outcome = node, pose, on_outcome
        self._paths, self._tolerance = node.advertise(Topic(keys.path, Path)), keys.tolerance
        self._end: list[float] | None = None
        node.every(0.1, self._watch)

    def follow(self, path: Path) -> None:
        self._end = decoding.points([path.poses[-1].pose.position])[0].tolist()
        self._paths.publish(path)

    def throttle(self, share: float) -> None:
        """A path has no speed."""

    def stop(self) -> None:
        self._end, header = None, self._node.header()
        header.frame_id = self._pose.frame
        self._paths.publish(Path(header=header))

    def stop_inherited(self) -> None:
        self.stop()

    def _watch(self) -> None:
        place = self._pose.to_own(self._pose.place)
        if self._end and math.dist(place, self._end) <= self._tolerance:
            self._end = None
            self._on_outcome(True, "")
