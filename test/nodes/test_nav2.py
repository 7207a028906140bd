"""The bridges against Nav2's own action definitions, with servers that the test plays."""

import math

import numpy as np
import pytest
from nav_msgs.msg import Odometry
from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future

from cscp_ros.formats import decoding
from cscp_ros.msg import MissionStatus
from cscp_ros.nodes import topics
from support import NOT_IN_WHEELS
from support.actor import ROUTE, ActorRig
from support.bridge import Bench
from support.vehicles import FakeVehicle, threat, vehicle_keys

actions = pytest.importorskip("nav2_msgs.action", reason=f"nav2_msgs {NOT_IN_WHEELS}")
messages = pytest.importorskip("nav2_msgs.msg")


class Server:
    """As Nav2's: one goal at a time, and a preempted one is aborted."""

    def __init__(self, system, action_type, name):
        self._type, self._ending, self.goals, self.cancelled = action_type, None, [], 0
        self._server = ActionServer(
            system.probe, action_type, name, self._execute, cancel_callback=self._cancel
        )

    def end(self, outcome, **fields):
        ending, self._ending = self._ending, None
        if ending:
            ending.set_result((outcome, fields))

    def _cancel(self, _):
        self.cancelled += 1
        return CancelResponse.ACCEPT

    async def _execute(self, handle):
        self.end("abort")
        self._ending = ending = Future()
        self.goals.append(handle.request)
        outcome, fields = await ending
        getattr(handle, outcome)()
        return self._type.Result(**fields)


def test_follow_path_gets_each_route_and_its_outcome_is_reported(system):
    rig = ActorRig(system, follow_path="/follow_path", moving=True, goal_checker_id="precise")
    rig.announce(MissionStatus.RUNNING)
    rig.drive()
    rig.reaches("failed: no answer from /follow_path")

    server = Server(system, actions.FollowPath, "/follow_path")
    system.idle(1)
    rig.drive()
    goal = system.wait(lambda: server.goals)[0]
    assert (goal.controller_id, goal.goal_checker_id) == ("", "precise")
    assert goal.path.poses[-1].header.stamp.sec == 0
    rig.move_to((0.5, 0))
    detour = np.array([[0, 0], [1, 0], [1, 1], [2, 1], [3, 1], [3, 2.0]])
    rig.announce(MissionStatus.RUNNING, detour, round=4, age=1)
    system.wait(lambda: len(server.goals) == 2)
    system.idle(0.5)
    assert rig.state == "driving"
    assert np.allclose(rig.places(server.goals[1].path)[[0, -1]], [[0.5, 0], ROUTE[-1]])

    has_codes = hasattr(actions.FollowPath.Result(), "error_code")
    server.end("abort", **({"error_code": 105} if has_codes else {}))
    rig.reaches("failed: /follow_path aborted the goal")
    assert ("error 105: the robot made no progress" in rig.state) == has_codes

    rig.drive()
    system.wait(lambda: len(server.goals) == 3)
    server.end("succeed")
    rig.reaches("arrived")

    rig.drive()
    system.wait(lambda: len(server.goals) == 4)
    system.processes["actor_bridge"].terminate()
    assert (system.exit_status("actor_bridge"), server.cancelled) == (0, 1)


def test_a_robot_ahead_of_time_is_slowed_and_a_restarted_bridge_cancels_the_goal(system):
    server = Server(system, actions.FollowPath, "/robot/follow_path")
    topic = topics.Topic("/robot/speed_limit", messages.SpeedLimit, latched=False)
    limits = system.collect(topic)
    rig = ActorRig(system, follow_path="/robot/follow_path")
    rig.announce()
    rig.drive()
    system.wait(lambda: server.goals)
    rig.move_to((1, 0))
    system.wait(lambda: limits and limits[-1].speed_limit == pytest.approx(25))
    assert all(limit.percentage for limit in limits)

    system.kill("actor_bridge")
    rig.start()
    system.wait(lambda: server.cancelled and limits[-1].speed_limit == 0)


def test_the_speed_limit_is_left_to_whoever_else_publishes_it(system):
    server = Server(system, actions.FollowPath, "/follow_path")
    topic = topics.Topic("/speed_limit", messages.SpeedLimit, latched=False)
    limits, _speed_filter = system.collect(topic), system.publisher(topic)
    rig = ActorRig(system, follow_path="/follow_path")
    rig.announce()
    rig.drive()
    system.wait(lambda: server.goals)
    rig.move_to((1, 0))
    system.idle(0.3)
    rig.move_to((3, 1))
    system.wait(lambda: server.cancelled)
    assert (limits, rig.state) == ([], "driving")


def test_a_ground_vehicle_is_sent_by_navigate_to_pose_and_lives_through_an_abort(system):
    keys = vehicle_keys("rover", setpoint=None, navigate_to_pose="/navigate_to_pose", origin=[1, 1])
    server = Server(system, actions.NavigateToPose, "/navigate_to_pose")
    bench, rover = Bench(system, keys), FakeVehicle(system, keys, Odometry)
    system.wait(lambda: bench.health() == "holding")

    bench.order(1, (4, 5))
    goal = system.wait(lambda: server.goals)[0].pose
    assert (decoding.points([goal.pose.position]).tolist(), goal.header.frame_id) == (
        [[3, 4]],
        "own",
    )
    rover.position = np.array([3.0, 4, 0])
    assert bench.answer(1).value == threat((4, 5))
    server.end("succeed")

    bench.order(2, (9, 9))
    system.wait(lambda: len(server.goals) == 2)
    server.end("abort")
    assert math.isnan(bench.answer(2).value)
    assert len(server.goals) == 2


def test_the_mask_comes_with_its_filter_info(system):
    system.start("keepout_mask")
    heard = system.collect(topics.Topic("keepout_filter_info", messages.CostmapFilterInfo))
    (info,) = system.wait(lambda: heard)
    assert (info.type, info.filter_mask_topic) == (0, "/cscp/keepout_mask")
    assert (info.base, info.multiplier) == (0, 1)
