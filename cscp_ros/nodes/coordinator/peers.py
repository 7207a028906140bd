"""The estimator, placer and planner, reached through their services."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cscp_ros import srv
from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import MissionError
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.estimator import Update
from cscp_ros.core.readings import Readings
from cscp_ros.core.routes.plan import Plan
from cscp_ros.formats import decoding
from cscp_ros.msg import Error
from cscp_ros.nodes import encoding, requests
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.coordinator.calling import Caller
from cscp_ros.nodes.coordinator.waiting import Waiter


class Services:
    def __init__(self, node: CscpNode, timeout_sec: float) -> None:
        self.predict = Caller(node, "estimator", srv.Predict, "predict", timeout_sec)
        self.update = Caller(node, "estimator", srv.Update, "update", timeout_sec)
        self.place = Caller(node, "placement", srv.PlaceSensors, "place_sensors", timeout_sec)
        self.plan = Caller(node, "planner", srv.PlanPath, "plan_path", timeout_sec)


@dataclass(frozen=True)
class RemotePeers:
    node: CscpNode
    services: Services
    waiter: Waiter
    mission: int
    regret_draws: int

    async def predict(self, belief: Belief, time: float) -> Belief:
        request = srv.Predict.Request(time=float(time))
        response = await self._call_estimator(self.services.predict, request, belief)
        return decoding.belief(response.belief)

    async def update(self, belief: Belief, readings: Readings, gate: float) -> Update:
        request = srv.Update.Request(
            measurements=encoding.measurements(readings, self.node.header(), self.mission),
            gate=0.0 if math.isinf(gate) else float(gate),
        )
        response = await self._call_estimator(self.services.update, request, belief)
        innovations, gated = np.array(response.surprises), np.array(response.gated, dtype=bool)
        return Update(decoding.belief(response.belief), innovations, gated)

    async def place(
        self, belief: Belief, plan: Plan, positions: Floats, occupied: Floats
    ) -> Floats:
        header = self.node.header()
        request = srv.PlaceSensors.Request(
            belief=encoding.belief(belief, header, self.mission),
            plan=encoding.plan(plan, header, self.mission, belief.round),
            sensors=encoding.points(positions),
            occupied=encoding.points(occupied),
        )
        sites = (await self._call(self.services.place, request)).sites
        if len(sites) != len(positions):
            raise MissionError(f"placement gave {len(sites)} sites for {len(positions)} sensors")
        return requests.checked_points(sites, "placement's answer")

    async def plan(self, belief: Belief, start: Floats, goal: Floats, bound_regret: bool) -> Plan:
        request = srv.PlanPath.Request(
            belief=encoding.belief(belief, self.node.header(), self.mission),
            start=[encoding.point(start)],
            goal=[encoding.point(goal)],
            bound_regret=bound_regret,
        )
        effort = self.regret_draws if bound_regret else 1
        response = await self._call(self.services.plan, request, effort)
        return requests.checked_plan(response.plan, self.node.frame)

    async def _call_estimator(self, caller: Caller, request: Any, belief: Belief) -> Any:
        """Refer to the belief that it holds. If it has been restarted, send it whole."""
        request.belief = encoding.belief_reference(belief, self.node.header(), self.mission)
        response = await caller.call(request, self.waiter)
        if response.error.code != Error.UNKNOWN_BELIEF:
            return _unless_refused(caller, response)
        request.belief = encoding.belief(belief, self.node.header(), self.mission)
        return await self._call(caller, request)

    async def _call(self, caller: Caller, request: Any, effort: int = 1) -> Any:
        return _unless_refused(caller, await caller.call(request, self.waiter, effort))


def _unless_refused(caller: Caller, response: Any) -> Any:
    if response.error.code != Error.NONE:
        raise MissionError(f"the {caller.peer} answered: {response.error.text}")
    return response
