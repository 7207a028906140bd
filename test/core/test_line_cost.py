"""The cost of a timed route under a basis model, against simulating the field."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.linalg import expm

from cscp_ros.core.field.advection import transport_dynamics
from cscp_ros.core.field.basis import LatticeBasis
from cscp_ros.core.field.basis_threats import BasisThreats
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.line_cost import line_cost, sensitivities
from cscp_ros.core.routes.route import Route

BASIS = LatticeBasis(np.linspace(0, 6, 4), np.linspace(0, 4, 3), 1.3)
ROUTE = Route(np.array([[0.0, 0], [3, 4], [3, 4], [6, 0]]), 10 + np.array([0, 2.5, 5.5, 8]))
ENVIRONMENTS = {"still": (0, 0, 0), "noisy": (0, 0, 0.03), "windy": (0.4, 0.1, 0.08)}


def situation(environment, is_log=False, floor=1e-3, mean=1.0):
    wind, decay, noise = ENVIRONMENTS[environment]
    generator, size = np.random.default_rng(0), BASIS.size
    dynamics = transport_dynamics(
        BASIS, 0, np.array([wind, 0]), decay, noise * np.eye(size), np.full(size, mean / 2)
    )
    root = generator.normal(0, 0.1, (size, size))
    belief = Belief(generator.normal(mean, 0.3, size), root @ root.T, time=10.0)
    fields = {"offset": 0.5, "floor": floor, "speed": 2.0, "is_log": is_log}
    return SimpleNamespace(basis=BASIS, dynamics=dynamics, **fields), belief


def simulate(model, belief, count=8000, steps=80):
    """Each run's first state, its cost, and its threat at the end."""
    generator, step = np.random.default_rng(1), ROUTE.duration / steps
    first = states = belief.draw(count, generator)
    costs = np.zeros(count)
    for index in range(steps):
        move = model.dynamics.over(step if index else step / 2)
        states = move(states)
        if model.dynamics.is_noisy:
            states += generator.standard_normal(states.shape) @ np.linalg.cholesky(move.noise).T
        threats = model.offset + states @ BASIS.at(ROUTE.at(10 + (index + 0.5) * step))
        threats = np.exp(threats) if model.is_log else threats
        costs += model.speed * step * np.maximum(threats, model.floor)
    return first, costs, threats


@pytest.mark.parametrize("environment", ENVIRONMENTS)
@pytest.mark.parametrize(
    ("is_log", "floor", "mean"), [(False, 1e-3, 1), (False, 0.6, 0), (True, 1e-3, 0), (True, 2, 0)]
)
def test_the_moments_are_those_of_simulated_drives(environment, is_log, floor, mean):
    model, belief = situation(environment, is_log, floor, mean)
    cost, costs = line_cost(model, belief, ROUTE), simulate(model, belief)[1]
    assert cost.mean == pytest.approx(costs.mean(), rel=0.01)
    assert cost.variance == pytest.approx(costs.var(), rel=0.1 if is_log else 0.06)


@pytest.mark.parametrize("environment", ["noisy", "windy"])
def test_the_variance_floor_is_what_remains_when_the_state_is_known(environment):
    model, belief = situation(environment, mean=3)
    known = Belief(belief.mean, 0 * belief.covariance, belief.time)
    floor = line_cost(model, belief, ROUTE).variance_floor
    assert floor == pytest.approx(simulate(model, known)[1].var(), rel=0.05)


@pytest.mark.parametrize(
    ("environment", "is_log", "mean"),
    [("still", False, 0), ("still", True, 0), ("windy", False, 3)],
)
def test_sensitivities_are_the_regression_of_cost_on_the_state(environment, is_log, mean):
    model, belief = situation(environment, is_log, 0.6, mean)
    states, costs, _ = simulate(model, belief, count=12_000)
    covariances = (states - states.mean(axis=0)).T @ costs / len(costs)
    point = Route(ROUTE.points[:1], ROUTE.times[:1])
    nothing, gradient = sensitivities(model, belief, [point, ROUTE])
    assert not nothing.any()
    assert np.abs(belief.covariance @ gradient - covariances).max() < 0.06 * covariances.max()


def test_a_route_from_the_past_departs_now():
    model, belief = situation("windy")
    earlier = Route(ROUTE.points, ROUTE.times - 7)
    assert line_cost(model, belief, earlier).mean == pytest.approx(
        line_cost(model, belief, ROUTE).mean
    )
    assert np.allclose(*sensitivities(model, belief, [earlier, ROUTE]))


def test_a_log_forecast_is_the_mean_threat():
    model, belief = situation("windy", is_log=True, mean=0)
    forecast = BasisThreats(model, belief.mean[None], 10, belief.covariance)
    time = np.array([17.95])
    (x,), (y,) = ROUTE.at(time).T
    on_lattice = forecast.on_lattice(np.array([x]), np.array([y]), time, slice(1)).item()
    assert on_lattice == pytest.approx(forecast.at(ROUTE.at(time), time).item())
    assert on_lattice == pytest.approx(simulate(model, belief)[2].mean(), rel=0.03)


def test_fields_evolve_by_the_exponential_of_the_dynamics():
    model, belief = situation("windy")
    generator, dynamics = np.random.default_rng(3), model.dynamics
    states, points = belief.draw(3, generator), generator.uniform(0, 4, (20, 2))
    times = generator.uniform(10, 40, 20)
    rates = np.kron(dynamics.up, np.eye(4)) + np.kron(np.eye(3), dynamics.across)
    exact = [
        0.5 + (dynamics.mean + (states - dynamics.mean) @ expm(rates * (t - 10)).T) @ BASIS.at(p)
        for p, t in zip(points, times, strict=True)
    ]
    assert (
        pytest.approx(np.array(exact), rel=2e-3)
        == BasisThreats(model, states, 10).at(points, times).T
    )
