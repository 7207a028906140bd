"""Slow sensors, fast sensors, and sensors with noise of their own."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.integrate import solve_ivp

from cscp_ros import run_mission
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Noise, Readings
from cscp_ros.core.sensing.response import Compensator, Response
from cscp_ros.in_process import complete
from cscp_ros.loading import load_setup
from support.worlds import seeds

YARD = {
    "format": 2,
    "workspace": {"x": [0, 60], "y": [0, 60]},
    "actor": {"start": [3, 5], "goal": [57, 52], "speed": 2},
    "field": {"basis": {"points": [6, 6], "width": 8}, "prior": {"mean": 3, "variance": 2}},
    "sensors": {"count": 2, "speed": 4, "rate": 2, "noise_variance": 0.05, "lag": 3},
    "placement": {"criterion": "crmi"},
    "stop": {"max_time": 20, "report_regret": False},
}


def flown(setup, leg):
    """The rounds of both sensors along one leg, and what a perfect slow sensor reads there."""
    sensors = setup.simulated_sensors()
    rounds = [complete(sensors.measure(i, 5.0 * i, [leg, leg])) for i in (1, 2, 3)]

    def threat(time):
        return setup.world.at(leg.at([time]), np.array([time]))

    solved = solve_ivp(
        lambda t, y: (threat(t) - y) / 3, (0, 15), threat(0), dense_output=True, max_step=0.1
    )
    return rounds, solved.sol


@settings(max_examples=5)
@given(seed=seeds)
def test_the_lag_is_simulated_by_its_equation_and_compensated_exactly(seed):
    setup = load_setup(YARD, {"seed": seed, "simulation.noise_scale": 0})
    leg = Route.at_speed([[3, 5], *np.random.default_rng(seed).uniform(0, 60, (4, 2))], 0, 4)
    rounds, slow = flown(setup, leg)
    compensator = Compensator(setup.settings().response)
    for data in rounds:
        assert data.readings.values == pytest.approx(slow(data.readings.times)[0], abs=0.01)
        clean = compensator.apply(data.readings, data.tracks)
        clean = clean[clean.usable]
        means = setup.field.threat(setup.world.truth(0).state, clean.footprints).mean(axis=1)
        assert clean.values == pytest.approx(means, abs=0.03)
    assert len(clean) == len(data.readings)


@pytest.mark.parametrize("rate", [2, None], ids=["in flight", "at sites"])
def test_with_a_stated_lag_the_cost_is_as_sure_as_it_says(rate):
    keys = {"sensors.rate": rate, "stop.max_time": 20 if rate else 100}
    results = [run_mission(YARD, {**keys, "seed": seed}) for seed in range(8)]
    errors = [(r.true_cost - r.expected_cost) / r.cost_variance**0.5 for r in results]
    assert np.sqrt(np.mean(np.square(errors))) < 1.5
    assert all(r.cost_variance < r.history[0].plan.cost_variance / 2 for r in results)


def test_fifty_readings_in_a_second_count_as_one():
    field = load_setup(YARD).field

    def variance_after(count):
        times = np.linspace(0.6, 1, count)
        readings = Readings(
            np.zeros(count, int), times, np.full((count, 2), 30.0), np.full(count, 7.0)
        )
        return field.update(field.prior, readings, 1.0, 1).belief.covariance

    np.testing.assert_allclose(variance_after(50), variance_after(1), atol=1e-12)


def test_a_noisier_sensor_counts_for_less():
    field, places = load_setup(YARD).field, np.full((2, 2), 30.0)
    response = Response(Noise(0.05), [None, Noise(0.45)], floor=1)
    readings = Compensator(response).apply(Readings.one_each(0, places, np.array([9.0, 10.0])), [])
    belief = field.update(field.prior, readings, 0, 1).belief
    assert field.threat(belief.mean, places[0]) == pytest.approx(9.1, abs=0.01)


@pytest.mark.parametrize("value", [-0.3, 0.0, 0.5, 4.0, 300.0])
def test_on_a_log_scale_the_filter_agrees_with_quadrature(value):
    one = {"scale": "log", "floor": 0.1, "offset": 0, "prior": {"mean": 1, "variance": 4}}
    one["basis"] = {"centers": [[30, 30]], "width": 8}
    field = load_setup(YARD, {"field": one, "sensors.noise_fraction": 0.1}).field
    reading = Readings.one_each(0, np.full((1, 2), 30.0), np.array([value]))
    belief = field.update(field.prior, reading, 0, 1).belief

    logs = np.linspace(-12, 12, 100_001)
    noise = 0.05 + (0.1 * np.exp(logs)) ** 2
    density = (
        np.exp(-((logs - 1) ** 2) / 8 - (value - np.exp(logs)) ** 2 / (2 * noise)) / noise**0.5
    )
    mean = np.average(logs, weights=density)
    deviation = np.average((logs - mean) ** 2, weights=density) ** 0.5
    assert belief.mean[0] == pytest.approx(mean, abs=deviation)
    assert 0.4 < belief.covariance[0, 0] ** 0.5 / deviation < 2
