"""The node `planner`: serves `plan_path`."""

import numpy as np

from cscp_ros.nodes import encoding, requests
from cscp_ros.nodes.serving import ServingNode
from cscp_ros.srv import PlanPath


class PlannerNode(ServingNode):
    def __init__(self) -> None:
        super().__init__("planner")
        self._planner = self.setup.planner
        self.serve(PlanPath, "plan_path", self._plan)

    def _plan(self, request: PlanPath.Request) -> PlanPath.Response:
        belief = requests.checked_belief(request.belief, self.setup.field.prior)
        actor = self.setup.scenario.actor
        start = next(iter(requests.checked_points(request.start, "start")), np.array(actor.start))
        goal = next(iter(requests.checked_points(request.goal, "goal")), np.array(actor.goal))
        plan = self._planner.plan(belief, start, goal, request.bound_regret)
        message = encoding.plan(plan, self.header(), request.belief.mission, belief.round)
        return PlanPath.Response(plan=message)
