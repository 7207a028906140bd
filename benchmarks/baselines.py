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
SECONDS = (80, 160, 240)
ALWAYS_FLOWN = 160  # Longer flights are only for finding when the target is reached.

Pattern = Callable[[SimulatedSetup, int], list[Route]]


def run(output: Path) -> bool:
    if not RASTERS.is_dir():
        print("  left out: CSCP_RASTERS must name the rasters' folder; see docs/truths.md")
        return True
    rows = _measure("lawnmower", lawnmower)
    if (plans := output / "sgp_paths.json").exists():
        rows += _measure("SGP-Tools", partial(sgp_tools, json.loads(plans.read_text())))
    else:
        print(f"  no {plans}, so SGP-Tools is left out; see benchmarks/sgp_paths.py")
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
    """What our model and planner make of the readings along ``flights``.

    The model learns a little in each update, so it gets them round by round, as in a mission.
    """
    scenario, belief = setup.scenario, setup.field.prior
    ticks = np.arange(1, seconds * scenario.sensors.rate + 1) / scenario.sensors.rate
    for index, some in enumerate(
        ticks.reshape(-1, round(scenario.time_step * scenario.sensors.rate)), 1
    ):
        points, times = np.vstack([each.at(some) for each in flights]), np.tile(some, len(flights))
        values = setup.sensor_noise.added_to(setup.world.read(points, times), index)
        readings = Readings(np.repeat(range(len(flights)), len(some)), times, points, values)
        belief = setup.field.update(belief, readings, some[-1], index, scenario.sensors.gate).belief
    ends = np.array([scenario.actor.start, scenario.actor.goal], dtype=float)
    return setup.planner.plan(belief, *ends, False).route


def _measure(name: str, pattern: Pattern) -> list[Figures]:
    rows: list[Figures] = []
    for kind in KINDS:
        with tempfile.TemporaryDirectory() as folder:
            yards = [yard(kind, seed, Path(folder)) for seed in HELD_OUT]
            medians: dict[int, float] = {}
            for seconds in (0, *SECONDS):
                if seconds > ALWAYS_FLOWN and [*medians.values()][-1] <= TARGET:
                    break
                regrets = [_regret(each, pattern, seconds) for each in yards]
                labels = {"path": name, "kind": kind, "seconds": seconds}
                rows += [
                    {**labels, "seed": seed, "true_regret": regret}
                    for seed, regret in zip(HELD_OUT, regrets, strict=True)
                ]
                low, medians[seconds], high = np.quantile(regrets, [0.25, 0.5, 0.75])
                spread = f"{medians[seconds]:.1%} ({low:.1%} to {high:.1%})"
                print(f"  {name}, {kind}, {seconds} s: true regret {spread}", flush=True)
        needed = time_to_reach([*medians], [*medians.values()])
        when = f"{needed:.0f} s" if math.isfinite(needed) else f"over {SECONDS[-1]} s"
        print(f"  {name}, {kind}: the median reaches {TARGET:.0%} after {when}", flush=True)
    return rows


def _regret(scenario: dict[str, Any], pattern: Pattern, seconds: int) -> float:
    setup = load_setup(scenario)
    route = route_after(setup, pattern(setup, seconds) if seconds else [], seconds)
    return scorer(scenario).regret(route.points, route.times)
