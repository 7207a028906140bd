"""Words for a scenario's parts, which the terminal, the log and the report share."""

from cscp_ros.core.routes.plan import Plan
from cscp_ros.scenario.keys import Scenario


def sensor_names(scenario: Scenario) -> list[str]:
    keys = scenario.sensors
    return [each.name for each in keys.vehicles] or [f"sensor {i}" for i in range(keys.count)]


def bound_in_words(scenario: Scenario, plan: Plan) -> str:
    """Empty if the plan has no bound, or nowhere to go."""
    if plan.regret_bound is None or len(plan.route) == 1:
        return ""
    words = (
        f"with {100 * scenario.stop.confidence:g}% confidence, no route is more than "
        f"{plan.regret_bound:.1%} better"
    )
    if scenario.actor.motion == "grid":
        words += " among grid routes; one that takes any direction may be much better"
    return words
