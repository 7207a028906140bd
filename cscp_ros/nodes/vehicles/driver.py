"""Takes the robot along one route, leg by leg and on time."""

from collections.abc import Callable

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import MissionError
from cscp_ros.core.routes.following import Progress
from cscp_ros.nodes import encoding
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.stopwatch import Stopwatch
from cscp_ros.nodes.vehicles.actor_pose import ActorPose
from cscp_ros.nodes.vehicles.controllers import Controller, FollowPath, PathTopic
from cscp_ros.scenario.actor_keys import ActorKeys

# Each time that the robot falls behind by this much more, it is offered a short cut.
LOSS_SEC = 2.0


class Driver:
    """``on_end`` gets the `drive_status` with which a drive ends by itself."""

    def __init__(
        self, node: CscpNode, keys: ActorKeys, pose: ActorPose, on_end: Callable[[str], None]
    ) -> None:
        self._node, self._pose, self._on_end = node, pose, on_end
        self.controller: Controller = (
            FollowPath(node, keys, self._on_outcome)
            if keys.follow_path
            else PathTopic(node, keys, pose, self._on_outcome)
        )
        self._progress: Progress | None = None
        self._stopwatch, self._began = Stopwatch(node.get_clock()), 0.0
        self._is_moving, self._least_delay = False, 0.0
        node.every(0.1, self._step)

    @property
    def is_driving(self) -> bool:
        """Waits included."""
        return self._progress is not None

    @property
    def delay(self) -> float:
        """How far the robot is behind the route's times [s]; below 0 if it is ahead or waits."""
        return self._now() - self._progress.due if self._progress else 0.0

    def start(self, progress: Progress, now: float) -> None:
        """Drive a route that the robot has joined, in place of any other. ``now`` is its time."""
        self._progress, self._began = progress, now
        self._stopwatch.restart()
        self._leave_or_wait(progress)

    def stop(self) -> None:
        self._progress, self._is_moving = None, False
        self.controller.stop()

    def _now(self) -> float:
        return self._began + self._stopwatch.read()

    def _step(self) -> None:
        if not self._is_moving:
            self._pose.note_standing()
        progress, place, now = self._progress, self._pose.place, self._now()
        if progress is None:
            return
        if problem := self._pose.problem:
            self._end(f"stopped: the robot's pose is lost: {problem}")
        elif self._is_moving:
            progress.advance(place, now)
            if progress.has_done_leg(place, now):
                self._finish_leg(progress)
            elif progress.must_hold(now):
                self._hold()
            else:
                self._keep_pace(progress, now)
        elif progress.may_leave(now):
            self._go_on(progress)

    def _keep_pace(self, progress: Progress, now: float) -> None:
        self.controller.throttle(progress.throttle(now))
        self._least_delay = min(self._least_delay, max(self.delay, 0))
        if self.delay > self._least_delay + LOSS_SEC:
            self._least_delay = self.delay
            if (path := progress.short_cut(self._pose.place)) is not None:
                self._send(path)

    def _go_on(self, progress: Progress) -> None:
        try:
            progress.join(self._pose.place, self._now())
        except MissionError as error:
            self._end(f"failed: {error}")
            return
        self._leave_or_wait(progress)

    def _leave_or_wait(self, progress: Progress) -> None:
        now = self._now()
        if progress.may_leave(now) or (self._is_moving and not progress.must_hold(now)):
            self._least_delay = max(self.delay, 0)
            self._send(progress.path(self._pose.place))
        else:
            self._hold()

    def _finish_leg(self, progress: Progress) -> None:
        if progress.is_on_last_leg:
            self._progress = None
            self._hold()
            self._on_end("arrived")
            return
        progress.finish_leg()
        if progress.may_leave(self._now()):
            self._go_on(progress)
        else:
            self._hold()

    def _send(self, path: Floats) -> None:
        header = self._node.header()
        header.frame_id, self._is_moving = self._pose.frame, True
        self.controller.follow(encoding.path(self._pose.to_own(path), header))

    def _hold(self) -> None:
        """A controller that has reported its leg done is left to finish it."""
        if self._is_moving:
            self._is_moving = False
            self.controller.stop()
        if self.delay < -1:
            self._node.get_logger().info(f"actor waits {-self.delay:.0f} s, to keep to the route")

    def _on_outcome(self, succeeded: bool, reason: str) -> None:
        if self._progress is None:
            return
        self._is_moving = False
        self.controller.throttle(1)
        if succeeded:
            self._finish_leg(self._progress)
        else:
            self._end(f"failed: {reason}")

    def _end(self, state: str) -> None:
        self.stop()
        self._on_end(state)
