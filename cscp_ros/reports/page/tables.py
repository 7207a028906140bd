"""The report's numbers: the key figures, and the rounds as a table and as CSV."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cscp_ros.core.mission.progress import rounded
from cscp_ros.core.mission.record import Round
from cscp_ros.formats.result import Result
from cscp_ros.reports.pages import to_csv
from cscp_ros.views.labels import cost_of

PLAN_FIGURES = (
    "expected_cost",
    "cost_deviation",
    "cost_variance",
    "variance_floor",
    "regret_bound",
)
COLUMNS = ("scenario", "round", "time", *PLAN_FIGURES, "true_cost", "moves", "readings", "gated")
SENSOR_COLUMNS = ("x", "y", "reading")


def key_figures(result: Result) -> dict[str, str]:
    plan, figures = result.plan, dict[str, str]()
    if plan is None:
        return figures
    if len(plan.route) > 1:
        figures["Expected cost"] = cost_of(plan)
        if plan.regret_bound is not None:
            among = " among grid routes" if result.scenario.actor.motion == "grid" else ""
            figures[f"Regret bound{among}"] = f"{plan.regret_bound:.1%}"
        if result.score:
            true, best = result.score.true_costs[-1], result.score.optimal_cost
            figures["True cost"], figures["Best route's cost"] = rounded(true), rounded(best)
            if best > 0:
                figures["True regret"] = f"{true / best - 1:.1%}"
    if result.exposure is not None:
        figures["Exposure met"] = rounded(result.exposure)
    figures["Route length"] = _metres(result.route.length)
    if result.scenario.actor.motion == "free":
        figures["Route time"] = f"{rounded(result.route.duration, 3)} s"
        if waiting := sum(seconds for _, seconds in result.route.waits):
            figures["Of that, waiting"] = f"{rounded(waiting, 3)} s"
    figures["Sensor travel"] = _metres(result.sensor_travel)
    return figures


def shown_row(record: Round) -> dict[str, str]:
    plan = record.plan
    return {
        "round": str(record.index),
        "time [s]": rounded(record.time, 6),
        "cost": cost_of(plan),
        "variance": rounded(plan.cost_variance, 3),
        "regret bound": "" if plan.regret_bound is None else f"{plan.regret_bound:.1%}",
        "readings": str(record.readings.usable.sum()),
    }


def rounds_csv(result: Result) -> str:
    """Every round, however few of them the slider shows."""
    sensors = range(result.scenario.sensors.count)
    of_sensors = [f"sensor_{index}_{name}" for index in sensors for name in SENSOR_COLUMNS]
    return to_csv([*COLUMNS, "sensor_travel", *of_sensors], _rows(result, of_sensors))


def _rows(result: Result, of_sensors: list[str]) -> Iterator[dict[str, Any]]:
    travel = np.cumsum(result.travel_by_round).tolist()
    for index, record in enumerate(result.history):
        cells = np.column_stack([record.positions, record.last_values])
        yield {
            "scenario": result.scenario.name,
            "round": record.index,
            "time": record.time,
            **{name: getattr(record.plan, name) for name in PLAN_FIGURES},
            "true_cost": result.score.true_costs[index] if result.score else None,
            "moves": len(record.plan.route) - 1,
            "readings": int(record.readings.usable.sum()),
            "gated": int(record.gated.sum()),
            "sensor_travel": travel[index],
            **dict(zip(of_sensors, cells.ravel().tolist(), strict=True)),
        }


def _metres(length: float) -> str:
    return f"{length:.4g} m" if length < 10_000 else f"{length / 1000:,.1f} km"
