"""The CSCP loop: Algorithm 1 of Poudel and Cowlagi."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import MissionCancelledError, MissionError, SensorsSpentError
from cscp_ros.core.field.model import FieldModel
from cscp_ros.core.mission.caveats import plan_warnings
from cscp_ros.core.mission.model_check import ModelCheck
from cscp_ros.core.mission.peers import ActorPeer, MethodPeer, SensorsPeer
from cscp_ros.core.mission.record import Round, SensorData, Status, Verdict
from cscp_ros.core.mission.stopping import StopRule
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route

RIVALS_ON_RECORD = 8


@dataclass(frozen=True, eq=False)
class MissionSettings:
    """What a mission is to do. Sensors read ``in_flight``, or else only at their sites."""

    field: FieldModel[Any]
    obstacles: Obstacles | None
    goal: Floats
    time_step: float
    in_flight: bool
    gate: float
    stop: StopRule
    bound_each_round: bool
    bound_at_end: bool


@dataclass(frozen=True, eq=False)
class Mission:
    settings: MissionSettings
    method: MethodPeer
    sensors: SensorsPeer
    actor: ActorPeer

    async def run(self, report: Callable[[Round], None]) -> Verdict:
        """Run to the end, handing each round to ``report`` as it finishes."""
        try:
            return await self._loop(report)
        except SensorsSpentError as ending:
            return Verdict(Status.MAX_ROUNDS, str(ending))
        except MissionCancelledError as cancellation:
            return Verdict(Status.CANCELLED, str(cancellation))
        except MissionError as failure:
            return Verdict(Status.FAILED, str(failure))

    async def _loop(self, report: Callable[[Round], None]) -> Verdict:
        settings, check = self.settings, ModelCheck(self.settings.gate)
        belief, driven, plans = settings.field.prior, Route.empty(), []
        data = await self.sensors.roll_call()
        while True:
            update = await self.method.update(belief, data, check.gate)
            belief = update.belief
            check.observe(update)

            plan = await self._plan(belief, settings.bound_each_round)
            plans.append(replace(plan, rivals=()))
            verdict = settings.stop.judge(plans, data.time, settings.field.can_certify(belief))
            if verdict and settings.bound_at_end and not settings.bound_each_round:
                plan = await self._plan(belief, bound_regret=True)

            report(
                Round(
                    **vars(data),
                    plan=replace(plan, rivals=plan.rivals[:RIVALS_ON_RECORD]),
                    gated=update.gated,
                    driven=driven,
                    warnings=check.warnings + plan_warnings(plan, verdict, settings.obstacles),
                    learned=settings.field.learned(belief),
                )
            )
            if verdict:
                return verdict

            data = await self._sense(belief, plan)
            driven = self.actor.advance(plan.route, data.time)

    async def _plan(self, belief: Any, bound_regret: bool) -> Plan:
        return await self.method.plan(belief, self.actor.position, self.settings.goal, bound_regret)

    async def _sense(self, belief: Any, plan: Plan) -> SensorData:
        """Flights begin now; sites are chosen for the field as it will be when they are read."""
        settings, fleet = self.settings, await self.sensors.fleet()
        start = fleet.time if settings.in_flight else belief.time
        end = settings.stop.clip(start + settings.time_step)
        forecast = belief if settings.in_flight else await self.method.predict(belief, end)
        legs = await self.method.place(forecast, plan, fleet)
        return await self.sensors.measure(belief.round + 1, end, legs)
