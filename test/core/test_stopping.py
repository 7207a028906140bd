import math
import re

import numpy as np
import pytest

from cscp_ros import run_mission
from cscp_ros.core.mission.stopping import StopRule
from cscp_ros.core.routes.plan import Plan

ROUTE = np.zeros((2, 2))
RESTLESS = {
    "field.dynamics.process_noise": 5,
    "stop.max_rounds": 40,
    "stop.regret_draws": 1,
}


def verdict_on(rule, variances, floor=0.0):
    """The first verdict on a run of variances, and its round."""
    plans = []
    for variance in variances:
        plans.append(Plan(ROUTE, 5.0, variance, floor))
        if verdict := rule.judge(plans):
            return verdict.status, len(plans) - 1
    return None


def mission(name, keys):
    return run_mission(name, {"stop.report_regret": False, **keys})


@pytest.mark.parametrize(
    ("bounds", "advice"),
    [
        ([5, 5, 5, 4, 3, 1], "the regret bound was still falling"),
        ([5, 5, 5, 4, 3, 2.5], "regret 3.01 is reachable"),
        ([5, 5, 5, 5, 0.5, 4, 3, 1], "regret 3.01 is reachable"),
    ],
)
def test_a_mission_cut_short_names_no_reachable_regret_that_it_has_left_far_behind(bounds, advice):
    plans = [Plan(ROUTE, 5.0, 4.0, 0.0, bound) for bound in bounds]
    verdict = StopRule({"regret": 0.05}, max_rounds=100, max_time=60).judge(plans, time=60)
    assert verdict.message == f"stop.max_time came first; {advice}"


@pytest.mark.parametrize(
    ("thresholds", "converged"),
    [
        ({"cost_variance": 4}, True),
        ({"cost_variance": 4, "risk": 7, "regret": 0.1}, True),
        ({"cost_variance": 3.9, "risk": 7, "regret": 0.1}, False),
        ({"cost_variance": 4, "risk": 6.9, "regret": 0.1}, False),
        ({"cost_variance": 4, "risk": 7, "regret": 0.09}, False),
        ({}, False),
    ],
)
def test_a_mission_converges_when_all_its_thresholds_hold(thresholds, converged):
    verdict = StopRule(thresholds, max_rounds=0).judge([Plan(ROUTE, 5.0, 4.0, 0.0, 0.1)])
    assert verdict.status == ("converged" if converged else "max_rounds")


@pytest.mark.parametrize(
    ("variances", "status"),
    [
        (1 / np.arange(1, 202), "max_rounds"),
        (0.99 ** np.arange(201), "max_rounds"),
        (np.where(np.arange(201) < 55, 1.0, 0.0), "converged"),
        (1 + 0.7 ** np.arange(201), "stalled"),
    ],
    ids=["averaging", "slow decay", "flat until surveyed", "steady state"],
)
def test_only_a_figure_that_has_settled_stalls(variances, status):
    assert verdict_on(StopRule({"cost_variance": 0.004}, 200, patience=60), variances)[0] == status


def test_with_endless_patience_nothing_stalls():
    rule = StopRule({"cost_variance": 0.1}, 100, patience=math.inf)
    assert verdict_on(rule, np.ones(101), floor=0.9) == ("max_rounds", 100)


def test_a_steady_state_stalls_early_however_many_rounds_are_allowed():
    rule = StopRule({"cost_variance": 0.3}, 100_000, patience=30)
    assert verdict_on(rule, 1 + 0.7 ** np.arange(100))[0] == "stalled"


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("name", "keys", "key", "threshold"),
    [
        ("paper", {}, "cost_variance", 1e-4),
        ("paper", {"stop.max_rounds": 400}, "cost_variance", 0.004),
        ("paper", {"field.dynamics.process_noise": 0.1}, "cost_variance", 0.03),
        ("paper", {"field.dynamics": None, "sensors.sites": [[0, 0], [1, 0]]}, "cost_variance", 1),
        ("paper", {"field.dynamics": None, "stop.cost_variance": None}, "risk", 5),
        ("paper", {"stop.cost_variance": None}, "risk", 1),
        ("informed_prior", RESTLESS, "regret", 1e-3),
    ],
    ids=["floor", "steady", "noisy", "unseen", "still risk", "fading risk", "regret"],
)
def test_a_threshold_out_of_reach_stalls_and_names_one_that_is_reached(
    name, keys, key, threshold, seed
):
    keys = {**keys, "seed": seed}
    result = mission(name, {**keys, f"stop.{key}": threshold})
    assert result.status == "stalled"
    assert key == "regret" or result.rounds < result.scenario.stop.max_rounds
    reachable = float(re.search(rf"{key} (\S+) is reachable", result.message)[1])
    assert mission(name, {**keys, f"stop.{key}": reachable}).status == "converged"


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"placement.criterion": "smi", "field.dynamics.process_noise": 0.1},
        {"placement.criterion": "random", "simulation": None},
        {"placement.travel_weight": 0.5},
        {"field.dynamics": None, "sensors.count": 1},
    ],
    ids=str,
)
@pytest.mark.parametrize("key", ["cost_variance", "risk"])
def test_a_mission_that_only_just_converges_is_not_called_stalled(keys, key):
    keys = {**keys, "seed": 101, "stop": {"max_rounds": 150, "report_regret": False}}
    least = min(getattr(each.plan, key) for each in run_mission("paper", keys).history)
    assert run_mission("paper", {**keys, f"stop.{key}": max(least, 0)}).status == "converged"
