"""A finished mission in a few lines, for a terminal."""

from cscp_ros.formats.result import Result


def summary(result: Result) -> str:
    plan, scenario = result.plan, result.scenario
    lines = [f"{result.status} after {result.rounds} rounds: {result.message}"]
    if plan is None:
        return lines[0]
    rows = {
        "route": "{} moves from ({:g}, {:g}) to ({:g}, {:g})".format(
            len(result.path) - 1, *result.path[0], *result.path[-1]
        )
    }
    if len(plan.route) > 1:
        rows["cost"] = f"{plan.expected_cost:.5g} ± {plan.cost_deviation:.3g}"
        if plan.regret_bound is not None:
            rows["regret"] = (
                f"with {100 * scenario.stop.confidence:g}% confidence, no route is more than "
                f"{plan.regret_bound:.1%} better"
            )
        if result.score:
            rows["truth"] = (
                f"it costs {result.true_cost:.5g}; the best route, {result.optimal_cost:.5g}"
            )
    if result.exposure is not None:
        rows["exposure"] = f"{result.exposure:.5g} really met on the way"
    rows["sensors"] = f"{result.measurements} readings, {result.sensor_travel:.4g} of travel"
    lines += [f"  {name:<9}{text}" for name, text in rows.items()]
    return "\n".join(lines + [f"  warning  {warning}" for warning in result.warnings])
