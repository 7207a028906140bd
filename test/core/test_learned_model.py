"""The learned model, through the interface that a mission uses."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cscp_ros.core.errors import InputError
from cscp_ros.core.field.learned import pooling
from cscp_ros.core.mission.model_check import ModelCheck
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Noise, Readings
from support.surveys import flown, hills, model, surveyed

ROUTE = Route.at_speed([[20, 40], [150, 200], [300, 250]], 80, 2)
AXIS = np.linspace(0, 320, 17)
POINTS = np.stack(np.meshgrid(AXIS, AXIS), axis=-1).reshape(-1, 2)


@cache
def belief_of_hills():
    return surveyed(model(), hills, 8)[-1].belief


def flat(points, times):
    return np.full(len(points), 3.0)


def peak(points, times):
    return 300 * np.exp(-np.square(points - [200, 200]).sum(axis=1) / 2 / 25**2)


def forecast(field, belief, points=POINTS):
    return field.forecast(belief).at(points, np.full(len(points), belief.time))[0]


def are_equal(field, one, other):
    parts = field.pack(other)
    return all(np.array_equal(part, parts[name]) for name, part in field.pack(one).items())


def test_a_still_field_is_mapped_and_found_to_be_still():
    field, belief = model(), belief_of_hills()
    truth = np.log(hills(POINTS, np.zeros(len(POINTS))))
    assert np.median(np.abs(np.log(forecast(field, belief)) - truth)) < truth.std() / 4
    assert field.forecast(belief).pace == np.inf
    assert set(field.learned(belief)) == {"level", "spread", "length", "roughness"}
    assert field.can_certify(belief)


def test_the_wind_is_learned():
    field = model()
    found = field.learned(surveyed(field, partial(hills, wind=(2.5, -1.0)), 8)[-1].belief)
    assert (found["wind_x"], found["wind_y"]) == pytest.approx((2.5, -1.0), abs=0.3)


@pytest.mark.parametrize(("is_log", "fraction", "deviation"), [(True, 0.2, 0), (False, 0, 2.0)])
def test_noise_that_is_not_given_is_learned(is_log, fraction, deviation):
    field = model(Noise(), is_log)
    belief = surveyed(field, hills, 8, fraction=fraction, deviation=deviation)[-1].belief
    assert field.learned(belief)["noise"] == pytest.approx(fraction + deviation, rel=0.25)


def test_a_routes_cost_is_that_of_draws_without_caution(monkeypatch):
    monkeypatch.setattr("cscp_ros.core.field.learned.model.CAUTION", 1.0)
    field, belief = model(), belief_of_hills()
    times = np.linspace(*ROUTE.times[[0, -1]], 300)
    draws = field.draws(belief, 600, np.random.default_rng(0)).at(ROUTE.at(times), times)
    costs = draws.clip(min=1).mean(axis=1) * ROUTE.length
    cost = field.cost(belief, ROUTE)
    assert cost.mean == pytest.approx(costs.mean(), rel=0.02)
    assert 0.9 < costs.std() / np.sqrt(cost.variance) < 1.5
    assert field.cost_covariance(belief, [ROUTE])[0, 0] == pytest.approx(cost.variance, rel=0.15)


def test_candidates_agree_with_one_another_and_with_the_draws():
    field, belief = model(), belief_of_hills()
    times = np.linspace(*ROUTE.times[[0, -1]], 200)
    candidates = field.candidates(belief, ROUTE.at(times), times)
    chosen = np.array([3, 50, 51])
    among = candidates.among(chosen[None])[0]
    assert among == pytest.approx(candidates.covariance(chosen)[:, chosen], abs=1e-4)
    assert among.diagonal() == pytest.approx(candidates.variance[chosen], abs=1e-4)
    draws = field.draws(belief, 1000, np.random.default_rng(0)).at(ROUTE.at(times), times)
    costs = draws.clip(min=1).mean(axis=1) * ROUTE.length
    expected = (costs - costs.mean()) @ np.log(draws.clip(min=0.1)) / 1000
    assert np.corrcoef(candidates.with_costs([ROUTE], np.ones((1, 1)))[0], expected)[0, 1] > 0.9


@pytest.mark.parametrize("is_log", [True, False])
def test_units_do_not_matter(is_log):
    metres, other = (
        model(is_log=is_log),
        model(is_log=is_log, extent=(0, 0.32, 0, 0.32), floor=1e3, speed=2e-3),
    )
    ours, theirs = metres.prior, other.prior
    for index in range(1, 5):
        readings = flown(hills, index)
        scaled = replace(readings, points=readings.points / 1e3, values=readings.values * 1e3)
        ours = metres.update(ours, readings, 10 * index, index, 6).belief
        theirs = other.update(theirs, scaled, 10 * index, index, 6).belief
    expected = 1e3 * forecast(metres, ours)
    assert forecast(other, theirs, POINTS / 1e3) == pytest.approx(expected, rel=1e-3, abs=1)


def test_a_readings_own_noise_counts_in_place_of_the_models():
    readings, field, noisy = flown(hills, 1), model(), model(Noise(fraction=0.3))
    given = replace(readings, variances=(0.3 * readings.values.clip(min=1)) ** 2)
    absent = replace(readings, variances=np.full(len(readings), np.nan))
    usual, own, same = (
        field.update(field.prior, r, 10, 1).belief for r in (readings, given, absent)
    )
    expected = noisy.update(noisy.prior, readings, 10, 1).belief
    assert forecast(field, own) == pytest.approx(forecast(noisy, expected), rel=0.02)
    assert forecast(field, own) != pytest.approx(forecast(field, usual), rel=0.02)
    assert are_equal(field, usual, same)


def test_a_fast_sensor_counts_for_no_more_than_a_slow_one():
    field = model()
    slow, fast = (surveyed(field, hills, 3, rate=rate)[-1].belief for rate in (1, 50))
    assert len(fast.pools) < 300
    assert fast.pools.weights.sum() == pytest.approx(slow.pools.weights.sum(), rel=0.15)


@pytest.mark.parametrize("wind", [(0, 0), (2, 0)])
def test_a_full_belief_stops_growing_and_still_maps_the_field(wind, monkeypatch):
    monkeypatch.setattr(pooling, "MOST_POOLS", 150)
    field, truth = model(), partial(hills, wind=wind)
    belief = surveyed(field, truth, 10, sensors=6)[-1].belief
    assert len(belief.pools) == 150
    assert ("memory" in field.learned(belief)) == any(wind)
    errors = np.log(forecast(field, belief) / truth(POINTS, np.full(len(POINTS), 100)))
    assert np.median(np.abs(errors)) < 0.25


def test_neither_the_order_of_readings_nor_a_restart_changes_a_bit():
    field, restarted, belief = model(), model(), belief_of_hills()
    readings = Readings.joined([flown(hills, 10), flown(hills, 9, rate=5)])
    shuffled = readings[np.random.default_rng(0).permutation(len(readings))]
    carried = restarted.unpack(field.pack(belief), belief.time, belief.round)
    one = field.update(belief, readings, 100, 9).belief
    other = restarted.update(carried, shuffled, 100, 9).belief
    assert are_equal(field, one, other)
    assert field.cost(one, ROUTE) == model().cost(other, ROUTE)


@pytest.mark.parametrize("is_log", [True, False])
@pytest.mark.parametrize("fault", [1e6, -9999])
@pytest.mark.parametrize("index", [1, 9])
def test_a_lone_fault_is_set_aside(is_log, fault, index):
    field, readings = model(is_log=is_log), flown(hills, index)
    belief = surveyed(field, hills, 2)[-1].belief if index > 1 else field.prior
    readings.values[13] = fault
    update = field.update(belief, readings, 10 * index, index, gate=6)
    assert np.flatnonzero(update.gated).tolist() == [13]
    without = field.update(belief, readings[~update.gated], 10 * index, index)
    assert are_equal(field, update.belief, without.belief)


@pytest.mark.parametrize("noise", [Noise(0.25, 0.1), Noise()])
def test_a_peak_over_noisy_zeros_is_believed(noise):
    field, check = model(noise), ModelCheck(6)
    updates = surveyed(field, peak, 10, deviation=0.5)
    for update in updates:
        check.observe(update, np.arange(30) % 3)
    assert not check.warnings
    assert not any(update.gated.any() for update in updates)
    threats, truth = forecast(field, updates[-1].belief), peak(POINTS, 0)
    assert threats.min() >= 0
    assert 150 < threats.max() < 450
    assert np.median(threats[truth < 0.1]) < 1


def test_a_sensor_that_breaks_raises_the_warning():
    field, check, belief = model(), ModelCheck(6), belief_of_hills()
    for index in range(1, 9):
        readings = flown(hills, index)
        wrong = np.array([20, 0.05, 20])[readings.sensors] ** (-1) ** index
        later = replace(readings, times=readings.times + 80, values=readings.values * wrong)
        update = field.update(belief, later, 80 + 10 * index, 8 + index, check.gate)
        check.observe(update, later.sensors)
    assert check.warnings


def test_a_flat_field_certifies_only_once_it_has_been_seen_all_over():
    field = model()
    certifies = [field.can_certify(update.belief) for update in surveyed(field, flat, 10)]
    assert not field.can_certify(field.prior)
    assert not any(certifies[:4])
    assert certifies[-1]


def test_sensors_that_never_move_certify_no_flat_field():
    field, times = model(), 5.0 * np.arange(450)
    readings = Readings(np.zeros(450, int), times, np.full((450, 2), 50.0), np.full(450, 3.0))
    assert not field.can_certify(field.update(field.prior, readings, times[-1], 1).belief)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    values=st.lists(st.floats() | st.sampled_from([0.0, 1.0, -1.0]), max_size=30),
    is_log=st.booleans(),
    noise=st.sampled_from([Noise(), Noise(1e-12), Noise(4, 2)]),
    spread=st.sampled_from([0.0, 1.0, 1e4]),
    gate=st.sampled_from([6, np.inf]),
)
def test_any_readings_leave_finite_answers(values, is_log, noise, spread, gate):
    field, count = model(noise, is_log, extent=(0, 1000, 0, 5)), len(values)
    points = spread * np.random.default_rng(count).random((count, 2))
    readings = Readings(np.zeros(count, int), np.arange(count) * spread, points, np.array(values))
    belief = field.update(field.prior, readings, 30, 1, gate).belief
    belief = field.unpack(field.pack(belief), 30, 1)
    cost, draws = field.cost(belief, ROUTE), field.draws(belief, 3, np.random.default_rng(0))
    answers = [cost.mean, cost.variance, *field.learned(belief).values()]
    assert np.isfinite(answers).all()
    assert np.isfinite(field.deviation(belief, AXIS, AXIS)).all()
    assert np.isfinite(draws.on_lattice(AXIS, AXIS, np.array([30.0]), slice(None))).all()


@pytest.mark.parametrize(
    "damage",
    [
        {"mean": np.ones(3)},
        {"pools": np.ones((4, 5))},
        {"pools": np.zeros((4, 8))},
        {"still": np.zeros((8, 6))},
        {"changing": np.full((12, 10), np.nan)},
    ],
)
def test_parts_that_are_no_belief_are_refused(damage):
    field = model()
    with pytest.raises(InputError, match="belief"):
        field.unpack(field.pack(field.prior) | damage, 0, 0)
