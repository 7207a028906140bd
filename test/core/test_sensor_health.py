"""One bad sensor, and sites from which nothing comes."""

from collections import Counter

import numpy as np
import pytest

from cscp_ros import run_mission
from cscp_ros.in_process import beliefs
from cscp_ros.loading import load_setup
from support.faults import faulty_mission

WAREHOUSE = {"workspace.spacing": 0.5, "stop.report_regret": False}
SURVEY = {"stop": {"max_time": 40, "report_regret": False}, "placement.criterion": "crmi"}


def of_sensor_1(values, rounds=range(10**6)):
    def fault(index, readings):
        broken = (readings.sensors == 1) & (index in rounds)
        return np.where(broken, values(readings.values), readings.values)

    return fault


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "values",
    [lambda _: 0.0, lambda _: -9999.0, lambda _: 6.5, lambda true: 1000 * true],
    ids=["zero", "code", "plausible", "wrong unit"],
)
def test_a_bad_sensor_is_named_and_leaves_no_trace(values, seed):
    keys = {**WAREHOUSE, "seed": seed}
    result = faulty_mission("warehouse", keys, of_sensor_1(values), with_readings=True)
    assert result.status == "converged"
    assert [each.partition(":")[0] for each in result.warnings] == [
        "sensor 1 is set aside as faulty"
    ]
    setup = load_setup("warehouse", keys)
    belief = setup.field.prior
    for each in result.history:
        sound = each.readings[each.readings.sensors != 1]
        belief = setup.field.update(belief, sound, each.time, each.index).belief
    assert result.expected_cost == pytest.approx(setup.field.cost(belief, result.route).mean)
    np.testing.assert_allclose(list(beliefs(setup, result.history))[-1].mean, belief.mean)


def test_a_sensor_that_recovers_is_taken_back():
    keys = {**WAREHOUSE, "stop": {"max_rounds": 14, "report_regret": False}}
    result = faulty_mission("warehouse", keys, of_sensor_1(lambda _: 0.0, range(3, 8)), True)
    assert [each.index for each in result.history if each.excluded] == [5, 6, 7, 8, 9]
    assert not result.warnings
    assert not result.history[-1].gated.any()


@pytest.mark.parametrize("value", [0.0, -9999.0])
def test_a_sensor_stuck_in_flight_is_named_and_grounded(value):
    result = faulty_mission("plume", SURVEY, of_sensor_1(lambda _: value), with_readings=True)
    assert f"sensor 1 is set aside as faulty: stuck at {value:g}" in result.warnings[0]
    assert [track.length > 0 for track in result.history[-1].tracks] == [True, False, True]


def test_clean_air_that_reads_exactly_zero_is_no_fault():
    result = faulty_mission("plume", SURVEY, lambda _, values: np.where(values < 1.5, 0, values))
    assert sum(each["value"] == 0 for each in result.readings) > 30
    assert not any(each.excluded for each in result.history)


def test_coarse_readings_are_no_fault():
    result = faulty_mission("warehouse", WAREHOUSE, lambda _, values: np.round(values * 2) / 2)
    assert not any(each.excluded for each in result.history)


def test_a_dead_spot_is_not_ordered_for_ever():
    keys = {"sensors.count": 1, "stop": {"max_rounds": 60, "report_regret": False}}
    spot = run_mission("paper", {**keys, "stop.max_rounds": 1}).history[1].positions[0]

    def dead_there(_, readings):
        return np.where((readings.points == spot).all(axis=1), np.nan, readings.values)

    result = faulty_mission("paper", keys, dead_there, with_readings=True)
    assert Counter(tuple(each.positions[0]) for each in result.history[1:])[tuple(spot)] <= 5
    assert result.cost_variance < 1
