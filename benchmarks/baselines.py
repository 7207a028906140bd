"""Flies fixed paths over the still yards, with our filter and planner: what a survey must beat.

    python -m benchmarks --output DIR baselines

Each flight time has a pattern of its own. SGP-Tools' paths are flown too if DIR holds the
sgp_paths.json of benchmarks/sgp_paths.py.
"""

import json
import math
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import Figures, write_table
from benchmarks.yard_scores import scorer
from benchmarks.yards import HELD_OUT, RASTERS, SIDE, yard
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.lawnmower import Lawnmower
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.loading import load_setup
from cscp_ros.scenario.build_airspace import build_airspace
from cscp_ros.studies.survey import TARGET, time_to_reach
from cscp_ros.worlds import SimulatedSetup

KINDS = ("knmi_rain", "walker_lake")
SECONDS = (40, 80, 120, 160, 240)
# The model learns a little in each update, so it gets several, though fewer than in a mission.
UPDATES = 4

Pattern = Callable[[SimulatedSetup, int], list[Route]]


def run(output: Path, seeds: Sequence[int] = HELD_OUT) -> bool:
    if not RASTERS.is_dir():
        print("  left out: CSCP_RASTERS must name the rasters' folder; see docs/truths.md")
        return True
    patterns: dict[str, Pattern] = {"lawnmower": lawnmower}
    if (plans := output / "sgp_paths.json").exists():
        patterns["SGP-Tools"] = partial(sgp_tools, json.loads(plans.read_text()))
    else:
        print(f"  no {plans}, so SGP-Tools is left out; see benchmarks/sgp_paths.py")
    rows: list[Figures] = []
    for kind in KINDS:
        with tempfile.TemporaryDirectory() as folder:
            found = [
                row for seed in seeds for row in _fly(yard(kind, seed, Path(folder)), patterns)
            ]
        rows += [{"kind": kind, **row} for row in found]
        for name in patterns:
            own = [
                [row[f"regret_{t}s"] for t in (0, *SECONDS)] for row in found if row["path"] == name
            ]
            medians = np.median(own, axis=0)
            cells = ", ".join(f"{t} s {m:.1%}" for t, m in zip((0, *SECONDS), medians, strict=True))
            needed = time_to_reach((0, *SECONDS), medians)
            when = f"{needed:.0f} s" if math.isfinite(needed) else f"over {SECONDS[-1]} s"
            print(f"  {kind}, {name}: median true regret {cells}; {TARGET:.0%} takes {when}")
    write_table(output / "baselines.csv", rows)
    return True


def lawnmower(setup: SimulatedSetup, seconds: int) -> list[Route]:
    scenario, starts = setup.scenario, setup.sensor_starts
    airspace = build_airspace(scenario, None)
    mower = Lawnmower(airspace, starts, scenario.sensors.speed, scenario.time_step, seconds)
    return [mower.pattern(sensor, seconds) for sensor in range(len(starts))]


def sgp_tools(plans: list[dict[str, Any]], setup: SimulatedSetup, seconds: int) -> list[Route]:
    """The plan for the nearest start, flown from the true one."""
    start = setup.sensor_starts[0]
    y = min(start[1], SIDE - start[1])
    plan = min((p for p in plans if p["seconds"] == seconds), key=lambda p: abs(p["y"] - y))
    paths = np.array(plan["paths"]).clip(0, SIDE)
    if y != start[1]:
        paths[..., 1] = SIDE - paths[..., 1]
    paths[:, 0] = start
    # In its favour, a path that has come out too long is flown faster, and so to its end.
    lengths = np.linalg.norm(np.diff(paths, axis=1), axis=2).sum(axis=1)
    return [Route.at_speed(path, 0, n / seconds) for path, n in zip(paths, lengths, strict=True)]


def route_after(setup: SimulatedSetup, flights: Sequence[Route], seconds: int) -> Route:
    """What our model and planner make of the readings along ``flights``."""
    scenario, belief = setup.scenario, setup.field.prior
    ticks = np.arange(1, seconds * scenario.sensors.rate + 1) / scenario.sensors.rate
    for index, some in enumerate(np.array_split(ticks, UPDATES), start=1):
        points, times = np.vstack([each.at(some) for each in flights]), np.tile(some, len(flights))
        values = setup.sensor_noise.added_to(setup.world.read(points, times), index)
        readings = Readings(np.repeat(range(len(flights)), len(some)), times, points, values)
        belief = setup.field.update(belief, readings, some[-1], index, scenario.sensors.gate).belief
    ends = np.array([scenario.actor.start, scenario.actor.goal], dtype=float)
    return setup.planner.plan(belief, *ends, False).route


def _fly(scenario: dict[str, Any], patterns: dict[str, Pattern]) -> list[Figures]:
    setup, truth, rows = load_setup(scenario), scorer(scenario), []
    for name, pattern in patterns.items():
        row = {"seed": scenario["seed"], "path": name}
        row["regret_0s"] = truth.straight() / truth.best() - 1
        for seconds in SECONDS:
            route = route_after(setup, pattern(setup, seconds), seconds)
            row[f"regret_{seconds}s"] = truth.regret(route.points, route.times)
        rows.append(row)
    return rows
