"""The node `actor_bridge`: hands the route to the robot's controller, when told to."""

from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String
from std_srvs.srv import Trigger

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.frames import Mount
from cscp_ros.core.routes.following import densified, trimmed, without_loops
from cscp_ros.formats import decoding
from cscp_ros.msg import MissionStatus, Plan
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import ERROR, OK, CscpNode, Health
from cscp_ros.nodes.vehicles.controllers import Controller, FollowPath, PathTopic
from cscp_ros.nodes.vehicles.listening import PoseListener
from cscp_ros.scenario.rules import grid_layout

# Nav2's controllers expect a pose about every costmap cell.
PATH_STEP = 0.05


class ActorBridge(CscpNode):
    """`drive_status` begins with idle, driving, arrived, stopped or failed."""

    def __init__(self) -> None:
        super().__init__("actor_bridge")
        scenario, _ = self.load_scenario()
        self._keys = keys = scenario.actor
        if not keys.pose or not (keys.follow_path or keys.path):
            raise InputError("give actor.pose, and actor.follow_path or actor.path")
        self._mount = Mount(keys.origin, keys.yaw)
        # Nothing has checked the straight line from the robot to the route for walls.
        self._furthest_off = keys.tolerance + 2 * grid_layout(scenario.workspace)[2]
        self._status, self._plan = MissionStatus(), Plan()
        self._route: Floats | None = None  # The one being driven.
        self._mission_driven, self._state = 0, ""

        self._pose = PoseListener(self, keys.pose, self._on_pose)
        self._controller: Controller = (
            FollowPath(self, keys.follow_path, self._on_outcome)
            if keys.follow_path
            else PathTopic(self, keys, self._pose, self._on_outcome)
        )
        self._poses = self.advertise(topics.ACTOR_POSE)
        self._states = self.advertise(topics.DRIVE_STATUS)
        self.subscribe(topics.STATUS, self._on_status, depth=10)
        self.subscribe(topics.PLAN, self._on_plan)
        self.create_service(Trigger, "drive", self._on_drive)
        self.create_service(Trigger, "stop", self._on_stop)
        self.every(0.1, self._tick)
        self._announce("idle")

    def _on_drive(self, _: Any, response: Any) -> Any:
        refusal = self._obstacle_to_driving() or self._set_off()
        response.success, response.message = not refusal, refusal or "driving"
        return response

    def _on_stop(self, _: Any, response: Any) -> Any:
        self._mission_driven = self._status.mission  # Autodrive must not undo this.
        self._stop("told to stop")
        response.success, response.message = True, self._state
        return response

    def _on_status(self, status: MissionStatus) -> None:
        self._status = status
        if status.mission != self._mission_driven:
            self._stop("a new mission has begun")
        elif status.state in (MissionStatus.CANCELLED, MissionStatus.FAILED):
            self._stop(f"the mission has ended: {status.message}")

    def _on_plan(self, plan: Plan) -> None:
        self._plan, driven = plan, self._route
        if driven is not None and plan.mission == self._mission_driven:
            route = without_loops(decoding.route(plan.route))
            if not np.array_equal(driven[-len(route) :], route):
                self._set_off()  # If the robot has outrun the new route, it keeps the old.

    def _on_pose(self) -> None:
        pose = encoding.pose(self._place(), self._pose.yaw + self._keys.yaw)
        self._poses.publish(PoseStamped(header=self.header(), pose=pose))

    def _tick(self) -> None:
        is_due = self._keys.autodrive and self._status.mission != self._mission_driven
        if is_due and not self._obstacle_to_driving() and (refusal := self._set_off()):
            self._mission_driven = self._status.mission
            self._announce(f"failed: {refusal}")

    def _obstacle_to_driving(self) -> str:
        status, plan = self._status, self._plan
        under_way = self._keys.moving and status.state == MissionStatus.RUNNING
        if status.state != MissionStatus.CONVERGED and not under_way:
            return "no mission has converged"
        if plan.mission != status.mission or plan.round < status.round:
            return "the mission's last plan has not come"
        return self._pose.problem

    def _set_off(self) -> str:
        """Returns why not, if it does not."""
        route = without_loops(decoding.route(self._plan.route))
        ahead, gap = trimmed(route, self._place())
        if not gap <= self._furthest_off:
            return f"the robot is {gap:.3g} m off the route; begin a mission from where it is"
        header = self.header()
        header.frame_id = self._pose.frame
        self._route, self._mission_driven = route, self._plan.mission
        self._announce("driving")
        self._controller.follow(
            encoding.path(self._mount.to_own(densified(ahead, PATH_STEP)), header)
        )
        return ""

    def _on_outcome(self, succeeded: bool, reason: str) -> None:
        self._route = None
        self._announce("arrived" if succeeded else f"failed: {reason}")

    def _stop(self, reason: str) -> None:
        if self._route is not None:
            self._route = None
            self._controller.stop()
            self._announce(f"stopped: {reason}")

    def _place(self) -> Floats:
        return self._mount.to_workspace(self._pose.position[:2])

    def _announce(self, state: str) -> None:
        if state != self._state:
            self._state = state
            self._states.publish(String(data=state))
            if state != "idle":
                self.get_logger().info(f"actor {state}")

    def wind_down(self) -> bool:
        self._mission_driven = self._status.mission
        self._stop("the bridge is shutting down")
        return self._controller.is_settled

    def health(self) -> Health:
        failed = self._pose.problem or self._state.startswith("failed")
        return Health(ERROR if failed else OK, self._pose.problem or self._state)
