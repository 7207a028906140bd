import numpy as np
import pytest

from cscp_ros.core.routes.route import Route
from cscp_ros.loading import load_setup
from cscp_ros.simulation.hindsight import best_route_in_hindsight
from cscp_ros.simulation.scoring import exposure
from cscp_ros.studies import moving

# Nine points, under a field that changes by as much as its own size in one move.
RESTLESS = {
    "workspace": {"x": [0, 2], "y": [0, 2], "points": [3, 3]},
    "actor": {"start": [0, 0], "goal": [2, 2]},
    "field": {
        "offset": 12,
        "basis": {"points": [3, 3], "width": 0.3},
        "dynamics": {"decay": 1, "process_noise": 20},
        "prior": {"variance": 10},
    },
    "sensors": {"noise_variance": 0.1},
}


def every_walk(walk, moves_left):
    x, y = walk[-1]
    if (x, y) == (2, 2):
        yield np.array(walk, dtype=float)
    elif moves_left:
        for step in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
            if set(step) <= {0, 1, 2}:
                yield from every_walk([*walk, step], moves_left - 1)


@pytest.mark.parametrize("seed", range(5))
def test_hindsight_finds_the_walk_that_brute_force_does(seed):
    setup = load_setup(RESTLESS, {"seed": seed})
    terrain, world = setup.terrain, setup.world

    def met(points):
        return exposure(setup, world, Route.in_steps(points, 0, terrain.move_time))

    least = min(met(walk) for walk in every_walk([(0, 0)], 6))
    route = best_route_in_hindsight(terrain, world, setup.journey())
    assert met(route) == pytest.approx(least)


def test_hindsight_stays_put_at_the_goal():
    setup = load_setup(RESTLESS, {"actor.goal": [0, 0]})
    assert best_route_in_hindsight(setup.terrain, setup.world, setup.journey()).tolist() == [[0, 0]]


def test_on_a_still_field_exposure_is_the_true_cost_and_hindsight_the_optimal_one():
    setup = load_setup("informed_prior", {"stop.max_rounds": 3, "stop.regret_draws": 1})
    waited, best = moving.driving_afterwards(setup), moving.driving_with_hindsight(setup)
    assert waited.figures["exposure"] == pytest.approx(waited.figures["true_cost"])
    assert best.figures["exposure"] == pytest.approx(waited.figures["optimal_cost"])
    assert waited.figures["arrival"] == pytest.approx(best.figures["arrival"] + 3 * 0.1)
