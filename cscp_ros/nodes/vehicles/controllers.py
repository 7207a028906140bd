"""The two ways to hand the actor a path."""

import math
from typing import Protocol

from nav_msgs.msg import Path

from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.topics import Topic
from cscp_ros.nodes.vehicles.listening import PoseListener
from cscp_ros.nodes.vehicles.nav2 import Nav2Client, OnOutcome, nav2_action
from cscp_ros.scenario.actor_keys import ActorKeys


class Controller(Protocol):
    @property
    def is_settled(self) -> bool:
        """Whether the order to stop has gone through."""

    def follow(self, path: Path) -> None: ...

    def stop(self) -> None: ...


class FollowPath(Nav2Client):
    """The only one of Nav2's actions that keeps our route; the others plan their own."""

    def __init__(self, node: CscpNode, name: str, on_outcome: OnOutcome) -> None:
        super().__init__(node, nav2_action("FollowPath", "actor.follow_path"), name, on_outcome)

    def follow(self, path: Path) -> None:
        self.send(path=path)

    def stop(self) -> None:
        self.cancel()


class PathTopic:
    """For any other follower. An empty path means stop, and arrival is judged from the pose."""

    is_settled = True

    def __init__(
        self, node: CscpNode, keys: ActorKeys, pose: PoseListener, on_outcome: OnOutcome
    ) -> None:
        assert keys.path
        self._node, self._pose, self._on_outcome = node, pose, on_outcome
        self._paths, self._tolerance = node.advertise(Topic(keys.path, Path)), keys.tolerance
        self._end: tuple[float, float] | None = None
        node.every(0.1, self._watch)

    def follow(self, path: Path) -> None:
        end = path.poses[-1].pose.position
        self._end = end.x, end.y
        self._paths.publish(path)

    def stop(self) -> None:
        self._end = None
        self._paths.publish(Path(header=self._node.header()))

    def _watch(self) -> None:
        if self._end and math.dist(self._pose.position[:2], self._end) <= self._tolerance:
            self._end = None
            self._on_outcome(True, "")
