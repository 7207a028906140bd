"""`cscp check --ros`, as a process, against vehicles that the test plays."""

import re

import pytest
from geometry_msgs.msg import TransformStamped, Vector3Stamped
from nav_msgs.msg import Path
from rclpy.action import ActionServer

from support import NOT_IN_WHEELS
from support.autopilots import BehindMavros, NativePx4
from support.command import launch_cscp
from support.ros import PATIENCE_SEC
from support.vehicles import FakeVehicle, scenario, vehicle_keys

ROBOT = {"pose": "/robot/pose", "path": "/robot/path", "origin": [1, 1]}
PROJECTION = "+proj=aeqd +lat_0=47.398 +lon_0=8.546 +x_0=3 +y_0=2 +datum=WGS84 +units=m"


def needs(module):
    return pytest.importorskip(module, reason=f"{module} {NOT_IN_WHEELS}")


def launch_check(system, vehicles, timeout_sec, **actor):
    document = scenario(vehicles) | {"georeference": {"projection": PROJECTION}}
    document["actor"] |= actor
    launch_cscp(system, "check", "check", system.use(document), "--ros", "--timeout", timeout_sec)


def findings(system):
    """For each robot, each subject's level and words."""
    heard = (system.folder / "check.out").read_text().partition("Listening")[2]
    return {
        block.split()[0]: {
            line.split()[1]: " ".join(line.split()) for line in re.split(r"\n  (?=\S)", block)[1:]
        }
        for block in heard.split("\n\n")[1:]
    }


def test_it_reports_each_robot_and_publishes_nothing(system):
    keys = vehicle_keys("uav", origin=[3, 4], reading_scale=2)
    drone, paths, published = FakeVehicle(system, keys), [], set()
    drone.value = lambda _: 3.5
    FakeVehicle(system, {"pose": ROBOT["pose"]})
    system.probe.create_subscription(Path, ROBOT["path"], paths.append, 10)
    launch_check(system, [keys], PATIENCE_SEC, **ROBOT, start=[1, 1])

    def has_ended():
        for topic, _ in system.probe.get_topic_names_and_types():
            found = system.probe.get_publishers_info_by_topic(topic)
            published.update(topic for each in found if each.node_name == "cscp_check")
        return system.processes["check"].poll() is not None

    system.wait(has_ended, "the check")
    assert system.exit_status("check") == 0
    uav, actor = (findings(system)[name] for name in ("uav", "actor"))
    assert re.match(r"ok pose \(3.00, 4.00\) at z = 0.0 m, [\d.]+ Hz, .* frame own", uav["pose"])
    assert uav["reading"].startswith("ok reading 7, ")
    assert uav["mode"].startswith("note mode it publishes no state")
    assert actor["pose"].startswith("ok pose (1.00, 1.00)")
    assert not (published or drone.setpoints or paths)


def test_it_gives_the_remedy_for_whatever_is_missing(system):
    fleet = [
        vehicle_keys("absent"),
        vehicle_keys("typo", origin=[2, 2]),
        vehicle_keys("twin", origin=[2, 2]),
        vehicle_keys("astray", origin=[50, 2]),
    ]
    FakeVehicle(system, {**fleet[1], "reading": "/typo/readings"})
    FakeVehicle(system, fleet[2], reading=lambda _: Vector3Stamped())
    FakeVehicle(system, fleet[3]).value = lambda _: float("nan")
    FakeVehicle(system, {"pose": ROBOT["pose"]})
    launch_check(system, fleet, 12, **ROBOT, start=[4, 5])
    assert system.exit_status("check") == 1
    found = findings(system)
    for name, subject, words in [
        ("absent", "pose", "nothing publishes /absent/pose → start its driver"),
        ("absent", "commands", "nothing subscribes to /absent/setpoint"),
        ("typo", "reading", "there is /typo/readings"),
        ("twin", "reading", "reading_field to one of: vector.x, vector.y, vector.z"),
        ("twin", "frame", "where typo is"),
        ("astray", "pose", "outside the airspace: (50.00, 2.00)"),
        ("astray", "reading", "the reading is nan"),
        ("actor", "pose", "set actor.start: [1.00, 1.00]"),
        ("actor", "commands", "start its path follower"),
    ]:
        assert found[name][subject].startswith("MISSING") and words in found[name][subject]


@pytest.mark.parametrize(
    "kind, type_, mode, armed, words",
    [
        (BehindMavros, "mavros", "POSCTL", False, "note mode disarmed, on the ground"),
        (NativePx4, "px4", "OFFBOARD", True, "ok mode armed, and obeying setpoints"),
    ],
)
def test_it_tells_an_autopilots_mode_and_place_on_earth(system, kind, type_, mode, armed, words):
    needs(f"{type_}_msgs")
    drone = kind(system, mode)
    drone.armed = armed
    launch_check(system, [{**kind.KEYS, "type": type_, "global_position": True}], PATIENCE_SEC)
    assert system.exit_status("check") == 0
    uav = findings(system)["uav"]
    assert uav["mode"].startswith(words) and uav["pose"].startswith("ok pose (3.00, 2.00)")
    assert not drone.heard


def test_it_finds_a_nav2_robot_by_tf_and_its_action(system):
    broadcaster = needs("tf2_ros").StaticTransformBroadcaster(system.probe)
    link, goals = TransformStamped(child_frame_id="base_link"), []
    link.header.frame_id, link.transform.translation.x = "map", 0.5
    broadcaster.sendTransform(link)
    ActionServer(system.probe, needs("nav2_msgs.action").FollowPath, "/follow_path", goals.append)
    launch_check(system, [], PATIENCE_SEC, follow_path="/follow_path")
    assert system.exit_status("check") == 0
    assert findings(system)["actor"]["pose"].startswith("ok pose (0.50, 0.00), from TF")
    assert not goals
