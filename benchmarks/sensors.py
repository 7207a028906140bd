"""Missions on `warehouse` with slow sensors, and with one that is stuck."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cscp_ros.core.mission.loop import Mission
from cscp_ros.core.mission.record import Round, SensorData
from cscp_ros.core.routes.route import Route
from cscp_ros.formats.result import Result
from cscp_ros.in_process import LocalMethod, complete, simulate
from cscp_ros.loading import load_setup
from cscp_ros.simulation.scoring import exposure

LAG_SEEDS, STUCK_SEEDS = range(100), range(100)
QUICK = {"workspace.spacing": 0.5, "placement.criterion": "crmi", "stop.report_regret": False}
SLOW = {"format": 2, "sensors.speed": 2, "sensors.lag": 3}
WAYS = {"in flight": {"sensors.rate": 2, "stop.max_time": 24}, "at sites": {"stop.max_rounds": 6}}


def run(output: Path) -> bool:
    met = []
    for way, keys in WAYS.items():
        covered = np.mean([_is_covered({**QUICK, **SLOW, **keys, "seed": s}) for s in LAG_SEEDS])
        print(
            f"  a 3 s lag, {way}: the cost met is in its 90% interval in {covered:.0%}", flush=True
        )
        met.append(covered >= 0.8)
    pairs = [
        simulate(load_setup("warehouse", {**QUICK, "seed": s, "sensors.count": 2}))
        for s in STUCK_SEEDS
    ]
    print(f"  two sound sensors: mean true regret {_regret(pairs):.2%}", flush=True)
    for value in (0.0, -9999.0):
        results = [_with_one_stuck(seed, value) for seed in STUCK_SEEDS]
        named = sum(result.history[-1].excluded == (1,) for result in results)
        print(
            f"  and one stuck at {value:g}: named in {named} of {len(results)}, "
            f"mean true regret {_regret(results):.2%}",
            flush=True,
        )
        met.append(named == len(results))
    return all(met)


def _is_covered(keys: dict[str, Any]) -> bool:
    setup = load_setup("warehouse", keys)
    result = simulate(setup)
    assert result.plan
    error = exposure(setup, setup.world, result.route) - result.plan.expected_cost
    return abs(error) <= 1.645 * result.plan.cost_deviation


def _with_one_stuck(seed: int, value: float) -> Result:
    setup, history = load_setup("warehouse", {**QUICK, "seed": seed}), list[Round]()
    sensors = setup.simulated_sensors()
    honest = sensors.measure

    async def measure(index: int, time: float, legs: Sequence[Route]) -> SensorData:
        data = await honest(index, time, legs)
        values = np.where(data.readings.sensors == 1, value, data.readings.values)
        return replace(data, readings=replace(data.readings, values=values))

    sensors.measure = measure
    mission = Mission(setup.settings(), LocalMethod(setup), sensors, setup.simulated_actor())
    return Result.of(setup, complete(mission.run(history.append)), history, setup.world)


def _regret(results: list[Result]) -> float:
    return float(np.mean([each.true_cost / each.optimal_cost - 1 for each in results]))
