from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings

from cscp_ros.core.errors import NoRouteError
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.grid import bounds, dense_sweep, router, sweep
from cscp_ros.core.routes.grid.grid import Grid
from cscp_ros.core.routes.grid.router import Router
from cscp_ros.loading import load_setup
from support import reference
from support.worlds import DYNAMICS, ends, random_setup, seeds

# Settings that send a small problem down each of the paths that large ones take.
BOUNDED = [(router, "TOO_SMALL_TO_BOUND", 0), (sweep, "LABEL_COST", 1e-9)]
PATHS = {
    "as shipped": [],
    "one static search": [*BOUNDED, (bounds, "FEW_SPARE_MOVES", 10**9)],
    "many static searches": [
        *BOUNDED,
        (bounds, "FEW_SPARE_MOVES", -1),
        (bounds, "MANY_SPARE_MOVES", 1),
    ],
    "long spans": [*BOUNDED, (bounds, "FEWEST_SPANS", 3), (bounds, "MOST_SPANS", 3)],
    "dense after bounds": [*BOUNDED, (sweep, "MOST_LABELS", 0)],
    "dense from checkpoints": [
        (router, "TOO_SMALL_TO_BOUND", 10**12),
        (dense_sweep, "COSTS_IN_A_STRETCH", 0),
    ],
}


def assert_best(terrain, states, start, goal, least_cost):
    costs, routes = Router(terrain).best(states, start, goal)
    for state, cost, route in zip(states, costs, routes, strict=True):
        assert (route[0], route[-1]) == (start, goal)
        assert (terrain.grid.neighbours[route[:-1]] == route[1:, None]).any(axis=1).all()
        assert cost == pytest.approx(reference.clipped_cost(terrain, state, route), rel=1e-9)
        assert cost == pytest.approx(least_cost(terrain, state, start, goal), rel=1e-9)


def draws(setup, seed, count):
    return setup.field.prior.draw(count, np.random.default_rng(seed))


@pytest.mark.parametrize("dynamics", DYNAMICS)
@settings(max_examples=15)
@given(seed=seeds)
def test_the_router_agrees_with_the_textbook_dijkstra(dynamics, seed):
    setup = random_setup(seed, dynamics)
    journey = setup.journey()
    states = draws(setup, seed, 1 + seed % 3)
    assert_best(setup.terrain, states, journey.start, journey.goal, reference.heap_dijkstra)


@pytest.mark.parametrize("dynamics", DYNAMICS[1:])
@pytest.mark.parametrize("path", PATHS)
@settings(max_examples=8)
@given(seed=seeds)
def test_every_fast_path_agrees_with_a_full_sweep(path, dynamics, seed):
    setup = random_setup(seed, dynamics, side=12 + seed % 20)
    journey = setup.journey()
    with pytest.MonkeyPatch.context() as patch:
        for setting in PATHS[path]:
            patch.setattr(*setting)
        states = draws(setup, seed, 1 + 2 * (seed % 2))
        assert_best(setup.terrain, states, journey.start, journey.goal, reference.full_sweep)


@pytest.mark.parametrize("path", PATHS)
@settings(max_examples=12)
@given(seed=seeds)
def test_every_fast_path_agrees_with_a_full_sweep_among_walls(path, seed):
    setup = random_setup(seed, DYNAMICS[seed % 5], side=20)
    walls = Obstacles(np.random.default_rng(seed).random((70, 70)) < 0.05, 0.031, (-0.01, -0.01))
    grid = Grid(setup.grid.xs, setup.grid.ys, walls)
    start = int(np.flatnonzero(grid.free)[0])
    moves = grid.moves_from(start)
    goal = int(np.where(np.isfinite(moves), moves, 0).argmax())
    assume(goal != start and np.isfinite(moves[goal]))
    with pytest.MonkeyPatch.context() as patch:
        for setting in PATHS[path]:
            patch.setattr(*setting)
        terrain = replace(setup.terrain, grid=grid)
        assert_best(terrain, draws(setup, seed, 1 + seed % 2), start, goal, reference.full_sweep)


@pytest.mark.parametrize("path", PATHS)
@settings(max_examples=6)
@given(seed=seeds)
def test_screening_draws_keeps_the_largest_regrets_exact(path, seed):
    corners = {"actor.start": [0, 0], "actor.goal": [2, 1.5]}
    setup = random_setup(seed, DYNAMICS[1 + seed % 4], side=15, overrides=corners)
    journey, states, keep = setup.journey(), draws(setup, seed, 10), 1 + seed % 3
    ours, finder = setup.planner.route(setup.field.prior.mean, *ends(setup)), Router(setup.terrain)
    least = [reference.full_sweep(setup.terrain, s, journey.start, journey.goal) for s in states]
    costs = finder.costs(states, ours)
    with pytest.MonkeyPatch.context() as patch:
        for setting in [*PATHS[path], (router, "NUMBERS_IN_A_BATCH", 1)]:
            patch.setattr(*setting)
        regrets, routes = finder.regrets(states, ours, keep)
    assert np.sort(regrets)[-keep:] == pytest.approx(np.sort(costs / least - 1)[-keep:], abs=1e-9)
    for state, cost, regret, route in zip(states, costs, regrets, routes, strict=True):
        assert reference.clipped_cost(setup.terrain, state, route) == pytest.approx(
            cost / (1 + regret)
        )


def test_the_router_is_exact_on_the_large_scenario_on_a_coarser_grid():
    setup = load_setup("large", {"workspace.points": [71, 71]})
    states = draws(setup, 0, 1)
    assert_best(setup.terrain, states, 0, setup.grid.size - 1, reference.full_sweep)


def test_on_fast_fields_no_walk_beats_the_route_and_a_frozen_plan_often_loses():
    frozen_lost = 0
    for seed in range(12):
        corners = {"workspace.points": [3, 3], "workspace.y": [0, 2]}
        corners |= {"actor.start": [0, 0], "actor.goal": [2, 2]}
        setup = random_setup(seed, "matrix", side=3, overrides=corners)
        terrain, states = setup.terrain, draws(setup, seed, 1)
        cost = Router(terrain).best(states, 0, 8)[0][0]
        walks = reference.every_walk(terrain.grid, 0, 8, 8)
        assert cost <= min(reference.clipped_cost(terrain, states[0], w) for w in walks) + 1e-9
        frozen = Router(replace(terrain, move_time=1e-12)).best(states, 0, 8)[1][0]
        frozen_lost += reference.clipped_cost(terrain, states[0], frozen) > 1.001 * cost
    assert frozen_lost >= 3


def test_a_route_doubles_back_to_let_a_hazard_fade():
    hazard = {"centers": [[4, 0.5]], "width": 0.7}
    setup = load_setup(
        {
            "workspace": {"x": [0, 8], "y": [0, 1], "spacing": 1},
            "actor": {"start": [0, 0], "goal": [8, 0]},
            "field": {"basis": hazard, "dynamics": {"decay": 0.3}, "prior": {"mean": 500}},
            "sensors": {"noise_variance": 1},
        }
    )
    states = setup.field.prior.mean[None]
    assert len(Router(setup.terrain).best(states, 0, 8)[1][0]) > 15
    assert_best(setup.terrain, states, 0, 8, reference.heap_dijkstra)


@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_a_negative_estimate_gives_a_shortest_route_and_no_endless_cycle(dynamics):
    """networkx/networkx#4314: Dijkstra is silently wrong on negative weights."""
    setup = random_setup(1, dynamics, overrides={"actor.speed": 1e4})
    route = setup.planner.route(np.full(setup.field.basis.size, -1e9), *ends(setup))
    assert len(route) - 1 == setup.journey().fewest_moves


def test_a_route_does_not_depend_on_what_was_planned_before():
    setup = random_setup(3, "drift", side=41)
    first, second = draws(setup, 0, 2)
    alone = random_setup(3, "drift", side=41).planner.route(second, *ends(setup))
    setup.planner.route(first, *ends(setup))
    assert np.array_equal(setup.planner.route(second, *ends(setup)), alone)


@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_the_routers_price_for_a_route_is_its_clipped_cost(dynamics):
    setup = random_setup(5, dynamics)
    vertices, states = setup.journey().shortest_route, draws(setup, 0, 4)
    expected = [reference.clipped_cost(setup.terrain, state, vertices) for state in states]
    assert Router(setup.terrain).costs(states, setup.grid.points[vertices]) == pytest.approx(
        expected
    )


def test_a_start_at_the_goal_costs_nothing():
    setup = random_setup(0, "gale")
    start, _ = ends(setup)
    plan = setup.planner.plan(setup.field.prior, start, start, bound_regret=True)
    assert (len(plan.route), plan.expected_cost, plan.cost_variance) == (1, 0, 0)
    assert plan.regret_bound == 0


def test_a_goal_outside_the_workspace_is_refused():
    setup = random_setup(0, "still")
    with pytest.raises(NoRouteError, match=r"the goal .* outside"):
        setup.planner.route(setup.field.prior.mean, np.zeros(2), np.array([9.0, 0.0]))
