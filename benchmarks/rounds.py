"""One round in one process, on each benchmark scenario."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.measuring import Figures, in_own_process, large, time_rounds, write_table


@dataclass(frozen=True)
class Case:
    """A scenario, and the most that a round of it may take."""

    label: str
    scenario: str
    keys: dict[str, Any] = field(default_factory=dict)
    seeds: int = 1
    seconds: float = math.inf
    units: float = math.inf
    megabytes: float = math.inf

    def is_met(self, figures: Figures) -> bool:
        most = min(self.seconds, self.units * figures["unit"])
        return bool(figures["round"] <= most and figures["megabytes"] <= self.megabytes)


ROUNDS = "stop.max_rounds"
CASES = [
    Case("paper", "paper", seeds=20, seconds=0.002),
    Case("informed_prior", "informed_prior", seeds=5, seconds=0.1),
    Case("large", "large", units=20),
    Case("large, 501²", "large", {**large(501), ROUNDS: 10}, units=40, megabytes=1024),
    Case("large, 1001², 1024 bases", "large", {**large(1001, 32), ROUNDS: 3}, megabytes=4096),
    Case("large, regret placement", "large", {"placement.criterion": "regret", ROUNDS: 1}),
    Case("large, wind of 0.3 m/s", "large", {"field.dynamics.wind": [0.3, 0.1], ROUNDS: 3}),
    Case("warehouse, every cell", "warehouse", {"workspace.spacing": None, ROUNDS: 5}),
]


def run(output: Path) -> bool:
    return run_cases(CASES, output / "rounds.csv")


def run_cases(cases: list[Case], table: Path) -> bool:
    rows = []
    for case in cases:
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
