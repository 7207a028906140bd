"""How a mission went, in words, for the plots and the report."""

from collections import Counter

import numpy as np

from cscp_ros.core.mission.progress import rounded
from cscp_ros.core.mission.record import Round, Status
from cscp_ros.core.routes.plan import Plan
from cscp_ros.formats.result import Result

ENDINGS = {
    Status.CONVERGED: "converged",
    Status.MAX_ROUNDS: "reached its limit of rounds",
    Status.STALLED: "stalled",
    Status.CANCELLED: "was cancelled",
    Status.FAILED: "failed",
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def cost_of(plan: Plan) -> str:
    return f"{rounded(plan.expected_cost)} ± {rounded(plan.cost_deviation, 3)}"


def outcome(result: Result) -> str:
    """The mission in a sentence."""
    ending, plan = ENDINGS[result.status], result.plan
    if plan is None:
        return f"The mission {ending} before a route was planned."
    effort = f"{counted(result.rounds, 'round')} and {counted(result.measurements, 'reading')}"
    sentence = f"The mission {ending} after {effort}"
    if len(plan.route) == 1:
        met = (
            ""
            if result.exposure is None
            else f", having met an exposure of {rounded(result.exposure)}"
        )
        return f"{sentence}: the robot is at its goal{met}."
    route = "the rest of the route" if result.scenario.actor.moving else "the route"
    sentence += f": {route} costs {cost_of(plan)}"
    if plan.regret_bound is not None:
        sentence += (
            f", and with {100 * result.scenario.stop.confidence:g}% confidence "
            f"no route is more than {plan.regret_bound:.1%} better"
        )
    if result.warnings:
        sentence += ", unless the model is wrong (see the warning)"
    return f"{sentence}."


def caption(record: Round) -> str:
    """One round in a line."""
    plan = record.plan
    parts = [f"Round {record.index}", f"{rounded(record.time, 6)} s"]
    if len(plan.route) > 1:
        parts.append(f"cost {cost_of(plan)}")
        if plan.regret_bound is not None:
            parts.append(f"regret ≤ {plan.regret_bound:.1%}")
    return "  ·  ".join(parts)


def sensor_names(result: Result) -> list[str]:
    keys = result.scenario.sensors
    return [each.name for each in keys.vehicles] or [f"sensor {i}" for i in range(keys.count)]


def sensor_troubles(result: Result) -> list[str]:
    """A sentence for each sensor that was silent in some round, or read wildly."""
    rounds, names = [record for record in result.history if record.index], sensor_names(result)
    silent = Counter(i for record in rounds for i in np.flatnonzero(~record.answered))
    gated = Counter(i for record in rounds for i in record.gated_sensors)
    troubles = []
    for index, name in enumerate(names):
        if silent[index]:
            among = counted(len(rounds), "round")
            troubles.append(f"No reading came from {name} in {silent[index]:,} of {among}.")
        if gated[index]:
            troubles.append(
                f"The filter set aside {counted(gated[index], 'wild reading')} of {name}."
            )
    return troubles
