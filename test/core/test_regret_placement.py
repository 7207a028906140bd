from dataclasses import replace

import numpy as np
import pytest

from cscp_ros import run_mission
from cscp_ros.core.arrays import no_points
from cscp_ros.core.routes.grid.route_cost import route_cost
from cscp_ros.core.sensing.criteria import Crmi
from cscp_ros.loading import load_setup

SMALL = {"workspace.points": [7, 7], "field.basis": {"points": [4, 4], "width": 0.35}}
DRIFT = {"field.dynamics": {"diffusivity": 1e-2, "wind": [0.2, 0], "process_noise": 1e-3}}


def first_plan(overrides):
    setup = load_setup("informed_prior", {**SMALL, **overrides})
    return setup, setup.planner.plan(setup.field.prior, np.array([-1, -1]), np.array([1, 1]), True)


@pytest.mark.parametrize("dynamics", [{}, DRIFT])
def test_exhaustive_search_finds_the_pair_that_a_plain_kalman_update_scores_best(dynamics):
    setup, plan = first_plan({**dynamics, "placement.search": "exhaustive"})
    prior, ours = (
        setup.field.prior.covariance,
        route_cost(setup.terrain, plan.route.points).sensitivity,
    )
    contrasts = np.array(
        [route_cost(setup.terrain, r.route.points).sensitivity - ours for r in plan.rivals]
    )
    weights = [
        r.share / np.sqrt(c @ prior @ c) for r, c in zip(plan.rivals, contrasts, strict=True)
    ]

    def doubt_left(sites):
        rows = setup.field.basis.at(np.array(sites))
        gain = prior @ rows.T @ np.linalg.inv(rows @ prior @ rows.T + 0.1 * np.eye(2))
        return weights @ np.diag(contrasts @ (prior - gain @ rows @ prior) @ contrasts.T)

    chosen = setup.placer.place(setup.field.prior, plan, np.zeros((2, 2)), no_points()).sites

    points = setup.grid.points
    best = min(doubt_left([a, b]) for index, a in enumerate(points) for b in points[:index])
    assert doubt_left(chosen) == pytest.approx(best)


def test_the_rivals_shares_add_up_to_the_part_of_the_draws_in_which_the_route_is_beaten():
    _, plan = first_plan({"stop.regret_draws": 100})
    wins = [100 * rival.share for rival in plan.rivals]
    assert wins == pytest.approx(np.round(wins))
    assert min(wins) > 0.5
    assert max(wins) > 1.5
    assert 50 < sum(wins) < 100.5


def test_with_no_rival_it_learns_about_the_route():
    setup, plan = first_plan({})
    request = setup.field.prior, replace(plan, rivals=()), np.zeros((2, 2)), no_points()
    crmi = replace(setup.placer, criterion=Crmi())
    assert setup.placer.place(*request).sites.tolist() == crmi.place(*request).sites.tolist()


def test_it_certifies_with_fewer_readings_than_learning_the_whole_field():
    rounds = {
        criterion: sum(
            run_mission("informed_prior", {"seed": seed, "placement.criterion": criterion}).rounds
            for seed in range(6)
        )
        for criterion in ("regret", "smi")
    }
    assert rounds["regret"] < 0.8 * rounds["smi"]
