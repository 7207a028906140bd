"""Surveys real hazards with the default settings: true regret, the bound, and computing time.

    python -m benchmarks --output DIR survey
    python -m benchmarks.survey DIR [--yards N] [CASE]…

Each mission adds a line to DIR/survey.jsonl, and those that are there are not flown again.
"""

import argparse
import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np

from benchmarks.measuring import Figures, in_own_process, peak_megabytes
from benchmarks.yard_scores import scorer
from benchmarks.yards import HELD_OUT, RASTERS, yard
from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.loop import Mission
from cscp_ros.core.mission.record import Round
from cscp_ros.core.routes.plan import Plan
from cscp_ros.in_process import LocalMethod, complete, one_blas_thread
from cscp_ros.loading import load_setup
from cscp_ros.studies.survey import TARGET, time_to_reach

CASES: dict[str, dict[str, Any]] = {
    "knmi_rain": {"kind": "knmi_rain"},
    "walker_lake": {"kind": "walker_lake"},
    "moving_rain": {"kind": "knmi_rain", "moving": True},
    "fmi_showers": {"kind": "fmi_showers"},
    "rough_rain": {"kind": "knmi_rain", "rough": True},
    "rough_lake": {"kind": "walker_lake", "rough": True},
}
STILL_TARGETS = {"80 s": 0.08, "160 s": 0.03, "bound": 0.08, "failed": 0.1, "wrong stops": 0.1}
TARGETS = {
    "knmi_rain": {**STILL_TARGETS, "seconds": 8, "megabytes": 400},
    "walker_lake": {**STILL_TARGETS, "seconds": 8, "megabytes": 400},
    "moving_rain": {"of straight": 0.7},
}


def run(output: Path, cases: Sequence[str] = tuple(CASES), yards: int = len(HELD_OUT)) -> bool:
    if not RASTERS.is_dir():
        print("  left out: CSCP_RASTERS must name the rasters' folder; see docs/truths.md")
        return True
    with (output / "survey.jsonl").open("a+") as journal:
        journal.seek(0)
        rows = [json.loads(line) for line in journal]
        done = {(row["case"], row["seed"]) for row in rows}
        for job in ((case, seed) for seed in HELD_OUT[:yards] for case in cases):
            if job not in done:
                rows.append(in_own_process(fly, *job))
                print(json.dumps(rows[-1]), file=journal, flush=True)
    met = True
    for case in CASES:
        if own := [row for row in rows if row["case"] == case]:
            figures = summary(own)
            missed = [key for key, most in TARGETS.get(case, {}).items() if figures[key] > most]
            print(f"  {case}: " + ", ".join(f"{key} {value:.3g}" for key, value in figures.items()))
            print(f"    MISSED: {', '.join(missed)}\n" * bool(missed), end="")
            met &= not missed
    return met


def fly(case: str, seed: int) -> Figures:
    """One mission of 160 s, marked by a search that shares no code with the planner."""
    with tempfile.TemporaryDirectory() as folder, one_blas_thread():
        scenario = yard(seed=seed, folder=Path(folder), **CASES[case])
        began, setup = process_time(), load_setup(scenario)
        method, history = _Remembering(setup), list[Round]()
        peers = method, setup.simulated_sensors(), setup.simulated_actor()
        complete(Mission(setup.settings(), *peers).run(history.append))
        row = {"seconds": process_time() - began, "megabytes": peak_megabytes()}

        truth, last = scorer(scenario), history[-1]
        row |= {
            "case": case,
            "seed": seed,
            "times": [each.time for each in history],
            "regrets": [truth.regret(h.plan.route.points, h.plan.route.times) for h in history],
            "bounds": [each.plan.regret_bound for each in history],
            "cost": truth.cost(last.plan.route.points, last.plan.route.times),
            "straight": truth.straight(last.time),
            "best": truth.best(last.time),
            "warned": bool(last.warnings),
            "learned": last.learned,
        }
        # A mission with a target flies the same, but tests a promising bound on more draws.
        strict = load_setup(scenario, {"stop.regret": TARGET}).planner
        ends = last.plan.route.points[[0, -1]]
        for index, (belief, bound) in enumerate(zip(method.beliefs, row["bounds"], strict=False)):
            promising = bound is not None and bound < 1.6 * TARGET
            if promising and strict.plan(belief, *ends, True).regret_bound <= TARGET:
                return row | {"stop": index}
        return row | {"stop": None}


def summary(rows: list[Figures]) -> dict[str, float]:
    """Medians of regret, bound and seconds; shares of missions; and ratios of total exposure."""
    times, regrets = rows[0]["times"], np.array([row["regrets"] for row in rows])
    medians = np.median(regrets, axis=0)
    bounds = np.array([np.inf if row["bounds"][-1] is None else row["bounds"][-1] for row in rows])
    stopped = [row for row in rows if row["stop"] is not None]
    wrong = sum(row["regrets"][row["stop"]] > TARGET for row in stopped)
    cost, straight, best = (sum(row[key] for row in rows) for key in ("cost", "straight", "best"))
    return {
        "yards": len(rows),
        "straight": np.median([row["straight"] / row["best"] - 1 for row in rows]),
        "80 s": medians[times.index(80)],
        "160 s": medians[-1],
        "seconds to 5%": time_to_reach(times, medians),
        "bound": np.median(bounds),
        "failed": np.mean(regrets[:, -1] > bounds),
        "stops": len(stopped),
        "wrong stops": wrong / max(len(stopped), 1),
        "of straight": cost / straight,
        "best of straight": best / straight,
        "found to change": sum("memory" in row["learned"] for row in rows),
        "warned": sum(row["warned"] for row in rows),
        "seconds": np.median([row["seconds"] for row in rows]),
        "megabytes": max(row["megabytes"] for row in rows),
    }


class _Remembering(LocalMethod):
    def __init__(self, setup: Any) -> None:
        super().__init__(setup)
        self.beliefs: list[Any] = []

    async def plan(self, belief: Any, start: Floats, goal: Floats, bound_regret: bool) -> Plan:
        self.beliefs.append(belief)
        return await super().plan(belief, start, goal, bound_regret)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, metavar="DIR")
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--yards", type=int, default=len(HELD_OUT), metavar="N")
    arguments = parser.parse_intermixed_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    raise SystemExit(not run(arguments.output, arguments.cases or tuple(CASES), arguments.yards))
