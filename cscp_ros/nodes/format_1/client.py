"""How a format 1 mission calls the method, so that a user's own node may serve any part of it."""

import math
from typing import Any

import numpy as np

from cscp_ros import srv
from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import MissionError
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.model import Update
from cscp_ros.core.mission.peers import Fleet
from cscp_ros.core.mission.record import SensorData
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.placer import legs_to
from cscp_ros.formats import decoding
from cscp_ros.msg import Error
from cscp_ros.nodes import encoding, requests
from cscp_ros.nodes.coordinator.calling import unless_refused
from cscp_ros.nodes.coordinator.method import ServiceClient


class Format1Method(ServiceClient):
    SERVICES = (
        ("estimator", srv.Predict, "predict"),
        ("estimator", srv.Update, "update"),
        ("placement", srv.PlaceSensors, "place_sensors"),
        ("planner", srv.PlanPath, "plan_path"),
    )

    async def predict(self, belief: Belief, time: float) -> Belief:
        request = srv.Predict.Request(time=float(time))
        return decoding.belief((await self._call_estimator("predict", request, belief)).belief)

    async def update(self, belief: Belief, data: SensorData, gate: float) -> Update:
        request = srv.Update.Request(
            measurements=encoding.measurements(data, self.node.header(), self.mission),
            gate=0.0 if math.isinf(gate) else float(gate),
        )
        response = await self._call_estimator("update", request, belief)
        innovations, gated = np.array(response.surprises), np.array(response.gated, dtype=bool)
        return Update(decoding.belief(response.belief), innovations, gated)

    async def place(self, belief: Belief, plan: Plan, fleet: Fleet, barred: Floats) -> list[Route]:
        header, sent = self.node.header(), fleet.positions[fleet.available]
        request = srv.PlaceSensors.Request(
            belief=encoding.belief(belief, header, self.mission),
            plan=encoding.plan(plan, header, self.mission, belief.round),
            sensors=encoding.points(sent),
            occupied=encoding.points(np.vstack([fleet.positions[~fleet.available], barred])),
        )
        sites = (await self.call("place_sensors", request)).sites
        if len(sites) != len(sent):
            raise MissionError(f"placement gave {len(sites)} sites for {len(sent)} sensors")
        places = requests.checked_points(sites, "placement's answer")
        return legs_to(places, fleet.available, belief.time)

    async def plan(self, belief: Belief, start: Floats, goal: Floats, bound_regret: bool) -> Plan:
        request = srv.PlanPath.Request(
            belief=encoding.belief(belief, self.node.header(), self.mission),
            start=[encoding.point(start)],
            goal=[encoding.point(goal)],
            bound_regret=bound_regret,
        )
        response = await self.call("plan_path", request, bound_regret)
        requests.check_frame(response.plan.header, self.node.frame, "plan")
        return requests.checked_plan(decoding.plan(response.plan, belief.time, self.setup.speed))

    async def _call_estimator(self, name: str, request: Any, belief: Belief) -> Any:
        """Refer to the belief that it holds. If it has been restarted, send it whole."""
        request.belief = encoding.belief_reference(belief, self.node.header(), self.mission)
        response = await self.callers[name].call(request, self.waiter)
        if response.error.code != Error.UNKNOWN_BELIEF:
            return unless_refused(self.callers[name], response)
        request.belief = encoding.belief(belief, self.node.header(), self.mission)
        return await self.call(name, request)
