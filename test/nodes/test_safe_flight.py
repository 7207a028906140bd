"""What keeps a drone safe, with real bridges. test/core/test_sortie.py has the finer points."""

import math
import time

import numpy as np
import pytest
from sensor_msgs.msg import BatteryState, Temperature
from std_srvs.srv import Trigger

from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.sites import inside
from cscp_ros.formats import decoding
from cscp_ros.msg import SensorReport
from cscp_ros.nodes import topics
from support.bridge import Bench
from support.command import launch_cscp, result_of
from support.vehicles import FakeVehicle, scenario, start_fleet, threat, vehicle_keys

WALL = [[4, -1], [6, -1], [6, 7], [4, 7]]


def places_of(vehicle):
    return vehicle.mount.to_workspace(decoding.points([s.pose.position for s in vehicle.setpoints]))


def test_setpoints_go_round_a_keep_out_area_at_the_speed_and_stop_with_the_pose(system):
    keys = vehicle_keys("uav", origin=[1, 1])
    bench = Bench(system, keys, speed=6, margin=0.6, keep_out=[WALL])
    vehicle = FakeVehicle(system, keys)
    bench.order(1, (9, 1))
    system.wait(lambda: vehicle.place[1] > 3)

    vehicle.silent = True
    system.wait(lambda: bench.health() == "nothing on /uav/pose")
    count = len(vehicle.setpoints)
    system.idle(0.5)
    assert len(vehicle.setpoints) == count
    vehicle.silent = False
    assert decoding.points([bench.answer(1).position]) == pytest.approx(np.array([[9, 1]]), abs=0.2)

    places = places_of(vehicle)
    stamps = [each.header.stamp.sec + each.header.stamp.nanosec / 1e9 for each in vehicle.setpoints]
    assert not inside(np.array(WALL), places).any() and places[:, 1].max() > 7.3
    assert Route.at_speed(places, 0, 6).duration <= stamps[-1] - stamps[0]

    bench.order(2, (5, 3))  # In the keep-out area.
    assert math.isnan(bench.answer(2).value)


def test_two_drones_that_swap_places_keep_apart(system):
    two = [vehicle_keys("ant", origin=[1, 5]), vehicle_keys("bee", origin=[9, 5])]
    bench = Bench(system, *two, speed=6, margin=0.5, separation=2)
    ant, bee = (FakeVehicle(system, keys) for keys in two)
    system.wait(lambda: {each.sensor for each in bench.reports} == {0, 1} and ant.position[2] == 3)
    gaps = []
    system.probe.create_timer(0.04, lambda: gaps.append(math.dist(ant.place, bee.place)))
    bench.order(1, (9, 5), (1, 5))
    system.wait(lambda: ant.place[0] > 8.5 and bee.place[0] < 1.5)
    assert min(gaps) >= 2


def test_readings_in_flight_go_with_the_pose_at_their_stamp_scaled_and_in_mission_time(system):
    keys = vehicle_keys("uav", reading_field="temperature", reading_scale=2, reading_offset=-1)
    bench, taken = Bench(system, keys, speed=3, rate=10), []

    def a_second_late(x):
        taken.append(Temperature(temperature=(x + 1) / 2))
        # The first is made only to learn the type, before there is a vehicle.
        now = system.probe.get_clock().now().to_msg()
        taken[-1].header.stamp = vehicle.stamp if len(taken) > 1 else now
        return taken[max(len(taken) - 25, 0)]

    vehicle = FakeVehicle(system, keys, reading=a_second_late, is_stamped=True)
    vehicle.value = lambda place: place[0]
    system.wait(lambda: bench.reports and vehicle.position[2] == 3)
    assert bench.reports[0].mission == 0
    bench.fly(1, Route.at_speed([[0, 0], [8, 0]], 100, speed=3))

    def readings():
        ours = [decoding.sensor_report(each) for each in bench.reports if each.mission == 1]
        rows = np.vstack([np.empty((0, 4)), *(np.c_[r.track.rows(), r.values] for r in ours)])
        return rows[~np.isnan(rows[:, 3])]

    system.wait(lambda: (readings()[:, 3] == 8).any())
    times, xs, _, values = readings().T
    assert ((values > 1) & (values < 7)).sum() > 5
    assert xs == pytest.approx(values, abs=0.1)
    assert times[values > 1].min() > 100 and times.max() < bench.mission_time


def test_a_reading_stamped_a_minute_ago_is_not_credited_to_the_site(system):
    keys, age = vehicle_keys("uav", reading_field="temperature"), [60]

    def stamped(value):
        reading = Temperature(temperature=value)
        reading.header.stamp.sec = int(time.time()) - age[0]
        return reading

    bench = Bench(system, keys)
    FakeVehicle(system, keys, reading=stamped)
    bench.order(1, (3, 3))
    system.wait(lambda: "s ago; is its clock wrong?" in bench.health())
    system.idle(1)
    assert not bench.answers
    age[0] = 0
    assert bench.answer(1).value == pytest.approx(threat((3, 3)))


def test_a_hold_and_the_way_home_outlast_restarts(system):
    keys = vehicle_keys("uav", origin=[1, 1])
    bench, vehicle = Bench(system, keys), FakeVehicle(system, keys)
    system.start("fleet_manager")
    bench.order(1, (5, 5))
    bench.answer(1)
    system.wait(lambda: system.call(Trigger, "fleet/hold").success)
    system.wait(lambda: bench.state() == SensorReport.HOLDING)

    system.kill("uav_bridge")
    system.kill("fleet_manager")
    system.idle(0.3)
    bench.reports.clear()
    bench.order(2, (9, 9))
    bench.start()
    system.wait(lambda: len(bench.reports) > 5)
    assert {each.state for each in bench.reports} == {SensorReport.HOLDING}
    assert vehicle.place == pytest.approx([5, 5], abs=0.2)

    system.start("fleet_manager")
    system.call(Trigger, "fleet/resume")
    bench.answer(2)
    system.call(Trigger, "fleet/return")
    system.wait(lambda: math.dist(vehicle.place, (1, 1)) < 0.1)
    assert bench.state() == SensorReport.RETURNING


def test_a_drone_with_a_low_battery_goes_home_and_the_mission_goes_on(system):
    two = [vehicle_keys("ant"), vehicle_keys("bee", origin=[10, 0])]
    _, bee = start_fleet(system, scenario(two, {"max_rounds": 100_000}, timeout=1000))
    rounds = system.collect(topics.ROUNDS)
    system.send_goal()
    system.wait(lambda: len(rounds) > 2)

    battery = system.probe.create_publisher(BatteryState, "/bee/battery", 1)
    system.probe.create_timer(0.2, lambda: battery.publish(BatteryState(percentage=0.2)))
    system.wait(lambda: "bee is returning" in system.log("coordinator"))
    seen = len(rounds)
    system.wait(lambda: len(rounds) > seen + 2 and math.dist(bee.place, (10, 0)) < 0.1)
    assert [math.isnan(each.value) for each in rounds[-1].measurements] == [False, True]
    assert "its battery is low" in system.log("bee_bridge")


def test_a_simulated_fleet_ends_where_a_real_vehicle_answers(system):
    keys = vehicle_keys("uav")
    system.use(scenario([keys]))
    FakeVehicle(system, keys)
    system.start("simulated_fleet")
    assert system.exit_status("simulated_fleet") == 2
    assert "publishes on /uav/pose, so a real vehicle may be there" in system.log("simulated_fleet")


def test_the_demonstration_in_format_2_surveys_inside_its_fence(system):
    hurry = ["stop.regret=null", "stop.max_time=15", "stop.report_regret=false"]
    keys = [part for key in hurry for part in ("--set", key)]
    launch_cscp(
        system, "run", "run", "fleet_survey", "--ros", "--simulate-vehicles", "--json", *keys
    )
    system.exit_status("run")
    result = result_of(system, "run")

    sensors = result["scenario"]["sensors"]
    places = np.vstack(result["tracks"])[:, 1:]
    assert result["measurements"] > 15 and np.ptp(places, axis=0).max() > 15
    assert inside(np.array(sensors["fence"]), places).all()
    assert not any(inside(np.array(area), places).any() for area in sensors["keep_out"])
