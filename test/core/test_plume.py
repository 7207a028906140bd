import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cscp_ros.formats.scenario_file import read_scenario
from cscp_ros.simulation.plume import plume_truth

EVERY = slice(None)
AXIS = np.linspace(0, 320, 81)
WAY = np.linspace([20, 40], [300, 250], 400)
SEEDS = st.integers(0, 2**32 - 1)


def plume(seed=0, **keys):
    return plume_truth(read_scenario("plume", {"seed": seed, **keys})[0])


@given(SEEDS)
def test_it_lies_across_the_way_from_the_first_and_leaves_clean_air(seed):
    field = plume(seed)
    assert field.at(WAY, np.zeros(len(WAY))).mean() > 2.5
    frame = field.on_lattice(AXIS, AXIS, np.zeros(1), EVERY)
    assert frame.min() > 0
    assert (frame < 1).mean() > 0.25


def test_a_lattice_and_points_agree_whatever_was_asked_before():
    times = np.array([900.0, 0, 35])
    t, y, x = (each.ravel() for each in np.meshgrid(times, AXIS[::2], AXIS, indexing="ij"))
    lattice = plume(3).on_lattice(AXIS, AXIS[::2], times, EVERY)
    np.testing.assert_allclose(lattice.reshape(1, -1), plume(3).at(np.column_stack([x, y]), t))
    assert not np.allclose(lattice, plume(4).on_lattice(AXIS, AXIS[::2], times, EVERY))


def test_other_units_of_length_time_and_threat_give_the_same_plume():
    keys = {
        "workspace": {"x": [5, 5.32], "y": [0, 0.32]},
        "actor": {"start": [5.02, 0.04], "goal": [5.3, 0.25], "speed": 0.12},
        "field.floor": 1000,
    }
    times = np.linspace(0, 900, len(WAY))
    scaled = plume(**keys).at(WAY / 1000 + [5, 0], times / 60)
    np.testing.assert_allclose(scaled, 1000 * plume().at(WAY, times))


@pytest.mark.parametrize("seed", range(4))
def test_samples_at_its_detail_and_pace_give_a_routes_cost(seed):
    field = plume(seed, **{"simulation.plume.wind": [3, -4]})
    times = np.linspace(0, 175, len(WAY))
    exact = field.at(WAY, times).mean()
    count = 2 + int(max(350 / field.detail, 175 / field.pace))
    coarse = field.at(np.linspace(WAY[0], WAY[-1], count), np.linspace(0, 175, count))[0]
    joined = np.interp(times, np.linspace(0, 175, count), coarse).mean()
    assert joined == pytest.approx(exact, rel=0.01)


def test_the_wind_carries_it_and_swings():
    field = plume(**{"simulation.plume": {"sources": 1, "wind": [2, 0], "peak": 500}})
    (x, y), times = field.sources[0], np.arange(0, 3000, 10.0)
    across = y + np.linspace(-200, 200, 101)
    upwind, source, downwind = (
        field.on_lattice(np.array([x + shift]), across, times, EVERY)[0, ..., 0]
        for shift in (-80, 20, 80)
    )
    assert upwind.max() < 1
    assert 350 < source.max(axis=1).mean() < 600
    middles = (downwind * (across - y)).sum(axis=1) / downwind.sum(axis=1)
    assert abs(middles.mean()) < 5 < 15 < middles.std()


def test_in_a_calm_it_stands_still():
    field = plume(**{"simulation.plume": {"wind": [0, 0]}})
    first, later = field.on_lattice(AXIS, AXIS, np.array([0, 1e4]), EVERY)[0]
    assert field.pace == np.inf
    assert first.max() > 10
    np.testing.assert_array_equal(first, later)
