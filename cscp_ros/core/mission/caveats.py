"""Reasons to doubt a plan that the readings alone do not show."""

from cscp_ros.core.mission.record import Status, Verdict
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.plan import Plan

# Past this, the bound no longer tells a good route from a bad one.
USELESS_BOUND = 0.5
LOOSE = (
    "the regret bound is {bound:.0%}, which says next to nothing: another route may be far "
    "better. To certify the route, stop on stop.regret, with placement.criterion: regret"
)


def plan_warnings(
    plan: Plan, verdict: Verdict | None, obstacles: Obstacles | None
) -> tuple[str, ...]:
    warnings = [obstacles.unmapped_warning(plan.route.points) if obstacles else ""]
    converged = verdict is not None and verdict.status is Status.CONVERGED
    if converged and (plan.regret_bound or 0) > USELESS_BOUND:
        warnings.append(LOOSE.format(bound=plan.regret_bound))
    return tuple(filter(None, warnings))
