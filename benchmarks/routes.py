"""The free planner on known fields, against independent searches and against fast marching."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np

from benchmarks.independent_search import FineLattice, TrueField
from benchmarks.measuring import DEPOT, Figures, seconds, write_table
from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.basis_threats import BasisThreats
from cscp_ros.core.routes.route import Route
from cscp_ros.loading import load_setup

SEED = 7000
STILL = {"field.dynamics": None}


@dataclass(frozen=True)
class Case:
    """Fields drawn from a scenario's prior. With an ``until`` [s], the judge may wait."""

    label: str
    scenario: Any
    spacing: float
    stride: int
    fields: int
    keys: dict[str, Any] = field(default_factory=dict)
    until: float | None = None


CASES = [
    Case("informed_prior", "informed_prior", 0.02, 6, 20),
    Case("large, still", "large", 0.01, 5, 10, STILL),
    Case("warehouse, still", "warehouse", 0.125, 5, 20, STILL),
    Case("depot, still", DEPOT, 0.125, 5, 10, STILL),
    Case(
        "informed_prior, wind",
        "informed_prior",
        0.04,
        3,
        6,
        {"field.dynamics.wind": [0.1, 0.03]},
        24,
    ),
    Case("warehouse, fading", "warehouse", 0.25, 3, 6, {"field.dynamics.decay": 0.05}, 120),
    Case("warehouse, wind", "warehouse", 0.25, 3, 6, {"field.dynamics.wind": [-0.3, 0.1]}, 120),
    Case("depot, wind", DEPOT, 0.25, 3, 6, {"field.dynamics.wind": [0.3, 0]}, 180),
]


class Problem:
    def __init__(self, case: Case) -> None:
        self.case, self.setup = case, load_setup(case.scenario, {"format": 2, **case.keys})
        actor = self.setup.scenario.actor
        self.model, self.router = self.setup.field, self.setup.planner.router
        self.ends = np.array(actor.start, dtype=float), np.array(actor.goal, dtype=float)
        self.straight = Route.at_speed(self.ends, 0, self.model.speed)

    def states(self) -> Floats:
        return self.model.prior.draw(self.case.fields, np.random.default_rng(SEED))

    def plan(self, state: Floats) -> Route:
        return self.router.best(BasisThreats(self.model, state[None], 0.0), *self.ends, 0.0)

    def truth(self, state: Floats, route: Route) -> TrueField:
        until = max(2 * route.duration, self.case.until or 0)
        return TrueField(self.model, state, self.straight.duration / 100, until)


def judged(case: Case) -> Iterator[Figures]:
    """For each field: our route's excess cost, and what the regret of the prior's route lacks."""
    problem = Problem(case)
    setup, model = problem.setup, problem.model
    radius = setup.scenario.actor.radius
    lattice = FineLattice(setup.extent, setup.obstacles, radius, case.spacing, case.stride)
    usual = problem.plan(model.prior.mean)
    for state in problem.states():
        route = problem.plan(state)
        truth = problem.truth(state, max(route, usual, key=lambda each: each.duration))
        if case.until:
            least = lattice.least_cost(truth, *problem.ends, case.until)
        else:
            least = truth.cost(lattice.best_drive(truth, *problem.ends))
        ours, our_usual = truth.cost(route), truth.cost(usual)
        regret = problem.router.regrets(BasisThreats(model, state[None], 0.0), usual, 1)[0][0]
        rival = our_usual / (1 + regret)
        yield {"excess": ours / least - 1, "rival": rival / min(least, ours) - 1}


def beside_fast_marching() -> Iterator[Figures]:
    """Time and error on still fields of `large`, for the planner and for grids of several sizes.

    Errors are against fast marching on a far finer grid. It gives a cost but no route, and it is
    handed its grid of threats; the planner's time includes sampling the field.
    """
    import skfmm

    problem = Problem(Case("", "large", 0, 0, 3, STILL))
    problem.plan(problem.model.prior.mean)
    results: dict[str, list[tuple[float, float]]] = {}
    for state in problem.states():
        truth, costs, times = problem.truth(state, problem.straight), {}, {}
        for side in (101, 201, 401, 1201):
            axis = np.linspace(-1, 1, side)
            threat, step = truth.frame(axis, axis, 0), 2 / (side - 1)
            # The front starts on a small circle about the start, within which the threat is even.
            circle = np.hypot(axis + 1, axis[:, None] + 1) - 1.5 * step
            name, began = f"scikit-fmm, {side}²", process_time()
            costs[name] = skfmm.travel_time(circle, 1 / threat, step)[-1, -1]
            times[name] = process_time() - began
            costs[name] += 1.5 * step * threat[0, 0]
        exact = costs.pop(name)
        times["ours"] = seconds(partial(problem.plan, state))
        costs["ours"] = truth.cost(problem.plan(state))
        for name, cost in costs.items():
            results.setdefault(name, []).append((abs(cost / exact - 1), times[name]))
    for name, pairs in results.items():
        error, spent = np.median(pairs, axis=0)
        yield {"method": name, "error": error, "seconds": spent}


def run(output: Path) -> bool:
    rows = []
    for case in CASES:
        if isinstance(case.scenario, Path) and not case.scenario.exists():
            print(f"{case.label}: left out, for want of {case.scenario}")
            continue
        found = list(judged(case))
        row: Figures = {"case": case.label, "fields": len(found)}
        for key in ("excess", "rival"):
            values = [each[key] for each in found]
            row |= {f"{key}_median": np.median(values), f"{key}_worst": max(values)}
        rows.append({**row, "met": row["excess_worst"] <= (0.02 if case.until else 0.01)})
        print(
            "{case:<22} route {excess_median:+.2%}, worst {excess_worst:+.2%};"
            "  rival {rival_median:+.2%}, worst {rival_worst:+.2%}".format(**row),
            "" if rows[-1]["met"] else "  MISSED",
            flush=True,
        )
    write_table(output / "routes.csv", rows)
    marching = list(beside_fast_marching())
    for row in marching:
        print(f"{row['method']:<22} error {row['error']:.3%} in {1e3 * row['seconds']:.1f} ms")
    write_table(output / "fast_marching.csv", marching)
    return all(row["met"] for row in rows)
