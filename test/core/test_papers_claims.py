"""Whole missions, over many seeds."""

import numpy as np
import pytest

from cscp_ros import run_mission
from cscp_ros.in_process import simulate
from cscp_ros.loading import load_setup
from cscp_ros.simulation.scoring import exposure


def missions(count, keys):
    keys = {"stop.report_regret": False, **keys}
    return [run_mission("paper", {**keys, "seed": seed}) for seed in range(count)]


def test_the_realised_cost_lies_in_the_90_percent_interval_85_to_95_times_in_100():
    covered = []
    for seed in range(200):
        setup = load_setup("paper", {"simulation": None, "stop.report_regret": False, "seed": seed})
        result = simulate(setup)
        realised = exposure(setup, setup.world, result.route)
        covered.append(abs(realised - result.expected_cost) <= 1.645 * result.cost_variance**0.5)
    assert 0.85 <= np.mean(covered) <= 0.95


def test_crmi_needs_at_most_16_rounds_and_smi_nearly_twice_as_many():
    crmi, smi = (missions(40, {"placement.criterion": each}) for each in ("crmi", "smi"))
    assert {result.status for result in crmi + smi} == {"converged"}
    crmi, smi = (np.median([result.rounds for result in each]) for each in (crmi, smi))
    assert crmi <= 16
    assert smi >= 1.8 * crmi


def test_the_travel_charge_saves_a_fifth_of_the_travel():
    # The paper's rule for the width scales it with the lattice's spacing.
    keys = {"workspace.points": [11, 11], "sensors.count": 3, "simulation": None}
    keys |= {"field.basis": {"points": [7, 7], "width": 0.1263977 * 4 / 6}}
    free, charged = (missions(20, {**keys, "placement.travel_weight": w}) for w in (0, 0.1))
    assert {result.status for result in free + charged} == {"converged"}
    free, charged = (np.median([r.sensor_travel for r in each]) for each in (free, charged))
    assert charged <= 0.8 * free


@pytest.mark.parametrize("criterion", ["smi", "random"])
def test_the_truth_is_the_same_whatever_the_placement(criterion):
    keys = {"simulation": None, "stop.max_rounds": 5}
    first, other = (
        missions(1, {**keys, **more})[0].score.truths
        for more in ({}, {"placement.criterion": criterion, "sensors.count": 3})
    )
    assert all(np.array_equal(a.state, b.state) for a, b in zip(first, other, strict=True))
