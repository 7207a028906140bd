"""The words that stand in pictures."""

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.progress import percent, plus_minus, rounded
from cscp_ros.core.mission.record import Round
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.scenario.keys import Scenario

MOST_WAITS = 6


def cost_of(plan: Plan) -> str:
    return f"{rounded(plan.expected_cost)} ± {rounded(plan.cost_deviation, 3)}"


def plan_in_figures(scenario: Scenario, plan: Plan) -> list[str]:
    """Its cost, and its bound if it has one. Nothing, if it has nowhere to go."""
    if len(plan.route) == 1:
        return []
    cost = f"cost {plus_minus(plan.expected_cost, plan.cost_deviation)}"
    if plan.regret_bound is None:
        return [cost]
    among = " among grid routes" if scenario.actor.motion == "grid" else ""
    return [cost, f"regret ≤ {percent(plan.regret_bound)}{among}"]


def waits_of(route: Route) -> list[tuple[Floats, str]]:
    """The place and the label of each of its longest waits."""
    longest = sorted(route.waits, key=lambda wait: -wait[1])[:MOST_WAITS]
    return [(place, f"wait {rounded(seconds, 2 + (seconds > 99))} s") for place, seconds in longest]


def sensor_troubles(record: Round) -> list[str]:
    """For each sensor, a word on what was wrong with it in this round, or nothing."""
    troubles = ["" if answered or not record.index else "silent" for answered in record.answered]
    for word, sensors in (("wild", record.gated_sensors), ("faulty", record.excluded)):
        for sensor in sensors:
            troubles[sensor] = word
    return troubles
