from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.stats import kstest

from cscp_ros import run_mission
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.model import Update
from cscp_ros.core.mission.model_check import ModelCheck
from cscp_ros.core.mission.progress import Progress
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.loading import load_setup
from support import reference
from support.faults import faulty_mission
from support.worlds import DYNAMICS, random_belief, random_setup, seeds

FORTY_ROUNDS = {"stop": {"max_rounds": 40, "report_regret": False}}


def mission_with(fault):
    """The paper's example, with ``fault(round, values)`` in place of the true readings."""
    return faulty_mission("paper", FORTY_ROUNDS, fault)


@settings(max_examples=20)
@given(seed=seeds)
def test_the_estimator_is_a_kalman_filter_on_the_field(seed):
    setup, random = random_setup(seed, DYNAMICS[seed % 5]), np.random.default_rng(seed)
    field, belief = setup.field, replace(random_belief(seed, setup.field.basis.size), time=1.0)
    points, values = random.uniform(0, 2, (4, 2)), random.normal(4, 1, 4)
    points[2], values[3] = np.nan, 3.4e38
    after = field.update(belief, Readings.one_each(1.3, points, values), 1.3, 7).belief

    step, rest = field.dynamics.over(0.3), field.dynamics.mean
    matrix = step.matrix(np.eye(field.basis.size)).T
    mean, spread = reference.kalman_predict(
        belief.mean - rest, belief.covariance, matrix, step.noise
    )
    rows = reference.basis_matrix(field.basis.centers, field.basis.widths, points[:2])
    residuals = values[:2] - field.offset - rows @ (mean + rest)
    mean, spread = reference.kalman_update(mean + rest, spread, rows, residuals, 0.1 * np.eye(2))
    assert (after.round, after.time) == (7, 1.3)
    np.testing.assert_allclose(after.mean, mean, atol=1e-9)
    np.testing.assert_allclose(after.covariance, spread, atol=1e-9)


def test_under_the_model_innovations_are_independent_standard_normals():
    setup, points = load_setup("paper", {"simulation": None}), np.array([[0, 0], [0.05, 0]])
    prior, random = setup.field.prior, np.random.default_rng(0)
    innovations = []
    for state in prior.draw(400, random):
        values = setup.field.threat(state, points) + random.normal(0, 0.1**0.5, 2)
        innovations.append(
            setup.field.update(prior, Readings.one_each(0, points, values), 0, 1).innovations
        )
    assert kstest(np.ravel(innovations), "norm").pvalue > 0.01
    assert abs(np.corrcoef(np.transpose(innovations))[0, 1]) < 0.15


def test_false_alarms_are_rare():
    alarms, belief = 0, Belief(np.zeros(1), np.eye(1))
    for mission in np.random.default_rng(0).standard_normal((400, 50, 4)):
        check = ModelCheck(6.0)
        for innovations in mission:
            check.observe(
                Update(belief, innovations, np.abs(innovations) > check.gate), np.arange(4)
            )
        alarms += bool(check.warnings)
    assert alarms <= 4


def test_honest_missions_gate_nothing_and_raise_no_warning():
    for seed in range(10):
        result = run_mission("paper", {**FORTY_ROUNDS, "simulation": None, "seed": seed})
        assert not result.warnings
        assert not any(each.gated_sensors for each in result.history)


@pytest.mark.parametrize("wild", [1e4, -80, 1e29])
def test_one_wild_reading_counts_as_a_missing_one(wild):
    gated, missing = (
        mission_with(lambda index, values, v=value: values + np.array([0, v if index == 20 else 0]))
        for value in (wild, np.nan)
    )
    assert [(each.index, each.gated_sensors) for each in gated.history if each.gated_sensors] == [
        (20, (1,))
    ]
    assert "gated" in Progress(in_flight=False).line(gated.history[20])
    assert (gated.expected_cost, gated.warnings) == (missing.expected_cost, [])


def test_wild_readings_that_persist_are_believed_with_a_warning():
    honest = mission_with(lambda _, values: values)
    risen = mission_with(lambda index, values: values + 20 * (index >= 20))
    assert sum(len(each.gated_sensors) for each in risen.history) == 2
    assert risen.expected_cost > honest.expected_cost + 10
    assert "since round 21" in risen.warnings[0]


def test_noise_well_above_the_models_raises_the_warning():
    assert run_mission("paper", {**FORTY_ROUNDS, "simulation.noise_scale": 2.5}).warnings


def test_a_mission_with_no_readings_at_all_keeps_its_prior():
    result = mission_with(lambda _, values: values * np.nan)
    assert (result.status, result.measurements) == ("max_rounds", 0)
    assert result.expected_cost == pytest.approx(4)
