"""Replays the stop rule on missions that ran to their end, with thresholds high and low."""

from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measuring import write_table
from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.record import Status
from cscp_ros.core.mission.stopping import FIGURES, StopRule
from cscp_ros.core.routes.plan import Plan
from cscp_ros.in_process import simulate
from cscp_ros.loading import load_setup

SEEDS = range(4000, 4010)
NOISE = "field.dynamics.process_noise"
SMALL = {"workspace.points": [9, 9], "field.basis": {"points": [5, 5], "width": 0.3}}
DRIFT = {"wind": [0.1, 0.03], "decay": 0.05, "mean": 3, "process_noise": 0.02}
MISSIONS = [
    ("paper", {}),
    ("paper", {NOISE: 0.1}),
    ("paper", {NOISE: 0.1, "placement.criterion": "smi"}),
    ("paper", {"placement.criterion": "random", "simulation": None}),
    ("paper", {"placement.travel_weight": 0.3}),
    ("paper", {"field.dynamics": None, "sensors.sites": [[0, 0], [-0.5, -0.9], [1, 0.6]]}),
    ("nonuniform", {}),
    ("informed_prior", {**SMALL, "placement.criterion": "crmi", "field.dynamics": DRIFT}),
    ("informed_prior", {**SMALL, NOISE: 0.5, "stop.max_rounds": 100}),
    ("informed_prior", {**SMALL, NOISE: 5, "stop.max_rounds": 100}),
]


def run(output: Path) -> bool:
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for name, keys in MISSIONS:
        for seed in SEEDS:
            stop = {"max_rounds": 200, "report_regret": False, "regret_draws": 1}
            setup = load_setup(name, {"stop": stop, "seed": seed, **keys})
            plans, rule = [each.plan for each in simulate(setup).history], setup.settings().stop
            for key in (
                ["regret"] if plans[0].regret_bound is not None else ["cost_variance", "risk"]
            ):
                figures = np.array([getattr(plan, FIGURES[key]) for plan in plans]).clip(min=0)
                for label, threshold in _thresholds(figures).items():
                    ending = _ending(replace(rule, thresholds={key: threshold}), plans)
                    counts[key, label][ending] += 1
    for (key, label), endings in counts.items():
        print(f"{key:<15}{label:<16}{dict(endings)}")
    rows = [{"key": key, "threshold": label, **counts[key, label]} for key, label in counts]
    write_table(output / "stalls.csv", rows)
    return all(set(counts[key, "just reachable"]) == {"converged"} for key in FIGURES)


def _thresholds(figures: Floats) -> dict[str, float]:
    """The lowest that is met once the prior has worn off, and shares of the lowest of all."""
    unmet = {"half": figures.min() / 2, "a tenth": figures.min() / 10} if figures.all() else {}
    return {"just reachable": figures[10:].min(), **unmet}


def _ending(rule: StopRule, plans: list[Plan]) -> str:
    verdicts = ((count, rule.judge(plans[:count])) for count in range(1, len(plans) + 1))
    count, verdict = next((count, verdict) for count, verdict in verdicts if verdict)
    early = verdict.status is Status.STALLED and count < len(plans)
    return "stalled early" if early else verdict.status.value
