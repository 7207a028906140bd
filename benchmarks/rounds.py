"""One round in one process, on each benchmark scenario."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import scipy

from benchmarks.measuring import DEPOT, Figures, in_own_process, large, time_rounds, write_table


@dataclass(frozen=True)
class Case:
    """A scenario, and the most that a round of it may take."""

    label: str
    scenario: str | Path
    keys: dict[str, Any] = field(default_factory=dict)
    seeds: int = 1
    seconds: float = math.inf
    units: float = math.inf
    megabytes: float = math.inf

    def is_met(self, figures: Figures) -> bool:
        most = min(self.seconds, self.units * figures["unit"])
        return bool(figures["round"] <= most and figures["megabytes"] <= self.megabytes)


ROUNDS = "stop.max_rounds"
FREE = {"format": 2}
REGRET = {"placement.criterion": "regret", ROUNDS: 5}
MILLION = large(1001, 32)
WINDY_DEPOT = {"workspace.spacing": 0.05, "field.dynamics.wind": [0.3, 0]}
CASES = [
    Case("free: informed_prior", "informed_prior", FREE, seeds=3),
    Case("free: large", "large", FREE, units=10),
    Case("free: large, regret", "large", FREE | REGRET, units=100),
    Case("free: 1001², regret", "large", FREE | REGRET | MILLION, units=10, megabytes=1024),
    Case("free: depot, wind, regret", DEPOT, FREE | REGRET | WINDY_DEPOT, units=25),
    Case("grid: paper", "paper", seeds=20, seconds=0.002),
    Case("grid: informed_prior", "informed_prior", seeds=3, seconds=0.1),
    Case("grid: large", "large"),
    Case("grid: large, regret", "large", {**REGRET, ROUNDS: 1}),
    Case("grid: 1001²", "large", {**MILLION, ROUNDS: 1}, megabytes=4096),
]


def run(output: Path) -> bool:
    if tuple(map(int, scipy.__version__.split(".")[:2])) < (1, 17):
        print(
            f"SciPy {scipy.__version__} makes a slow unit, which flatters us. Targets are for 1.17."
        )
    return run_cases(CASES, output / "rounds.csv")


def run_cases(cases: list[Case], table: Path) -> bool:
    rows = []
    for case in cases:
        if isinstance(case.scenario, Path) and not case.scenario.exists():
            print(f"{case.label}: left out, for want of {case.scenario}")
            continue
        figures = in_own_process(time_rounds, case.scenario, case.keys, case.seeds)
        rows.append({"case": case.label, **figures, "met": case.is_met(figures)})
        print(
            f"{case.label:<28}{1e3 * figures['round']:9.1f} ms"
            f"{figures['round'] / figures['unit']:8.1f} units{figures['megabytes']:7.0f} MB"
            f"   slowest {1e3 * figures['slowest']:.0f} ms{'' if rows[-1]['met'] else '   MISSED'}",
            flush=True,
        )
        write_table(table, rows)
    return all(row["met"] for row in rows)
