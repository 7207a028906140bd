"""The node `planner`: serves `plan_route`."""

from functools import partial

from cscp_ros.nodes import encoding, requests
from cscp_ros.nodes.format_1.services import plan_path
from cscp_ros.nodes.serving import ServingNode
from cscp_ros.srv import PlanPath, PlanRoute


class PlannerNode(ServingNode):
    def __init__(self) -> None:
        super().__init__("planner")
        self._planner = self.setup.planner
        self.serve(PlanRoute, "plan_route", self._plan)
        self.serve(PlanPath, "plan_path", partial(plan_path, self))

    def _plan(self, request: PlanRoute.Request) -> PlanRoute.Response:
        belief = requests.checked_belief(request.belief, self.setup.field)
        ends = requests.checked_ends(request, self.setup.scenario.actor)
        plan = self._planner.plan(belief, *ends, request.bound_regret)
        message = encoding.timed_plan(plan, self.header(), request.belief.mission, belief.round)
        return PlanRoute.Response(plan=message)
