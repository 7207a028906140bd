"""Missions with real bridges, and vehicles, readings and clocks that go wrong."""

import math
from itertools import pairwise

import numpy as np
import pytest
from builtin_interfaces.msg import Time
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from cscp_ros.core.mission.record import SensorData
from cscp_ros.formats import decoding
from cscp_ros.loading import load_setup
from cscp_ros.msg import MissionStatus
from cscp_ros.nodes import encoding, topics
from support.ros import PEERS
from support.vehicles import scenario, start_fleet, threat, vehicle_keys

TWO = [vehicle_keys("ant"), vehicle_keys("bee", origin=[10, 0])]
ENDLESS = {"max_rounds": 100_000}


def came(record):
    return decoding.measurements(record).answered.tolist()


def replayed(document, rounds):
    """The belief that the recorded readings give, each taken once."""
    setup = load_setup(document)
    belief = setup.field.prior
    for record in rounds:
        belief = setup.field.update(
            belief, decoding.measurements(record).readings, record.time, record.round
        ).belief
    return belief


def test_a_fleet_converges_on_the_truth_keeping_out_and_apart(system):
    square = [[4, 4], [10, 4], [10, 10], [4, 10]]
    document = scenario(TWO, keep_out=[square], separation=3, stop={"max_rounds": 8})
    start_fleet(system, document)
    rounds, orders = system.collect(topics.ROUNDS), system.collect(topics.SENSOR_CONFIGURATION)

    result = system.run_mission()
    system.wait(lambda: len(rounds) == 9)

    assert result.plan.cost_variance < rounds[0].plan.cost_variance / 5
    for order in (each for each in orders if each.round):
        sites = decoding.points(order.sites)
        assert math.dist(*sites) >= 3
        assert not (sites >= 4).all(axis=1).any()
    for readings in map(decoding.measurements, rounds[1:]):
        assert readings.last_values == pytest.approx(
            [threat(p) for p in readings.positions], abs=0.2
        )
    stamps = [each.header.stamp.sec + each.header.stamp.nanosec / 1e9 for each in rounds]
    assert 0 < rounds[-1].time - rounds[1].time <= stamps[-1] - stamps[0]


FAULTS = {
    "late": ("speed", 0.001, 100.0),
    "silent": ("silent", True, False),
    "stuck": ("stuck", True, False),
    "NaN": ("value", lambda _: math.nan, threat),
}


def test_a_vehicle_that_fails_is_left_out_and_taken_back_when_it_recovers(system):
    _, bee = start_fleet(system, scenario(TWO, ENDLESS, timeout=3))
    rounds, orders = system.collect(topics.ROUNDS), system.collect(topics.SENSOR_CONFIGURATION)
    system.send_goal()

    for count, (attribute, broken, mended) in enumerate(FAULTS.values(), start=1):
        system.wait(
            lambda: len(rounds) > 2 and came(rounds[-1]) == came(rounds[-2]) == [True, True]
        )
        setattr(bee, attribute, broken)
        bee.position = bee.position + np.array([0, 0, 2])  # So that it is not at its site by luck.
        system.wait(lambda: [came(each) for each in rounds[-4:]] == [[True, False]] * 4)
        assert system.log("coordinator").count("bee did not answer") >= count
        last = rounds[-1].round
        sent = {(o.sites[1].x, o.sites[1].y) for o in orders if last - 3 <= o.round <= last}
        assert len(sent) == 1
        setattr(bee, attribute, mended)

    system.wait(lambda: came(rounds[-1]) == came(rounds[-2]) == [True, True])
    assert system.log("coordinator").count("bee is back") >= len(FAULTS)


def test_a_vehicle_that_misses_the_roll_call_joins_later_and_a_silent_fleet_fails(system):
    ant, bee = start_fleet(system, scenario(TWO, ENDLESS, timeout=2, outage=1))
    rounds = system.collect(topics.ROUNDS)
    bee.silent = True
    system.idle(2.5)
    handle = system.send_goal()
    system.wait(lambda: len(rounds) > 2)
    assert math.isnan(rounds[0].measurements[1].position.x)
    bee.silent = False
    system.wait(lambda: came(rounds[-1]) == [True, True])

    ant.silent = bee.silent = True
    result = system.finish(handle)[1]

    assert result.status.state == MissionStatus.FAILED
    assert "ant, bee" in result.status.message
    assert result.plan.round == result.status.round > 2


def test_no_reading_is_lost_when_the_estimator_is_killed(system):
    document = scenario(TWO, {"max_rounds": 8})
    system.common["service_timeout"] = 100
    start_fleet(system, document)
    rounds, beliefs = system.collect(topics.ROUNDS), system.collect(topics.BELIEF)
    handle = system.send_goal()
    system.wait(lambda: len(rounds) > 2)

    system.kill("estimator")
    system.start("estimator")
    system.finish(handle)
    system.wait(lambda: len(rounds) == 9 and beliefs and beliefs[-1].round == 8)

    assert all(came(each) == [True, True] for each in rounds[1:])
    assert np.array_equal(decoding.belief(beliefs[-1]).mean, replayed(document, rounds).mean)


def test_repeated_reordered_and_foreign_readings_are_never_counted_twice(system):
    document = scenario([], {"max_rounds": 5}, count=2)
    system.use(document)
    system.start("coordinator", *PEERS)
    rounds, beliefs = system.collect(topics.ROUNDS), system.collect(topics.BELIEF)
    output, sent = system.publisher(topics.MEASUREMENTS), []

    def answer(order):
        sites = decoding.points(order.sites) if order.round else np.zeros((2, 2))

        def batch(round_index, mission, values, frame=""):
            readings = SensorData.at_sites(round_index, order.time, sites, np.array(values))
            return encoding.measurements(readings, Header(frame_id=frame), mission)

        true = batch(order.round, order.mission, [threat(site) for site in sites])
        first_only, unknown = (
            batch(order.round, order.mission, [0, 0]),
            batch(order.round, order.mission, [9, 9]),
        )
        first_only.measurements = true.measurements[:1]
        for each in unknown.measurements:
            each.sensor += 2
        second_try = batch(order.round, order.mission, [9, 9])
        second_try.measurements = second_try.measurements[:1]
        noise = [batch(order.round, order.mission - 1, [9, 9]), batch(order.round + 1, 0, [9, 9])]
        noise += [batch(order.round, order.mission, [9, 9], "odom"), unknown]
        for message in (*noise, *reversed(sent), first_only, second_try, true, true):
            output.publish(message)
        sent.append(true)

    system.probe.create_subscription(
        topics.SENSOR_CONFIGURATION.type, topics.SENSOR_CONFIGURATION.name, answer, 10
    )
    system.wait(lambda: output.get_subscription_count())
    system.run_mission()
    system.wait(lambda: len(rounds) == 6 and beliefs and beliefs[-1].round == 5)

    for readings in map(decoding.measurements, rounds[1:]):
        assert readings.last_values.tolist() == [threat(place) for place in readings.positions]
    expected = replayed(document, rounds).covariance
    assert np.array_equal(decoding.belief(beliefs[-1]).covariance, expected)


def test_one_wild_reading_is_gated_and_a_lasting_change_is_believed_with_a_warning(system):
    ant, bee = start_fleet(system, scenario(TWO, ENDLESS))
    rounds, statuses = system.collect(topics.ROUNDS), system.collect(topics.STATUS)
    orders = system.collect(topics.SENSOR_CONFIGURATION)
    ant.value = lambda place: 500 if orders and orders[-1].round == 4 else threat(place)
    system.send_goal()
    system.wait(lambda: len(rounds) > 11)

    assert [(each.round, list(each.gated)) for each in rounds if each.gated] == [(4, [0])]
    assert "gated the wild reading 500 of sensor 0" in system.log("coordinator")
    assert not statuses[-1].warnings
    before = rounds[-1].plan.expected_cost
    assert before == pytest.approx(rounds[3].plan.expected_cost, rel=0.3)

    ant.value = bee.value = lambda place: threat(place) + 20
    system.wait(lambda: statuses[-1].warnings and rounds[-1].plan.expected_cost > 1.3 * before)
    assert "not to be trusted" in system.log("coordinator")


def test_the_filter_follows_a_simulated_clock_that_starts_late_pauses_and_jumps_back(system):
    system.common["use_sim_time"] = True
    ant, _ = start_fleet(system, scenario(TWO, ENDLESS))
    rounds = system.collect(topics.ROUNDS)
    clock, now = system.probe.create_publisher(Clock, "/clock", 10), []
    system.probe.create_timer(0.02, lambda: now and clock.publish(Clock(clock=Time(sec=now[-1]))))
    system.send_goal()

    for seconds, elapsed in ((None, 0), (5000, 0), (5030, 30), (10, 30), (17, 37)):
        now += [seconds] if seconds else []
        system.wait(lambda: rounds and rounds[-1].header.stamp.sec == (seconds or 0))  # noqa: B023
        seen, setpoints = len(rounds), len(ant.setpoints)
        system.wait(lambda: len(rounds) > seen + 2 and len(ant.setpoints) > setpoints)  # noqa: B023
        assert rounds[-1].time == elapsed

    assert all(later.time >= earlier.time for earlier, later in pairwise(rounds))
