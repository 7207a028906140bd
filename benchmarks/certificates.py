"""Missions that stop at a regret of 2%, marked by an independent search on the truth."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.independent_search import FineLattice, TrueField
from benchmarks.measuring import Figures, write_table
from cscp_ros.in_process import simulate
from cscp_ros.loading import load_setup

FIRST_SEED = 8000
KEYS = {"format": 2, "stop": {"regret": 0.02, "max_rounds": 100}}
# The seeds, how many of them SMI flies too, and the judge's spacing and stride.
SCENARIOS = {"informed_prior": (200, 25, 0.02, 6), "warehouse": (40, 15, 0.125, 5)}


def missions(name: str) -> Iterator[Figures]:
    seeds, compared, spacing, stride = SCENARIOS[name]
    setup = load_setup(name, KEYS)
    radius = setup.scenario.actor.radius
    lattice = FineLattice(setup.extent, setup.obstacles, radius, spacing, stride)
    for index in range(seeds):
        for criterion in ("regret", "smi")[: 1 + (index < compared)]:
            keys = {**KEYS, "seed": FIRST_SEED + index, "placement.criterion": criterion}
            setup = load_setup(name, keys)
            result = simulate(setup)
            route, state = result.route, setup.world.truth(result.history[-1].time).state
            truth = TrueField(setup.field, state, route.duration / 10, 2 * route.duration)
            least = truth.cost(lattice.best_drive(truth, *route.points[[0, -1]]))
            # The judge's lattice can lose to the planner's own route on the truth: take the lower.
            regret = truth.cost(route) / min(least, result.optimal_cost) - 1
            yield {
                "scenario": name,
                "criterion": criterion,
                "seed": keys["seed"],
                "status": result.status,
                "rounds": result.rounds,
                "bound": result.regret_bound,
                "regret": regret,
            }


def run(output: Path) -> bool:
    rows, met = [], True
    for name in SCENARIOS:
        for row in missions(name):
            rows.append(row)
            write_table(output / "certificates.csv", rows)
        ours, smi = (
            [row for row in rows if (row["scenario"], row["criterion"]) == (name, criterion)]
            for criterion in ("regret", "smi")
        )
        regret = np.median([row["regret"] for row in ours])
        broken = np.mean([row["regret"] > row["bound"] for row in ours])
        rounds = [np.mean([row["rounds"] for row in arm]) for arm in (ours[: len(smi)], smi)]
        certified = sum(row["status"] == "converged" for row in ours)
        print(
            f"{name}: {certified} of {len(ours)} certified; median true regret {regret:.2%}; "
            f"bound broken in {broken:.1%}; {rounds[0]:.1f} rounds against SMI's {rounds[1]:.1f}, "
            f"{rounds[0] / rounds[1]:.2f}×, on {len(smi)} seeds",
            flush=True,
        )
        met &= bool(regret <= 0.01 and broken <= 0.07 and rounds[0] <= 0.6 * rounds[1])
    return met
