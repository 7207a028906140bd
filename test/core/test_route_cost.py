import numpy as np
import pytest
from hypothesis import given, settings

from cscp_ros.core.routes.grid.route_cost import route_cost, sensitivity
from cscp_ros.loading import load_setup
from support import reference
from support.worlds import DYNAMICS, random_belief, random_setup, seeds


def wander(grid, seed, moves):
    """A random walk, which crosses itself."""
    random, vertices = np.random.default_rng(seed), [grid.size // 2]
    for _ in range(moves):
        options = grid.neighbours[vertices[-1]]
        vertices.append(random.choice(options[options >= 0]))
    return grid.points[vertices]


@pytest.mark.parametrize("dynamics", DYNAMICS)
@settings(max_examples=10)
@given(seed=seeds)
def test_the_moments_equal_the_sum_over_all_pairs_of_steps(dynamics, seed):
    setup = random_setup(seed, dynamics)
    belief, route = random_belief(seed, setup.field.basis.size), wander(setup.grid, seed, 9)
    cost = route_cost(setup.terrain, route)
    moments = cost.mean(belief.mean), cost.variance(belief), cost.variance_floor
    assert moments == pytest.approx(reference.stacked_moments(setup.terrain, belief, route))
    assert sensitivity(setup.terrain, route) == pytest.approx(cost.sensitivity)


@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_the_moments_agree_with_monte_carlo(dynamics):
    setup = random_setup(2, dynamics, overrides={"field.dynamics.process_noise": 1})
    field, move, count = setup.field, setup.terrain.move, 40_000
    belief, route = random_belief(0, field.basis.size), wander(setup.grid, 0, 12)
    random, costs = np.random.default_rng(0), np.zeros(count)
    states = random.multivariate_normal(belief.mean, belief.covariance, count)
    for row in reference.basis_matrix(field.basis.centers, field.basis.widths, route[1:]):
        states = move(states) + random.multivariate_normal(0 * belief.mean, move.noise, count)
        costs += setup.grid.spacing * (field.offset + states @ row)

    cost = route_cost(setup.terrain, route)
    assert cost.mean(belief.mean) == pytest.approx(costs.mean(), abs=4 * costs.std() / count**0.5)
    assert cost.variance(belief) == pytest.approx(costs.var(), rel=4 * (2 / count) ** 0.5)
    assert cost.variance_floor > 0.2 * costs.var()


def test_a_plan_charges_each_move_but_not_the_start_and_is_not_clipped():
    setup = load_setup("paper", {"field.floor": 3})
    plan = setup.planner.plan(setup.field.prior, np.array([-1.0, -1]), np.array([1.0, 1]))
    assert plan.expected_cost == pytest.approx(12 * (1 / 3) * 1)
    assert plan.risk == pytest.approx(4 + np.sqrt(plan.cost_variance))
