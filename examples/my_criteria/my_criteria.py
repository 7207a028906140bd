"""Install this with pip, and set `placement.criterion: stretches`."""

from itertools import pairwise

import numpy as np

from cscp_ros import Criterion, Plan, RouteCosts, Targets


class Stretches(Criterion):
    """Learn the cost of each quarter of the route, so that no hot spot hides in the total."""

    def targets(self, plan: Plan, costs: RouteCosts) -> Targets:
        times = np.linspace(plan.route.times[0], plan.route.times[-1], 5)
        return costs.targets([plan.route.between(*span) for span in pairwise(times)])
