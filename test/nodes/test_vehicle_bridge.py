"""One bridge and one vehicle, with the test in the coordinator's place."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile
from sensor_msgs.msg import LaserScan, Temperature
from std_msgs.msg import Float32, Float64

from cscp_ros.formats import decoding
from cscp_ros.msg import MissionStatus
from cscp_ros.nodes import topics
from support.bridge import Bench
from support.vehicles import FakeVehicle, threat, vehicle_keys


def setpoint_of(vehicle):
    position = vehicle.setpoints[-1].pose.position
    return [position.x, position.y, position.z]


@pytest.mark.parametrize(
    ("pose_type", "field", "reading", "qos"),
    [
        (PoseStamped, "data", lambda value: Float64(data=value), None),
        (Odometry, "data", lambda value: Float32(data=value), QoSProfile(depth=10)),
        (PoseStamped, "ranges[1]", lambda value: LaserScan(ranges=[0.0, value]), None),
    ],
)
def test_it_reads_only_at_the_site_and_reports_where_the_vehicle_really_was(
    system, pose_type, field, reading, qos
):
    keys = vehicle_keys("uav", origin=[2, 1], yaw=math.pi / 2, tolerance=1, reading_field=field)
    bench, vehicle = Bench(system, keys), FakeVehicle(system, keys, pose_type, reading, qos)
    system.wait(lambda: vehicle.setpoints and vehicle.position[2] == 3)
    assert setpoint_of(vehicle) == [0, 0, 3]
    assert vehicle.setpoints[-1].header.frame_id == "own"

    vehicle.stuck = True
    bench.order(1, (2, 5))
    system.wait(lambda: np.allclose(setpoint_of(vehicle), [4, 0, 3]))
    vehicle.position = np.array([4.0, 0, 0])  # Under the site, but on the ground.
    system.idle(1)
    assert not bench.answers
    vehicle.position = np.array([3.5, 0.25, 3])
    answer = bench.answer(1)

    assert np.allclose(decoding.points([answer.position]), [[1.75, 4.5]])
    assert answer.value == pytest.approx(threat((1.75, 4.5)), rel=1e-6)


def test_it_sends_nothing_before_a_pose_and_holds_when_the_mission_ends_in_mid_flight(system):
    keys = vehicle_keys("uav", altitude=None)
    bench, vehicle = Bench(system, keys, speed=1), FakeVehicle(system, keys)
    vehicle.silent, vehicle.position = True, np.array([1.0, 1, 7])
    system.wait(lambda: bench.health() == "nothing on /uav/pose")
    assert not vehicle.setpoints

    vehicle.silent = False
    bench.order(1, (10, 1))
    system.wait(lambda: vehicle.position[0] > 2)
    system.publisher(topics.STATUS).publish(MissionStatus(mission=1, state=MissionStatus.CANCELLED))
    system.wait(lambda: bench.health() == "holding")
    held, count = setpoint_of(vehicle), len(vehicle.setpoints)
    system.wait(lambda: len(vehicle.setpoints) > count + 20)

    assert setpoint_of(vehicle) == held
    assert (1.5 < held[0] < 9, held[1:]) == (True, [1, 7])
    topics_used = {
        name
        for name, _ in system.probe.get_publisher_names_and_types_by_node("uav_bridge", "/cscp")
    }
    assert {name for name in topics_used if name.startswith("/uav")} == {"/uav/setpoint"}
    assert not system.probe.get_client_names_and_types_by_node("uav_bridge", "/cscp")


def test_a_repeated_order_gets_the_same_answer_and_an_outdated_one_is_ignored(system):
    keys = vehicle_keys("uav")
    bench, vehicle = Bench(system, keys), FakeVehicle(system, keys)
    vehicle.value = lambda _: np.random.default_rng().normal()
    bench.order(5, (1, 1), mission=9)
    system.wait(lambda: len(bench.answers) > 2)
    assert len({each.measurements[0].value for each in bench.answers}) == 1

    bench.order(2, (3, 3), mission=4)  # The coordinator's wall clock stepped back.
    bench.answer(2)
    for round_index, mission in ((1, 4), (6, 9)):
        bench.order(round_index, (8, 8), mission=mission)
        system.idle(0.7)

    assert setpoint_of(vehicle) == [3, 3, 3]


def test_a_stamped_reading_that_the_driver_repeats_is_not_used_again(system):
    keys = vehicle_keys("uav", reading_field="temperature")
    frozen = Temperature(temperature=5.0)
    frozen.header.stamp.sec = 100
    bench = Bench(system, keys)
    vehicle = FakeVehicle(system, keys, reading=lambda _: frozen)
    system.wait(lambda: bench.health() == "holding")
    bench.order(1, (1, 1))
    system.wait(lambda: vehicle.position.tolist() == [1, 1, 3])
    system.idle(1)
    assert not bench.answers
    frozen.header.stamp.sec = 101
    assert bench.answer(1).value == 5


def test_a_field_that_the_reading_lacks_is_named_in_the_diagnostics(system):
    keys = vehicle_keys("uav", reading_field="ppm")
    bench = Bench(system, keys)
    FakeVehicle(system, keys)
    system.wait(lambda: "ppm" in bench.health())
    assert bench.health() == "/uav/reading: a Float64 has no field ppm"
