"""`cscp check --ros`, as a process, against vehicles that the test plays."""

import re

from geometry_msgs.msg import Vector3Stamped
from nav_msgs.msg import Path

from support.command import launch_cscp
from support.ros import PATIENCE_SEC
from support.vehicles import FakeVehicle, scenario, vehicle_keys

ROBOT = {"pose": "/robot/pose", "path": "/robot/path", "origin": [1, 1]}


def launch_check(system, vehicles, timeout_sec, **actor):
    document = scenario(vehicles)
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
