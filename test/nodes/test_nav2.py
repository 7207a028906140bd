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
from support.actor import ROUTE, Garage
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


def test_follow_path_gets_the_trimmed_route_and_its_outcome_is_reported(system):
    garage = Garage(system, follow_path="/follow_path", moving=True)
    garage.announce(MissionStatus.RUNNING)
    garage.drive()
    system.wait(lambda: garage.state.startswith("failed: no answer from /follow_path"))

    server = Server(system, actions.FollowPath, "/follow_path")
    system.idle(1)
    garage.drive()
    system.wait(lambda: server.goals)
    garage.move_to((0.5, 0))
    detour = np.array([[0, 0], [1, 0], [1, 1], [2, 1], [3, 1], [3, 2.0]])
    garage.announce(MissionStatus.RUNNING, detour, round_index=4)
    system.wait(lambda: len(server.goals) == 2)
    system.idle(0.5)
    assert garage.state == "driving"
    assert np.allclose(garage.places(server.goals[1].path)[[0, -1]], [[0.5, 0], ROUTE[-1]])

    has_codes = hasattr(actions.FollowPath.Result(), "error_code")
    server.end("abort", **({"error_code": 105} if has_codes else {}))
    system.wait(lambda: garage.state.startswith("failed: /follow_path aborted the goal"))
    assert ("error 105" in garage.state) == has_codes

    garage.drive()
    system.wait(lambda: len(server.goals) == 3)
    server.end("succeed")
    system.wait(lambda: garage.state == "arrived")

    garage.drive()
    system.wait(lambda: len(server.goals) == 4)
    system.processes["actor_bridge"].terminate()
    assert (system.exit_status("actor_bridge"), server.cancelled) == (0, 1)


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
