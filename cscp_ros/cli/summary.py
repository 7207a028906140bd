"""A finished mission in a few lines, for a terminal."""

from cscp_ros.core.mission.progress import learned_in_words, rounded
from cscp_ros.formats.result import Result
from cscp_ros.scenario.wording import bound_in_words


def summary(result: Result) -> str:
    plan, scenario = result.plan, result.scenario
    lines = [f"{result.status} after {result.rounds} rounds: {result.message}"]
    if plan is None:
        return lines[0]
    rows = {"route": _route(result)}
    if len(plan.route) > 1:
        rows["cost"] = f"{rounded(plan.expected_cost)} ± {rounded(plan.cost_deviation, 3)}"
        rows["regret"] = bound_in_words(scenario, plan)
        if result.score:
            true, best = rounded(result.score.true_costs[-1]), rounded(result.score.optimal_cost)
            rows["truth"] = f"it costs {true}; the best route, {best}"
    if result.exposure is not None:
        rows["exposure"] = f"{rounded(result.exposure)} really met on the way"
    rows["sensors"] = (
        f"{result.measurements} readings, {rounded(result.sensor_travel, 4)} m of travel"
    )
    if result.learned:
        rows["learned"] = learned_in_words(result.learned)
    lines += [f"  {name:<9}{text}" for name, text in rows.items() if text]
    return "\n".join(lines + [f"  warning  {warning}" for warning in result.warnings])


def _route(result: Result) -> str:
    route = result.route
    ends = "from ({:g}, {:g}) to ({:g}, {:g})".format(*route.points[0], *route.points[-1])
    if result.scenario.actor.motion == "grid":
        return f"{len(route) - 1} moves {ends}"
    waiting = sum(seconds for _, seconds in route.waits)
    waits = f", {rounded(waiting, 3)} s of it waiting" if waiting else ""
    return f"{rounded(route.length, 4)} m {ends}, in {rounded(route.duration, 3)} s{waits}"
