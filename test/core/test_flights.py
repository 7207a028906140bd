"""The choice of flights, and whole surveys with a learned model."""

from functools import cache, partial
from itertools import combinations

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from cscp_ros import run_mission
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.airspace import Airspace
from cscp_ros.core.sensing.criteria import Crmi, Random, RouteCosts, Smi
from cscp_ros.core.sensing.flights import FlightPlanner
from cscp_ros.core.sensing.gains import Gains
from cscp_ros.core.sensing.separation import closest_approach
from support.surveys import YARD, hills, model, surveyed

OPEN = Airspace(YARD)
WALL = np.array([[100, -10], [120, -10], [120, 250], [100, 250.0]])
PLAN = Plan(Route.at_speed([[20, 60], [300, 60]], 80, 2), 0, 0, 0)
FLOWN = np.linspace(80, 95, 301)


@cache
def belief_in(wind=(0, 0)):
    return surveyed(model(), partial(hills, wind=wind), 8)[-1].belief


def legs_from(positions, criterion=Crmi, airspace=OPEN, separation=0, available=None, wind=(0, 0)):
    planner = FlightPlanner(model(), airspace, criterion(), 8, 1, separation, 10, seed=0)
    available = np.array(available or [True] * len(positions))
    return planner.plan(belief_in(wind), PLAN, 80, np.array(positions, dtype=float), available)


@pytest.mark.parametrize("criterion", [Crmi, Smi, Random])
def test_legs_begin_at_the_sensors_keep_their_speed_and_go_round_keep_outs(criterion):
    starts = [[90, 100], [130, 40], [0, 0]]
    legs = legs_from(starts, criterion, Airspace(YARD, keep_out=[WALL]))
    for start, leg in zip(starts, legs, strict=True):
        assert leg.rows()[0].tolist() == [80, *start]
        assert (leg.duration, leg.length) == pytest.approx((15, 120))
        line = shapely.LineString(leg.points)
        assert shapely.box(0, 0, 320, 320).covers(line)
        assert not shapely.Polygon(WALL).buffer(-1e-3).intersects(line)


def test_sensors_that_begin_at_one_point_draw_apart_and_none_waits():
    legs = legs_from([[160, 160]] * 5, separation=10)
    assert [leg.length for leg in legs] == pytest.approx([120] * 5)
    for one, other in combinations(legs, 2):
        assert np.linalg.norm(one.at(FLOWN) - other.at(FLOWN), axis=1)[80:].min() >= 10 - 1e-6


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 24), min_size=4, max_size=4, unique=True))
def test_sensors_keep_apart_and_away_from_one_that_is_unavailable(cells):
    starts = 30.0 * np.column_stack(np.divmod(cells, 5)) + [100, 10]
    *legs, idle = legs_from(starts, separation=25, available=[True, True, True, False])
    assert not len(idle)
    for one, other in combinations([*(leg.at(FLOWN) for leg in legs), starts[3]], 2):
        assert np.linalg.norm(one - other, axis=1).min() >= 25 - 1e-6


def test_a_sensor_with_no_way_out_waits_and_one_with_no_position_gets_no_leg():
    fence = np.array([[200, 200], [210, 200], [210, 210], [200, 210.0]])
    starts = [[205, 205], [110, 100], [np.nan, np.nan]]
    caged, walled_in, lost = legs_from(starts, airspace=Airspace(YARD, fence, [WALL]))
    assert caged.length == pytest.approx(120)
    assert np.abs(caged.points - 205).max() <= 5
    assert walled_in.duration == 15
    assert not len(lost)


def test_the_closest_approach_is_found_between_the_points():
    one, other = Route.at_speed([[0, 0], [20, 0]], 0, 1), Route.at_speed([[20, 3], [0, 3]], 0, 1)
    assert closest_approach(one, other, 0, 20) == pytest.approx(3)
    assert closest_approach(one, other, 0, 8) == pytest.approx(5)


def test_gains_are_the_variance_that_readings_remove():
    field, belief = model(), belief_in()
    points = np.random.default_rng(0).uniform([20, 30], [300, 90], (9, 2))
    candidates = field.candidates(belief, points, np.full(9, 85.0))
    targets = Crmi().targets(PLAN, RouteCosts(field, belief))
    cross = candidates.with_costs(targets.routes, targets.weights)[0]
    covariance = candidates.covariance(np.arange(9)) + np.diag(candidates.noise)
    gains, total = Gains(candidates, targets, 1), 0.0
    for chosen in np.arange(9).reshape(3, 3):
        total += gains.along(chosen[None]).sum()
        gains.take(chosen)
    assert total == pytest.approx(cross @ np.linalg.solve(covariance, cross), rel=0.01)


def test_flights_go_to_the_route_or_upwind_of_it():
    def height(wind):
        legs = legs_from([[60, 110], [160, 110], [260, 110]], wind=wind)
        return np.mean([leg.at(FLOWN[100:])[:, 1] for leg in legs])

    assert abs(height((0, 0)) - 60) < 25
    assert height((0, -2)) > 120


def survey(metre=1.0, unit=1.0, **sections):
    return {
        "format": 2,
        "workspace": {"x": [0, 320 * metre], "y": [0, 200 * metre]},
        "actor": {
            "start": [20 * metre, 40 * metre],
            "goal": [300 * metre, 150 * metre],
            "speed": 2 * metre,
        },
        "field": {"floor": unit},
        "sensors": {"count": 3, "speed": 8 * metre, "rate": 1, "noise_fraction": 0.1},
        "stop": {"max_time": 20, "regret_draws": 1},
        "simulation": {"plume": {"wind": [0, 0]}},
        **sections,
    }


def test_the_same_survey_in_other_units_gives_the_same_route():
    ours, theirs = run_mission(survey()), run_mission(survey(metre=1e-3, unit=1e3))
    times = np.linspace(20, 170, 30)
    assert 1e3 * theirs.plan.route.at(times) == pytest.approx(ours.plan.route.at(times), abs=1)
    assert theirs.plan.expected_cost == pytest.approx(ours.plan.expected_cost, rel=1e-3)
