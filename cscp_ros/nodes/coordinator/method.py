"""The estimator, placer and planner, reached through their services."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cscp_ros import srv
from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import MissionError
from cscp_ros.core.field.model import Update
from cscp_ros.core.mission.peers import Fleet
from cscp_ros.core.mission.record import SensorData
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.formats import decoding
from cscp_ros.nodes import encoding, requests
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.coordinator.calling import Caller, unless_refused
from cscp_ros.nodes.coordinator.waiting import Waiter
from cscp_ros.scenario.setup import Setup


@dataclass(frozen=True)
class ServiceClient:
    """One mission's use of some ``callers``, by their services' names."""

    node: CscpNode
    callers: dict[str, Caller]
    waiter: Waiter
    mission: int
    setup: Setup

    async def call(self, name: str, request: Any, bound_regret: bool = False) -> Any:
        test, caller = self.setup.regret_test, self.callers[name]
        effort = test.sample_size(certifying=test.target is not None) if bound_regret else 1
        return unless_refused(caller, await caller.call(request, self.waiter, effort))


class RemoteMethod(ServiceClient):
    """Every request holds the whole belief, so a node that comes back has lost nothing."""

    SERVICES = (
        ("estimator", srv.UpdateBelief, "update_belief"),
        ("placement", srv.PlanSensing, "plan_sensing"),
        ("planner", srv.PlanRoute, "plan_route"),
    )

    async def predict(self, belief: Any, time: float) -> Any:
        request = srv.UpdateBelief.Request(
            belief=self._encoded(belief), time=float(time), forecast_only=True
        )
        response = await self.call("update_belief", request)
        return decoding.field_belief(response.belief, self.setup.field)

    async def update(self, belief: Any, data: SensorData, gate: float) -> Update:
        request = srv.UpdateBelief.Request(
            belief=self._encoded(belief),
            readings=encoding.readings(data.readings),
            round=data.index,
            time=float(data.time),
            gate=0.0 if math.isinf(gate) else float(gate),
        )
        response = await self.call("update_belief", request)
        innovations, gated = np.array(response.innovations), np.array(response.gated, dtype=bool)
        if not len(innovations) == len(gated) == len(data.readings):
            raise MissionError("the estimator did not judge each of the readings")
        return Update(decoding.field_belief(response.belief, self.setup.field), innovations, gated)

    async def place(self, belief: Any, plan: Plan, fleet: Fleet, barred: Floats) -> list[Route]:
        request = srv.PlanSensing.Request(
            belief=self._encoded(belief),
            plan=encoding.timed_plan(plan, self.node.header(), self.mission, belief.round),
            time=float(fleet.time),
            positions=encoding.points(fleet.positions),
            available=fleet.available.tolist(),
            barred=encoding.points(barred),
        )
        legs = list(map(decoding.track, (await self.call("plan_sensing", request)).legs))
        if len(legs) != len(fleet.positions):
            raise MissionError(
                f"placement gave {len(legs)} legs for {len(fleet.positions)} sensors"
            )
        return [
            requests.checked_route(leg, "placement's legs") if len(leg) else leg for leg in legs
        ]

    async def plan(self, belief: Any, start: Floats, goal: Floats, bound_regret: bool) -> Plan:
        request = srv.PlanRoute.Request(
            belief=self._encoded(belief),
            start=[encoding.point(start)],
            goal=[encoding.point(goal)],
            bound_regret=bound_regret,
        )
        response = await self.call("plan_route", request, bound_regret)
        requests.check_frame(response.plan.plan.header, self.node.frame, "plan")
        return requests.checked_plan(decoding.timed_plan(response.plan))

    def _encoded(self, belief: Any) -> Any:
        return encoding.field_belief(belief, self.setup.field, self.node.header(), self.mission)
