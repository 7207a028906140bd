"""`cscp study moving`: what setting off at once costs in exposure, and saves in time."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.routes.route import Route
from cscp_ros.in_process import simulate
from cscp_ros.reports.drawing.style import MUTED
from cscp_ros.simulation.hindsight import best_route_in_hindsight
from cscp_ros.simulation.scoring import exposure
from cscp_ros.studies import cells, figures
from cscp_ros.studies.arms import Arm, Batches, shipped
from cscp_ros.studies.colours import colour_of
from cscp_ros.studies.design import Experiment, Picture, Section, Study, Table
from cscp_ros.studies.measures import MEASURED, Measure, Outcome, outcome_of
from cscp_ros.worlds import SimulatedSetup

COMMON = {"time_step": 1, "sensors.speed": 5, "stop.report_regret": False}
RESTLESS = {"field.dynamics.process_noise": 0.02, "stop.max_rounds": 40}
HINDSIGHT, BLIND = "best in hindsight", "no sensing"


def driving_at_once(setup: SimulatedSetup) -> Outcome:
    result = simulate(setup)
    return outcome_of(result).plus(**_drive(setup, result.path, 0.0))


def driving_afterwards(setup: SimulatedSetup) -> Outcome:
    result = simulate(setup)
    return outcome_of(result).plus(**_drive(setup, result.path, result.history[-1].time))


def driving_with_hindsight(setup: SimulatedSetup) -> Outcome:
    route = best_route_in_hindsight(setup.terrain, setup.world, setup.journey())
    return Outcome(MEASURED, figures={"measurements": 0.0, **_drive(setup, route, 0.0)})


def _drive(setup: SimulatedSetup, points: Floats, departure: float) -> dict[str, float]:
    route = Route.in_steps(points, departure, setup.terrain.move_time)
    return {
        "exposure": exposure(setup, setup.world, route),
        "arrival": float(route.times[-1]),
    }


STRATEGIES: dict[str, tuple[Measure, dict[str, Any]]] = {
    HINDSIGHT: (driving_with_hindsight, {}),
    "wait, then drive": (driving_afterwards, {}),
    "move at once": (driving_at_once, {"actor.moving": True}),
    "move at once, SMI": (driving_at_once, {"actor.moving": True, "placement.criterion": "smi"}),
    BLIND: (driving_afterwards, {"stop.max_rounds": 0}),
}


def study(seeds: Sequence[int]) -> Study:
    slow = "The scenario's own field, which barely changes while the robot crosses."
    restless = (
        "The same with process noise of 0.02, so that readings go stale. The variance cannot "
        "reach its threshold, and a waiting robot leaves after 40 rounds at the latest."
    )
    return Study(
        "moving",
        "Setting off before the route is settled",
        "A robot crosses the scenario warehouse at 1 m/s, and three sensors fly at 5 m/s, placed "
        "by CRMI unless SMI is named. Exposure is the true threat summed along the way that the "
        "robot really went; waiting at the start is not charged. Hindsight knows the whole future "
        "and departs at once, so only a robot that departs later can beat it. Each of "
        f"{cells.seeds_in_words(seeds)} draws a true field, which all strategies share. "
        + cells.SPREAD,
        [
            _experiment("slow", "Slow smoke", slow, {}, seeds),
            _experiment("restless", "Restless smoke", restless, RESTLESS, seeds),
        ],
    )


def _experiment(
    name: str, title: str, text: str, field: dict[str, Any], seeds: Sequence[int]
) -> Experiment:
    arms = [
        Arm({"strategy": label}, shipped("warehouse", COMMON, field, changes), seeds, measure)
        for label, (measure, changes) in STRATEGIES.items()
    ]
    return Experiment(name, title, arms, partial(_present, name, text))


def _present(name: str, text: str, batches: Batches) -> Section:
    best, blind = (batches.one(strategy=each).by_seed("exposure") for each in (HINDSIGHT, BLIND))
    rows, excesses = [], {}
    for batch in batches:
        label, met = batch["strategy"], batch.by_seed("exposure")
        paired = np.isfinite(met + best + blind)
        excesses[label] = (met / best - 1)[paired]
        rows.append(
            {
                "strategy": label,
                "exposure": cells.spread(batch.values("exposure"), ".0f"),
                "above hindsight": cells.spread(excesses[label], ".1%"),
                "below no sensing": cells.share(
                    (met < blind)[paired] if label != BLIND else met[:0]
                ),
                "arrival [s]": cells.spread(batch.values("arrival"), ".0f"),
                "readings": cells.number(batch.median("measurements")),
            }
        )
    figure, (excess, arrival) = figures.panels(2, 2.5)
    hues = [
        MUTED if b["strategy"] in (HINDSIGHT, BLIND) else colour_of(b.criterion) for b in batches
    ]
    figures.draw_boxes(excess, excesses, hues, "Exposure above the best in hindsight", percent=True)
    figures.draw_boxes(
        arrival, {b["strategy"]: b.values("arrival") for b in batches}, hues, "Arrival [s]"
    )
    arrival.tick_params(labelleft=False)
    table = Table("Strategies are compared seed by seed.", rows)
    return Section(text, [table], [Picture(name, figures.BOXES, figure)])
