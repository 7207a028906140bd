"""The links to autopilots, against stand-ins that speak the real messages."""

import math
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from mcap.reader import make_reader

from cscp_ros import InputError, load_scenario
from cscp_ros.formats.bag.definitions import deserialised, types_of
from cscp_ros.msg import SensorReport
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.bringup.roster import roster
from support import NOT_IN_WHEELS
from support.autopilots import EARTH, BehindMavros, NativePx4
from support.bridge import Bench
from support.vehicles import scenario

# The autopilots' origin is 3 m east and 2 m north of the workspace's.
PROJECTION = "+proj=aeqd +lat_0=47.398 +lon_0=8.546 +x_0=3 +y_0=2 +datum=WGS84 +units=m"
GEOREFERENCE = {"georeference": {"projection": PROJECTION}}


def needs(package):
    return pytest.mark.skipif(not find_spec(package), reason=f"{package} {NOT_IN_WHEELS}")


def bench_for(system, kind, **keys):
    keys = {**kind.KEYS, "global_position": True, **keys}
    return Bench(system, keys, more=GEOREFERENCE, speed=5, margin=0.5)


def is_at(drone, place, tolerance=0.5):
    return math.dist(drone.body.position, place) < tolerance


@pytest.mark.parametrize(
    "kind",
    [
        pytest.param(BehindMavros, marks=needs("mavros_msgs")),
        pytest.param(NativePx4, marks=needs("px4_msgs")),
    ],
)
def test_px4_takes_off_when_armed_in_offboard_and_its_pilot_can_take_it_back(system, kind):
    bench, drone = bench_for(system, kind, altitude=3), kind(system, "POSCTL")
    bench.order(1, (8, 6))
    system.wait(lambda: len(drone.heard) > 10 and bench.state() == SensorReport.PILOTED)
    assert np.array([setpoint for setpoint, _ in drone.heard]) == pytest.approx(0, abs=1e-3)

    drone.armed, drone.mode = True, "OFFBOARD"
    answer = bench.answer(1)
    assert is_at(drone, (5, 4, 3), 1)
    assert (answer.position.x, answer.position.y) == pytest.approx((8, 6), abs=0.5)

    drone.mode, drone.body.setpoint = "POSCTL", np.array([0.0, 7, 3])
    system.wait(lambda: is_at(drone, (0, 7, 3), 0.2) and bench.state() == SensorReport.PILOTED)
    system.wait(lambda: np.linalg.norm(drone.body.velocity) < 0.3)
    drone.mode, drone.heard = "OFFBOARD", []
    system.wait(lambda: bench.state() == SensorReport.AVAILABLE and len(drone.heard) > 20)
    assert max(math.dist(*pair) for pair in drone.heard) < 1
    assert not system.probe.get_client_names_and_types_by_node("uav_bridge", "/cscp")

    if kind is NativePx4:
        assert drone.last.yaw == pytest.approx(0.5) and np.isnan(drone.last.velocity).all()
        drone.charge = 0.1
        system.wait(lambda: is_at(drone, (0, 0, 3)))


@needs("mavros_msgs")
def test_arducopter_gets_no_setpoint_until_it_has_taken_off_and_keeps_that_height(system):
    bench, drone = bench_for(system, BehindMavros, type="mavros"), BehindMavros(system, "GUIDED")
    bench.order(1, (8, 6))
    drone.armed = True
    system.wait(lambda: len(bench.reports) > 5)
    drone.body.setpoint = np.array([0.0, 0, 6])  # The pilot's command to take off.

    bench.answer(1)
    assert drone.heard[0][1][2] > 5.5
    assert is_at(drone, (5, 4, 6), 1)


def test_the_origin_comes_from_the_global_position_and_a_move_of_it_is_noticed(system):
    bench, drone = bench_for(system, BehindMavros, altitude=1), BehindMavros(system, None)
    bench.order(1, (4, 3))
    bench.answer(1)
    assert is_at(drone, (1, 1, 1), 1)

    # Its estimator starts anew, with the origin 20 m further east.
    drone.origin, shift = EARTH.fwd(*drone.origin, 90, 20)[:2], np.array([20, 0, 0])
    drone.body.position = drone.body.setpoint = drone.body.position - shift
    system.wait(lambda: "its origin has moved by 20.0 m" in system.log("uav_bridge"))
    bench.order(2, (6, 3))
    bench.answer(2)
    assert is_at(drone, (-17, 1, 1), 1)


@pytest.mark.parametrize("kind", [BehindMavros, pytest.param(NativePx4, marks=needs("px4_msgs"))])
def test_the_vehicles_own_topics_go_into_the_bag_with_their_definitions(system, kind):
    kind(system, None)
    system.start("recorder", parameters={"bag": str(system.folder / "bag")})
    info = encoding.mission_info(
        load_scenario(scenario([kind.KEYS])), None, topics.MISSION.type().header, 1
    )
    system.publisher(topics.MISSION).publish(info)
    system.wait(lambda: all(map(system.probe.count_subscribers, (kind.KEYS["pose"], "/uav/gas"))))
    system.idle(2)
    system.processes["recorder"].terminate()
    assert system.exit_status("recorder") == 0

    with (system.folder / "bag" / "bag_0.mcap").open("rb") as file:
        last = {c.topic: (s, m.data) for s, c, m in make_reader(file).iter_messages()}
    read = {
        topic: deserialised(data, s.name, types_of(s.name, s.data.decode()))
        for topic, (s, data) in last.items()
    }
    assert read["/uav/gas"].data == 1
    pose = read[kind.KEYS["pose"]]
    assert pose.xy_valid if kind is NativePx4 else pose.pose.orientation.w < 1


@pytest.mark.parametrize("kind", ["mavros", "px4"])
def test_a_missing_package_of_messages_is_named(kind, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, f"{kind}_msgs", None)
    with pytest.raises(InputError, match=f"uav needs the package {kind}_msgs"):
        roster(load_scenario(scenario([{**NativePx4.KEYS, "type": kind}])), False, tmp_path)
