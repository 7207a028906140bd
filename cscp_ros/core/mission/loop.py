"""The CSCP loop: Algorithm 1 of Poudel and Cowlagi."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cscp_ros.core.arrays import Floats, no_points
from cscp_ros.core.errors import MissionCancelledError, MissionError
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.mission.model_check import ModelCheck
from cscp_ros.core.mission.peers import (
    ActorPeer,
    EstimatorPeer,
    PlacerPeer,
    PlannerPeer,
    SensorsPeer,
)
from cscp_ros.core.mission.record import Round, Status, Verdict
from cscp_ros.core.mission.stopping import StopRule
from cscp_ros.core.routes.plan import Plan

RIVALS_ON_RECORD = 8


@dataclass(frozen=True, eq=False)
class MissionSettings:
    """What a mission is to do."""

    prior: Belief
    goal: Floats
    time_step: float
    gate: float
    stop: StopRule
    bound_each_round: bool
    bound_at_end: bool


@dataclass(frozen=True, eq=False)
class Mission:
    orders: MissionSettings
    estimator: EstimatorPeer
    placer: PlacerPeer
    planner: PlannerPeer
    sensors: SensorsPeer
    actor: ActorPeer

    async def run(self, report: Callable[[Round], None]) -> Verdict:
        """Run to the end, handing each round to ``report`` as it finishes."""
        try:
            return await self._loop(report)
        except MissionCancelledError as cancellation:
            return Verdict(Status.CANCELLED, str(cancellation))
        except MissionError as failure:
            return Verdict(Status.FAILED, str(failure))

    async def _loop(self, report: Callable[[Round], None]) -> Verdict:
        orders, check = self.orders, ModelCheck(self.orders.gate)
        belief, driven, plans = orders.prior, no_points(), []
        readings = await self.sensors.roll_call()
        while True:
            update = await self.estimator.update(belief, readings, check.gate)
            belief = update.belief
            check.observe(update)

            plan = await self._plan(belief, orders.bound_each_round)
            plans.append(replace(plan, rivals=()))
            verdict = orders.stop.judge(plans)
            if verdict and orders.bound_at_end and not orders.bound_each_round:
                plan = await self._plan(belief, bound_regret=True)

            gated = tuple(np.flatnonzero(update.gated).tolist())
            on_record = replace(plan, rivals=plan.rivals[:RIVALS_ON_RECORD])
            report(Round(readings, on_record, gated, driven, check.warnings))
            if verdict:
                return verdict

            forecast = await self.estimator.predict(belief, belief.time + orders.time_step)
            sites = await self._place(forecast, plan)
            readings = await self.sensors.measure(belief.round + 1, forecast.time, sites)
            driven = self.actor.advance(plan.route, readings.time)

    async def _plan(self, belief: Belief, bound_regret: bool) -> Plan:
        return await self.planner.plan(belief, self.actor.position, self.orders.goal, bound_regret)

    async def _place(self, forecast: Belief, plan: Plan) -> Floats:
        """Sites for the sensors that work. The others keep theirs."""
        fleet = self.sensors.fleet
        sites = fleet.positions.copy()
        working, idle = fleet.positions[fleet.working], fleet.positions[~fleet.working]
        sites[fleet.working] = await self.placer.place(forecast, plan, working, idle)
        return sites
