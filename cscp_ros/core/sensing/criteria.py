"""What each criterion wants to learn about."""

import numpy as np

from cscp_ros.core.field.belief import Belief
from cscp_ros.core.routes.grid.route_cost import route_cost, sensitivity
from cscp_ros.core.routes.grid.terrain import Terrain
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.sensing.information import Targets

# Placement holds one number for each target at each site.
MOST_TARGETS = 32


def route_targets(terrain: Terrain, belief: Belief, plan: Plan) -> Targets:
    """CRMI: the cost of the route."""
    cost = route_cost(terrain, plan.route)
    return Targets(cost.sensitivity[None], cost.variance(belief))


def rival_targets(terrain: Terrain, belief: Belief, plan: Plan) -> Targets:
    """Regret: the differences between the route's cost and its rivals'.

    Each counts by how often its rival is the best, over its own deviation. What a doubt costs
    grows as its deviation, not its variance, so this keeps one far-fetched rival from drowning
    the many near ones.
    """
    ours = sensitivity(terrain, plan.route)
    contrasts = np.array([sensitivity(terrain, rival.route) - ours for rival in plan.rivals])
    contrasts = contrasts.reshape(-1, len(ours))
    variances = np.einsum("rn,rn->r", contrasts @ belief.covariance, contrasts)
    in_doubt = variances > 0
    if not in_doubt.any():
        return route_targets(terrain, belief, plan)
    shares = np.array([rival.share for rival in plan.rivals])[in_doubt]
    rows = np.sqrt(shares / np.sqrt(variances[in_doubt]))[:, None] * contrasts[in_doubt]
    # Rivals overlap, so a few mixtures of them hold nearly all their variance.
    spreads, mixtures = np.linalg.eigh(rows @ belief.covariance @ rows.T)
    return Targets(mixtures[:, -MOST_TARGETS:].T @ rows, float(spreads[-MOST_TARGETS:].sum()))
