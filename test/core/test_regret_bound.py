import numpy as np
import pytest
from scipy.stats import binom

from cscp_ros import run_mission
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.routes.regret import SIGNIFICANCE, RegretTest
from support import reference
from support.worlds import ends, random_setup

CORNERS = {"actor.start": [0, 0], "actor.goal": [2, 1.5]}


def true_regrets(setup, route, states):
    terrain, vertices = setup.terrain, [setup.grid.nearest(point) for point in route]
    ours = [reference.clipped_cost(terrain, state, vertices) for state in states]
    least = [reference.full_sweep(terrain, state, vertices[0], vertices[-1]) for state in states]
    return np.divide(ours, least) - 1


@pytest.mark.parametrize("certifying", [False, True])
@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.95, 0.999])
@pytest.mark.parametrize("draws", [1, 64, 128, 1000])
def test_the_bound_is_the_lowest_order_statistic_that_holds(draws, confidence, certifying):
    test = RegretTest(confidence, draws)
    count = test.sample_size(certifying)
    rank = test.bound(np.random.default_rng(0).permutation(count) + 1.0)
    # The rank-th smallest lies below the quantile when at least that many draws do.
    assert (
        binom.sf(rank - 1, count, confidence)
        <= SIGNIFICANCE
        < binom.sf(rank - 2, count, confidence)
    )


@pytest.mark.parametrize("dynamics", ["still", "drift", "matrix"])
def test_states_from_the_belief_exceed_the_bound_about_as_rarely_as_stated(dynamics):
    setup = random_setup(4, dynamics, side=5, overrides=CORNERS)
    prior = setup.field.prior
    plans = [
        setup.planner.plan(Belief(prior.mean, prior.covariance, round=n), *ends(setup), True)
        for n in range(10)
    ]
    regrets = true_regrets(setup, plans[0].route.points, prior.draw(400, np.random.default_rng(1)))
    assert 0.005 < np.mean([regrets > plan.regret_bound for plan in plans]) < 0.05


def test_rivals_are_other_routes_between_the_same_ends_strongest_first():
    setup = random_setup(4, "drift", overrides=CORNERS)
    plan = setup.planner.plan(setup.field.prior, *ends(setup), True)
    routes, regrets = [r.route.points for r in plan.rivals], [r.regret for r in plan.rivals]
    assert len({route.tobytes() for route in [plan.route.points, *routes]}) == len(routes) + 1 > 3
    assert all(np.array_equal(route[[0, -1]], plan.route.points[[0, -1]]) for route in routes)
    assert regrets == sorted(regrets, reverse=True)
    assert regrets[0] >= plan.regret_bound > 0


@pytest.mark.parametrize("dynamics", ["still", "gale"])
def test_a_field_that_is_known_leaves_no_regret(dynamics):
    setup = random_setup(4, dynamics, overrides={**CORNERS, "field.prior.variance": 0})
    plan = setup.planner.plan(setup.field.prior, *ends(setup), True)
    assert (plan.regret_bound, plan.rivals) == (0, ())


@pytest.mark.parametrize("criterion", ["crmi", "random"])
def test_the_draws_disturb_neither_the_truth_nor_the_readings(criterion):
    keys = {"simulation": None, "placement.criterion": criterion, "stop.max_rounds": 4}
    plain, bounded = (
        run_mission("paper", {**keys, **more}).to_dict()["history"]
        for more in ({"stop.report_regret": False}, {"stop.regret": 0})
    )
    assert all(each["regret_bound"] is None for each in plain)
    assert all(each["regret_bound"] is not None for each in bounded)
    for key in ("truth", "sensors", "readings", "path"):
        assert [each[key] for each in plain] == [each[key] for each in bounded]
