"""What each criterion wants to learn about."""

import numpy as np

from cscp_ros.core.belief import Belief
from cscp_ros.core.placement.information import Targets
from cscp_ros.core.plan import Plan
from cscp_ros.core.route_cost import route_cost, sensitivity
from cscp_ros.core.terrain import Terrain


def route_targets(terrain: Terrain, belief: Belief, plan: Plan) -> Targets:
    """CRMI: the cost of the route."""
    cost = route_cost(terrain, plan.route)
    return Targets(cost.sensitivity[None], cost.variance(belief))


def rival_targets(terrain: Terrain, belief: Belief, plan: Plan) -> Targets:
    """Regret: the differences between the route's cost and its rivals'."""
    if not plan.rivals:
        return route_targets(terrain, belief, plan)
    ours = sensitivity(terrain, plan.route)
    contrasts = np.array([sensitivity(terrain, rival.route) - ours for rival in plan.rivals])
    weights = np.array([rival.regret for rival in plan.rivals])
    rows = np.sqrt(weights)[:, None] * contrasts
    return Targets(rows, float(np.vdot(rows @ belief.covariance, rows)))
