"""How a mission went, in words, for the plots and the report."""

from collections import Counter

import numpy as np

from cscp_ros.core.mission.progress import rounded
from cscp_ros.core.mission.record import Round, Status
from cscp_ros.formats.partial_result import PartialResult
from cscp_ros.formats.result import Result
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.wording import bound_in_words, sensor_names
from cscp_ros.views.labels import cost_of, plan_in_figures

ENDINGS = {
    Status.CONVERGED: "converged",
    Status.MAX_ROUNDS: "reached its limit of rounds",
    Status.STALLED: "stalled",
    Status.CANCELLED: "was cancelled",
    Status.FAILED: "failed",
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def status_of(result: Result) -> str:
    return "partly recorded" if isinstance(result, PartialResult) else str(result.status)


def outcome(result: Result) -> str:
    """The mission in a sentence."""
    plan, scenario = result.plan, result.scenario
    if plan is None:
        return f"{_ending(result)} before a route was planned."
    effort = counted(result.rounds, "round")
    if scenario.sensors.rate:
        effort = f"{rounded(result.history[-1].time, 4)} s of flight"
    sentence = f"{_ending(result)} after {effort} and {counted(result.measurements, 'reading')}"
    if len(plan.route) == 1:
        met = (
            ""
            if result.exposure is None
            else f", having met an exposure of {rounded(result.exposure)}"
        )
        return f"{sentence}: the robot is at its goal{met}."
    route = "the rest of the route" if scenario.actor.moving else "the route"
    sentence += f": {route} costs {cost_of(plan)}"
    if bound := bound_in_words(scenario, plan):
        sentence += f", and {bound}"
    return sentence + (". Mind the warning below." if result.warnings else ".")


def _ending(result: Result) -> str:
    if isinstance(result, PartialResult):
        return "The recording stops short"
    if result.status is Status.MAX_ROUNDS and result.rounds < result.scenario.stop.max_rounds:
        return "The mission ran out of time"
    return f"The mission {ENDINGS[result.status]}"


def caption(scenario: Scenario, record: Round) -> str:
    """One round in a line."""
    parts = [f"Round {record.index}", f"{rounded(record.time, 6)} s"]
    if scenario.sensors.rate:
        parts = [f"{rounded(record.time, 4)} s flown"]
    return "  ·  ".join([*parts, *plan_in_figures(scenario, record.plan)])


def sensor_notes(result: Result) -> list[str]:
    """A sentence for each sensor that was silent in some round, read wildly, or was set aside."""
    rounds = [record for record in result.history if record.index]
    silent = Counter(i for record in rounds for i in np.flatnonzero(~record.answered))
    gated = Counter(i for record in rounds for i in record.readings.sensors[record.gated])
    excluded = Counter(i for record in rounds for i in record.excluded)
    notes, among = [], counted(len(rounds), "round")
    for index, name in enumerate(sensor_names(result.scenario)):
        if silent[index]:
            notes.append(f"No reading came from {name} in {silent[index]:,} of {among}.")
        if excluded[index]:
            notes.append(f"In {excluded[index]:,} of {among}, {name} was set aside as faulty.")
        elif gated[index]:
            notes.append(f"The filter set aside {counted(gated[index], 'wild reading')} of {name}.")
    return notes
