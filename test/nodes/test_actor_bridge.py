"""The actor's bridge with a path topic. test_nav2.py has the actions."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped

from cscp_ros.core.routes.route import Route
from cscp_ros.msg import MissionStatus
from cscp_ros.nodes import encoding, topics
from support import NOT_IN_WHEELS
from support.actor import ODOMETRY, PATH, ROUTE, ActorRig
from support.worlds import write_map

GOAL, RUNNING = ROUTE[-1], MissionStatus.RUNNING


def test_it_drives_a_converged_route_when_told_to_from_where_the_robot_is(system, tmp_path):
    shades = np.full((100, 100), 254)
    shades[-15, 5:30] = 0  # A wall from (-0.5, 0.4) to (2, 0.5).
    workspace = {"map": str(write_map(tmp_path, shades, resolution=0.1, origin=[-1, -1, 0]))}
    rig = ActorRig(system, path=PATH.name, workspace={**workspace, "spacing": 1}, tolerance=0.1)
    rig.announce(RUNNING)
    assert rig.ask("drive").message == "no mission has converged"
    rig.move_to((8, 8))
    rig.announce()
    rig.is_refused("off the route")
    rig.move_to((0.5, 0.55))
    rig.is_refused("an obstacle between the robot and the route")
    rig.move_to((1.5, 0.1))
    assert (rig.paths, rig.state) == ([], "idle")

    rig.run(2)
    assert rig.drive() == "driving"

    places = rig.is_sent_to(GOAL)
    steps = np.diff(places, axis=0)
    assert np.allclose(places[0], [1.5, 0.1])
    assert 0.03 < np.hypot(*steps.T).min() <= np.hypot(*steps.T).max() < 0.051
    assert np.abs(np.diff(np.arctan2(steps[5:, 1], steps[5:, 0]))).max() < 0.1
    turns = [pose.pose.orientation for pose in rig.paths[-1].poses]
    assert all(math.isclose(math.hypot(turn.z, turn.w), 1) for turn in turns)
    assert rig.paths[-1].header.frame_id == "own"
    rig.run(1)
    rig.move_to((3, 1.95))
    rig.reaches("arrived")


@pytest.mark.parametrize("version", [1, 2])
def test_a_wait_lasts_until_its_time_and_a_robot_that_runs_ahead_is_held(system, version):
    rig = ActorRig(system, version, path=PATH.name, autodrive=True)
    if version == 1:
        route = np.column_stack([[0, 1, 2, *[3, 2] * 5, *range(3, 10)], np.zeros(20)])
    else:
        route = Route(np.array([[0, 0], [2.5, 0], [2.5, 0], [9, 0]]), 50 + np.r_[0, 2.5, 12.5, 19])
    rig.announce(route=route)
    rig.is_sent_to((2.5, 0))
    rig.run(1.5)
    rig.move_to((2.5, 0))
    rig.run(10)
    system.idle(0.3)
    assert rig.state == "driving"
    assert all(rig.places(path)[:, 0].max(initial=0) < 2.51 for path in rig.paths)

    rig.run(1.1)
    rig.is_sent_to((9, 0))
    rig.move_to((6, 0))
    rig.is_sent_to(None)
    rig.run(3.5)
    assert np.allclose(rig.is_sent_to((9, 0))[0], [6, 0])
    rig.run(3)
    rig.move_to((9, 0))
    rig.reaches("arrived")


def test_a_robot_that_falls_behind_is_offered_a_short_cut(system):
    rig = ActorRig(system, 2, path=PATH.name, autodrive=True)
    rig.announce(route=Route.at_speed([[0, 0], [1, 0], [1, 3]], 0, 1))
    assert rig.is_sent_to((1, 3))[10, 1] == pytest.approx(0)
    rig.run(2.5)
    system.wait(lambda: rig.places(rig.paths[-1])[10, 1] > 0.2)


def test_autodrive_refuses_a_doubtful_plan_and_the_operator_may_overrule_it(system):
    rig = ActorRig(system, path=PATH.name, autodrive=True)
    rig.move_to((0, 0))
    rig.announce(warnings=["the model does not fit"])
    assert "the mission warns: the model does not fit" in rig.reaches("failed: autodrive refuses")
    rig.announce(mission=2, age=-60)
    rig.reaches("failed: autodrive refuses, as the plan is stamped in the future")
    rig.announce(mission=3, route=ROUTE * [1, np.nan])
    rig.reaches("failed: autodrive refuses, as the plan's route is not finite")
    rig.announce(mission=4, age=60)
    rig.reaches("failed: autodrive refuses, as the plan is stale")
    assert rig.paths == []

    assert rig.drive().startswith("driving, although the plan is stale")
    rig.is_sent_to(GOAL)


def test_a_moving_actor_gets_each_new_route_and_stops_with_its_pose_or_its_mission(system):
    rig = ActorRig(system, path=PATH.name, moving=True, autodrive=True)
    rig.announce(RUNNING)
    rig.is_sent_to(GOAL)
    rig.move_to((1, 0))
    rig.announce(RUNNING, np.array([[1, 0], [1, 1], [1, 2], [2, 2], [3, 2.0]]), round=4)
    system.wait(lambda: np.isclose(rig.places(rig.paths[-1]), [1, 1], atol=0.05).all(1).any())

    rig.is_silent = True
    system.wait(lambda: rig.run(0.05) or rig.state != "driving")
    assert rig.state == "stopped: the robot's pose is lost: nothing on /odom"
    rig.is_sent_to(None)
    rig.is_silent = False
    rig.announce(RUNNING, ROUTE[1:], round=5)
    rig.move_to((1, 0))
    system.idle(0.3)
    assert not rig.paths[-1].poses

    rig.drive()
    rig.is_sent_to(GOAL)
    rig.announce(MissionStatus.FAILED, ROUTE[1:], round=5)
    rig.reaches("stopped: the mission has ended")
    rig.is_sent_to(None)


def test_a_restarted_bridge_keeps_a_stop_and_stops_a_robot_that_was_left_driving(system):
    rig = ActorRig(system, path=PATH.name, autodrive=True)
    rig.announce()
    rig.is_sent_to(GOAL)
    assert rig.ask("stop").message == "stopped: told to stop"
    rig.is_sent_to(None)

    system.kill("actor_bridge")
    rig.start()
    rig.reaches("stopped: told to stop")
    rig.move_to((0.1, 0))
    system.idle(0.3)
    assert not rig.paths[-1].poses

    rig.announce(mission=2)
    rig.is_sent_to(GOAL)
    system.kill("actor_bridge")
    rig.start()
    rig.reaches("stopped: the bridge was restarted")
    rig.is_sent_to(None)


def test_a_latched_pose_may_be_silent_only_while_the_robot_stands(system):
    amcl = topics.Topic("/amcl_pose", PoseWithCovarianceStamped)
    rig = ActorRig(system, topic=amcl, frame="map", origin=[0, 0], path=PATH.name)
    system.kill("actor_bridge")
    rig.send_pose()
    rig.start()
    system.wait(lambda: rig.poses)
    for _ in range(15):
        rig.run(1)
        system.idle(0.1)
    rig.announce()
    rig.drive()
    rig.is_sent_to(GOAL)
    system.wait(lambda: rig.run(0.05) or rig.state != "driving")
    assert rig.state == "stopped: the robot's pose is lost: nothing on /amcl_pose"


def test_a_frame_that_nothing_places_is_a_doubt_in_format_1(system):
    rig = ActorRig(system, frame="odom", origin=[0, 0], path=PATH.name, autodrive=True)
    rig.announce()
    assert "its frame is odom, not map" in rig.reaches("failed: autodrive refuses")
    assert "although /odom: its frame is odom" in rig.drive()
    rig.is_sent_to(GOAL)
    assert rig.paths[-1].header.frame_id == "odom"


def test_a_frame_that_nothing_places_is_refused_in_format_2(system):
    rig = ActorRig(system, 2, frame="odom", origin=[0, 0], path=PATH.name)
    rig.announce(route=Route.at_speed(ROUTE, 0, 1))
    rig.is_refused("its frame is odom, not map")
    assert rig.poses == rig.paths == []


@pytest.mark.parametrize("topic", [None, ODOMETRY])
def test_the_pose_comes_through_tf_and_the_robot_stops_when_that_falls_silent(system, topic):
    tf2_ros = pytest.importorskip("tf2_ros", reason=f"tf2_ros {NOT_IN_WHEELS}")
    rig = ActorRig(system, 2, topic, "odom", origin=[0, 0], path=PATH.name)
    broadcaster, rig.place = tf2_ros.TransformBroadcaster(system.probe), np.array([1.0, 2])
    links = {"odom": ("map", (2, -1), math.pi / 2), "base_link": ("odom", rig.place, 0)}

    def broadcast():
        for child, (parent, place, yaw) in links.items():
            link = TransformStamped(header=rig.header(), child_frame_id=child)
            link.header.frame_id = parent
            link.transform.translation.x, link.transform.translation.y = map(float, place)
            link.transform.rotation = encoding.pose(place, yaw).orientation
            broadcaster.sendTransform(link)

    system.probe.create_timer(0.03, broadcast)
    rig.is_seen_at((0, 0))
    rig.announce(route=Route.at_speed(ROUTE, 0, 1))
    rig.drive()
    assert np.allclose(rig.is_sent_to(GOAL)[0], 0)
    assert rig.paths[-1].header.frame_id == "map"

    del links["odom"]  # The localiser has died, and odometry goes on.
    system.wait(lambda: setattr(rig, "now", rig.now + 0.02) or rig.state != "driving")
    assert "pose is lost" in rig.state
    rig.is_sent_to(None)
