"""The node `actor_bridge`: decides whether the robot may drive the route, and has it driven."""

from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.time import Time
from std_msgs.msg import String
from std_srvs.srv import Trigger

from cscp_ros.core.errors import InputError, MissionError
from cscp_ros.core.routes.following import Progress, Robot
from cscp_ros.core.routes.grid.rounding import rounded
from cscp_ros.core.routes.route import Route
from cscp_ros.formats import decoding
from cscp_ros.msg import MissionStatus, Plan, TimedPlan
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import ERROR, OK, WARN, CscpNode, Health
from cscp_ros.nodes.vehicles.actor_pose import ActorPose
from cscp_ros.nodes.vehicles.drive_record import DriveRecord
from cscp_ros.nodes.vehicles.driver import Driver
from cscp_ros.scenario.rules import actor_speed, grid_layout


class ActorBridge(CscpNode):
    """`drive_status` is idle, driving or arrived, or begins with stopped or failed.

    Nothing drives past an obstacle to driving. A doubt holds back only autodrive, and the
    service `drive` overrules it. Autodrive sets off once in a mission at most.
    """

    def __init__(self) -> None:
        super().__init__("actor_bridge")
        scenario, self._obstacles = self.load_scenario()
        self._keys = keys = scenario.actor
        if not keys.is_driven:
            raise InputError("give actor.follow_path or actor.path")
        self._spacing = grid_layout(scenario.workspace)[2] if keys.motion == "grid" else 0.0
        reach = keys.tolerance + (2 * self._spacing or keys.tolerance)
        self._robot = Robot(actor_speed(scenario), keys.radius, keys.tolerance, reach)
        self._yaw_warning = self._obstacles.yaw_warning if self._obstacles else ""
        if self._yaw_warning:
            self.get_logger().warning(self._yaw_warning)

        self._status, self._plan, self._times = MissionStatus(), Plan(), np.empty(0)
        self._planned_at = self.get_clock().now()
        self._record, self._state = DriveRecord(self.get_namespace()), ""
        self._refused: Plan | None = None
        self._has_status = self._stop_came_first = False

        self._poses = self.advertise(topics.ACTOR_POSE)
        self._states = self.advertise(topics.DRIVE_STATUS)
        self._pose = ActorPose(self, scenario, self._on_pose)
        self._driver = Driver(self, keys, self._pose, self._conclude)
        self.subscribe(topics.STATUS, self._on_status, depth=10)
        if scenario.format == 1:
            self.subscribe(topics.PLAN, self._on_grid_plan)
        else:
            self.subscribe(topics.TIMED_PLAN, self._on_timed_plan)
        self.create_service(Trigger, "drive", self._on_drive)
        self.create_service(Trigger, "stop", self._on_stop)
        self._autodrive_timer = self.every(0.1, self._autodrive)
        if self._record.status == "driving":  # The bridge before this one was killed.
            self._driver.controller.stop_inherited()
            self._record.write(self._record.mission, "stopped: the bridge was restarted")
        self._announce("idle")

    def _on_drive(self, _: Any, response: Any) -> Any:
        try:
            progress, now = self._join()
        except MissionError as refusal:
            response.success, response.message = False, str(refusal)
            return response
        response.success, response.message = True, "driving"
        if doubts := self._doubts(progress, now):
            response.message += f", although {doubts}"
            self.get_logger().warning(f"told to drive, although {doubts}")
        self._set_off(progress, now)
        return response

    def _on_stop(self, _: Any, response: Any) -> Any:
        self._stop_came_first = not self._has_status
        if self._driver.is_driving:
            self._stop("told to stop")
        elif self._has_status and self._record.mission != self._status.mission:
            self._record.write(self._status.mission, "stopped: told to stop")
        response.success = True
        response.message = "; ".join(filter(None, [self._state, self._record.problem]))
        return response

    def _on_status(self, status: MissionStatus) -> None:
        is_first, self._has_status, self._status = not self._has_status, True, status
        if is_first and status.mission and status.mission == self._record.mission:
            self._announce(self._record.status)
        elif is_first and self._stop_came_first:
            self._record.write(status.mission, "stopped: told to stop")
        elif status.mission != self._record.mission:
            self._stop("a new mission has begun")
        elif status.state in (MissionStatus.CANCELLED, MissionStatus.FAILED):
            self._stop(f"the mission has ended: {status.message}")

    def _on_grid_plan(self, plan: Plan) -> None:
        self._on_plan(plan, np.arange(len(plan.route.x)) * self._spacing / self._robot.speed)

    def _on_timed_plan(self, timed: TimedPlan) -> None:
        self._on_plan(timed.plan, np.asarray(timed.times))

    def _on_plan(self, plan: Plan, times: Any) -> None:
        stamp = Time.from_msg(plan.header.stamp)
        self._plan, self._times = plan, times
        self._planned_at = stamp if stamp.nanoseconds else self.get_clock().now()
        # A plan of one point says that a moving actor is as good as there.
        if self._driver.is_driving and plan.mission == self._record.mission and len(times) > 1:
            try:
                self._driver.start(*self._joined_route())
            except MissionError as error:
                self.get_logger().warning(f"actor keeps to its old route: {error}")

    def _on_pose(self) -> None:
        pose = encoding.pose(self._pose.place, self._pose.yaw)
        self._poses.publish(PoseStamped(header=self.header(), pose=pose))

    def _autodrive(self) -> None:
        is_due = self._keys.autodrive and self._status.mission != self._record.mission
        if not is_due or self._plan is self._refused or self._obstacle_to_driving():
            return
        try:
            progress, now = self._join()
            if doubts := self._doubts(progress, now):
                raise MissionError(doubts)
        except MissionError as refusal:
            self._refused = self._plan  # For good: it must not set off when nobody expects it.
            self._announce(f"failed: autodrive refuses, as {refusal}")
            return
        self._set_off(progress, now)

    def _obstacle_to_driving(self) -> str:
        status, plan = self._status, self._plan
        under_way = self._keys.moving and status.state == MissionStatus.RUNNING
        if status.state != MissionStatus.CONVERGED and not under_way:
            return "no mission has converged"
        # A round's warnings come with its status, so a plan that is ahead of that must wait too.
        if (plan.mission, plan.round) != (status.mission, status.round):
            return "the mission's last plan has not come"
        return self._pose.problem

    def _doubts(self, progress: Progress, now: float) -> str:
        doubts = [f"the mission warns: {each}" for each in self._status.warnings]
        if now - progress.due > self._keys.max_delay:
            doubts.append(
                f"the plan is stale: the robot should have left {now - progress.due:.0f} s ago"
            )
        if self._plan_age() < -self._keys.max_delay:
            doubts.append("the plan is stamped in the future: the clocks disagree")
        doubts += [self._pose.doubt, self._record.problem]
        doubts += [self._yaw_warning] if self._keys.follow_path else []
        return "; ".join(filter(None, doubts))

    def _plan_age(self) -> float:
        return float(self.get_clock().now().nanoseconds - self._planned_at.nanoseconds) / 1e9

    def _join(self) -> tuple[Progress, float]:
        if obstacle := self._obstacle_to_driving():
            raise MissionError(obstacle)
        return self._joined_route()

    def _joined_route(self) -> tuple[Progress, float]:
        """The robot's place on the plan's route, and the route's time now."""
        route = _checked_route(self._plan, self._times)
        if self._spacing:
            route = rounded(route, self._obstacles, self._keys.radius)
        progress = Progress(route, self._robot, self._obstacles)
        now = float(route.times[0]) + max(self._plan_age(), 0)
        progress.join(self._pose.place, now)
        return progress, now

    def _set_off(self, progress: Progress, now: float) -> None:
        self._record.write(self._status.mission, "driving")
        self._announce("driving")
        self._driver.start(progress, now)

    def _stop(self, reason: str) -> None:
        if self._driver.is_driving:
            self._driver.stop()
            self._conclude(f"stopped: {reason}")

    def _conclude(self, state: str) -> None:
        self._record.write(self._record.mission, state)
        self._announce(state)

    def _announce(self, state: str) -> None:
        if state != self._state:
            self._state = state
            self._states.publish(String(data=state))
            if state != "idle":
                self.get_logger().info(f"actor {state}")

    def wind_down(self) -> bool:
        self._autodrive_timer.cancel()
        self._stop("the bridge is shutting down")
        return self._driver.controller.is_settled

    def health(self) -> Health:
        delay = self._driver.delay
        values = {"delay": round(delay, 1)} if self._driver.is_driving else {}
        if self._pose.problem or self._state.startswith("failed"):
            return Health(ERROR, self._pose.problem or self._state)
        if delay > self._keys.max_delay:
            return Health(WARN, f"{delay:.0f} s behind the route; its cost no longer holds", values)
        if self._pose.doubt:
            return Health(WARN, self._pose.doubt, values)
        return Health(OK, self._state, values)


def _checked_route(plan: Plan, times: Any) -> Route:
    if not len(plan.route.x) == len(plan.route.y) == len(times) > 0:
        raise MissionError("the plan has no route, or not one time for each point")
    route = Route(decoding.route(plan.route), times)
    if not np.isfinite(route.rows()).all() or (np.diff(times) < 0).any():
        raise MissionError("the plan's route is not finite, or runs back in time")
    return route
