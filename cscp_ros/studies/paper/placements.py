"""Measures that look into each placement of a mission."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cscp_ros.core.arrays import no_points
from cscp_ros.core.sensing.search import SEARCHES
from cscp_ros.formats.result import Result
from cscp_ros.in_process import beliefs, simulate
from cscp_ros.studies.measures import Outcome, outcome_of
from cscp_ros.worlds import SimulatedSetup


def every_search(setup: SimulatedSetup) -> Outcome:
    """What each search would have found, and in what time, in the rounds of one mission."""
    result = simulate(setup)
    outcome = outcome_of(result)
    for search in SEARCHES:
        information, seconds = np.array(list(_placements(setup, result, search))).T
        outcome = replace(outcome, curves={**outcome.curves, search: information.tolist()})
        outcome = outcome.plus(**{f"{search}_seconds": float(seconds.mean())})
    return outcome


def information_and_travel(setup: SimulatedSetup) -> Outcome:
    """The means over a mission's rounds, with the paper's modified CRMI."""
    result, keys = simulate(setup), setup.scenario.placement
    information = float(np.mean([nats for nats, _ in _placements(setup, result, keys.search)]))
    diagonal = float(np.hypot(np.ptp(setup.grid.xs), np.ptp(setup.grid.ys)))
    charge = keys.travel_weight * result.sensor_travel / result.rounds
    return outcome_of(result).plus(crmi=information, modified_crmi=information + diagonal - charge)


def _placements(
    setup: SimulatedSetup, result: Result, search: str
) -> Iterator[tuple[float, float]]:
    """The information and the seconds of the placement that follows each round but the last."""
    placer, history = replace(setup.placer, search=search), result.history[:-1]
    for record, belief in zip(history, beliefs(setup, history), strict=True):
        forecast = setup.field.predict(belief, belief.time + setup.scenario.time_step)
        began = time.thread_time()
        placement = placer.place(forecast, record.plan, record.positions, no_points())
        yield placement.information, time.thread_time() - began
