import json

import numpy as np
import pytest
from hypothesis import given

from cscp_ros import Belief, InputError, UnscentedKalmanFilter
from cscp_ros.core.field.dynamics import Transition
from cscp_ros.core.field.linear_maps import Dense
from cscp_ros.core.field.unscented import LinearMeasurement
from support import reference, shared
from support.worlds import random_belief, seeds

ukf = UnscentedKalmanFilter()


def linear_model(matrix, rows, offset, as_functions):
    """As plain functions, which get sigma points, or as the objects that skip them."""
    if as_functions:
        return (lambda state: matrix @ state), (lambda state: offset + rows @ state)
    return Transition(Dense(matrix), None, np.zeros(len(matrix))), LinearMeasurement(rows, offset)


def assert_close(belief, mean, covariance, tolerance):
    np.testing.assert_allclose(belief.mean, mean, rtol=0, atol=tolerance)
    np.testing.assert_allclose(belief.covariance, covariance, rtol=0, atol=tolerance)


@pytest.mark.parametrize("as_functions", [True, False])
@given(seed=seeds)
def test_on_a_linear_model_it_is_the_kalman_filter(as_functions, seed):
    """rlabbe/filterpy#172: without fresh sigma points, the update misses the process noise."""
    random, size, sensors = np.random.default_rng(seed), 1 + seed % 6, 1 + seed % 4
    matrix, rows = random.normal(size=(size, size)) / 2, random.normal(size=(sensors, size))
    process, measurement = linear_model(matrix, rows, 1.0, as_functions)
    drift, noise = random_belief(1, size).covariance, random_belief(2, sensors).covariance
    belief = random_belief(seed, size)
    mean, covariance = belief.mean, belief.covariance
    for readings in random.normal(size=(4, sensors)):
        belief = ukf.update(ukf.predict(belief, process, drift), readings, measurement, noise)
        mean, covariance = reference.kalman_predict(mean, covariance, matrix, drift)
        residuals = readings - 1 - rows @ mean
        mean, covariance = reference.kalman_update(mean, covariance, rows, residuals, noise)
    assert_close(belief, mean, covariance, 1e-9)


def pendulum(state):
    return state + 0.1 * np.array([state[1], -np.sin(state[0]), -0.1 * state[2] ** 3])


def sightings(state):
    return np.array([np.sin(state[0]), np.hypot(state[1], 2 + state[2])])


@pytest.mark.parametrize("spread", [(1.0, 2.0, 0.0), (0.5, 2.0, 1.0), (1.0, 0.0, 2.0)])
def test_on_a_nonlinear_model_it_agrees_with_filterpy(spread):
    kalman = pytest.importorskip("filterpy.kalman")
    points = kalman.MerweScaledSigmaPoints(3, *spread)
    theirs = kalman.UnscentedKalmanFilter(3, 2, 0.1, sightings, lambda x, _: pendulum(x), points)
    ours, belief = UnscentedKalmanFilter(*spread), Belief(np.array([1.0, 0, 0.5]), np.eye(3) / 4)
    theirs.x, theirs.P, theirs.Q, theirs.R = belief.mean, np.eye(3) / 4, np.eye(3) / 99, np.eye(2)
    for readings in np.random.default_rng(0).normal([0.5, 2], 0.3, (30, 2)):
        theirs.predict()
        theirs.sigmas_f = points.sigma_points(theirs.x, theirs.P)  # Older versions do not redraw.
        theirs.update(readings)
        belief = ours.update(ours.predict(belief, pendulum, 1 / 99), readings, sightings, 1.0)
        assert_close(belief, theirs.x, theirs.P, 1e-10)


@pytest.mark.parametrize("as_functions", [True, False])
def test_it_reproduces_the_run_of_the_authors_filter(as_functions):
    run = json.loads(shared("reference/authors_ukf_run.json").read_text())
    centers, grid = np.array(run["basis_centres"]), np.array(run["grid_coordinates"])
    basis = reference.basis_matrix(centers, np.sqrt(run["basis_spread"]), grid)
    belief = Belief(np.array(run["prior_mean"], float), run["prior_cov_diag"] * np.eye(25))
    for step in run["iterations"]:
        rows = basis[np.array(step["sensor_config"]) - 1]
        process, measurement = linear_model(np.array(run["A"]), rows, run["offset"], as_functions)
        belief = ukf.predict(belief, process, run["Q_diag"])
        belief = ukf.update(belief, step["z"], measurement, run["R_diag"])
        # Their alpha of 1e-3 costs them digits; a plain Kalman filter differs from them as much.
        assert_close(belief, step["posterior_mean"], step["posterior_cov"], 1e-6)


@pytest.mark.parametrize("as_functions", [True, False])
def test_the_covariance_stays_positive_definite_over_10000_sharp_updates(as_functions):
    """rlabbe/filterpy#62."""
    random, centers = np.random.default_rng(0), np.array([[x, 0.0] for x in range(5)])
    belief, turn = Belief(np.zeros(5), 1e4 * np.eye(5)), np.roll(np.eye(5), 1, axis=0)
    for points in random.uniform(0, 4, (10_000, 2, 2)):
        rows = reference.basis_matrix(centers, 1.5, points)
        process, measurement = linear_model(turn, rows, 0.0, as_functions)
        belief = ukf.update(ukf.predict(belief, process, 0.0), [0, 0], measurement, 1e-8)
        assert np.array_equal(belief.covariance, belief.covariance.T)
        assert np.linalg.eigvalsh(belief.covariance)[0] > 0


def test_the_default_weights_keep_digits_that_a_tiny_alpha_loses():
    """cra-ros-pkg/robot_localization#778."""
    belief = Belief(np.array([5e6 + 0.1, 4e5 + 0.7]), np.array([[0.02, 0.01], [0.01, 0.03]]))

    def error(chosen):
        after = chosen.predict(belief, lambda state: 1.1 * state, 0.0)
        return np.abs(after.mean - 1.1 * belief.mean).max()

    assert error(ukf) < 1e-8
    assert error(UnscentedKalmanFilter(alpha=1e-3)) > 1e-6


@pytest.mark.parametrize("as_functions", [True, False])
@pytest.mark.parametrize("missing", [None, np.nan, np.inf])
def test_a_missing_reading_is_skipped(as_functions, missing):
    belief, rows = random_belief(0, 3), np.array([[1.0, 2, 0], [0, 1, 1], [3, 0, 1]])
    _, measurement = linear_model(np.eye(3), rows, 0.0, as_functions)
    after = ukf.update(belief, [1.0, missing, 2.0], measurement, [0.1, 0.2, 0.3])
    residuals, noise = [1, 2] - rows[::2] @ belief.mean, np.diag([0.1, 0.3])
    expected = reference.kalman_update(belief.mean, belief.covariance, rows[::2], residuals, noise)
    assert_close(after, *expected, 1e-12)
    assert ukf.update(belief, [missing] * 3, measurement, 0.1) is belief


def test_a_state_that_is_known_exactly_stays_so():
    belief = Belief(np.array([1.0, 2.0]), np.diag([0.0, 4.0]))
    after = ukf.update(belief, 5.0, lambda state: state.sum(), 4.0)
    assert_close(after, [1, 3], np.diag([0, 2]), 1e-12)


def test_a_function_or_noise_of_the_wrong_size_is_refused():
    belief = random_belief(0, 3)
    with pytest.raises(InputError, match="gave 2 values in place of 3"):
        ukf.predict(belief, lambda state: state[:2], 0.1)
    with pytest.raises(InputError, match="noise has shape"):
        ukf.predict(belief, lambda state: state, [0.1, 0.1])


def test_a_function_that_gives_nan_is_refused():
    with pytest.raises(InputError, match="not finite"):
        ukf.update(random_belief(0, 3), 1.0, lambda state: np.nan, 0.1)


@pytest.mark.parametrize("spread", [{"alpha": 0.0}, {"kappa": -3.0}])
def test_sigma_points_with_no_spread_are_refused(spread):
    with pytest.raises(InputError, match="alpha"):
        UnscentedKalmanFilter(**spread).predict(random_belief(0, 3), lambda state: state, 0.1)
