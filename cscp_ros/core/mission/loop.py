"""The CSCP loop: Algorithm 1 of Poudel and Cowlagi."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import MissionCancelledError, MissionError, SensorsSpentError
from cscp_ros.core.mission.caveats import plan_warnings
from cscp_ros.core.mission.dead_spots import DeadSpots
from cscp_ros.core.mission.estimation import Estimation, EstimationSettings
from cscp_ros.core.mission.peers import ActorPeer, MethodPeer, SensorsPeer
from cscp_ros.core.mission.record import Round, SensorData, Status, Verdict
from cscp_ros.core.mission.stopping import StopRule
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route

RIVALS_ON_RECORD = 8


@dataclass(frozen=True, eq=False)
class MissionSettings(EstimationSettings):
    """What a mission is to do. ``sites`` (n, 2) holds the candidates; in flight there are none."""

    obstacles: Obstacles | None
    goal: Floats
    time_step: float
    sites: Floats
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
        settings, estimation = self.settings, Estimation(self.settings, self.method)
        dead_spots, driven, plans = DeadSpots(settings.sites, settings.size), Route.empty(), []
        data = await self.sensors.roll_call()
        while True:
            gated = await estimation.take(data)
            belief = estimation.belief

            plan = await self._plan(belief, settings.bound_each_round)
            plans.append(replace(plan, rivals=()))
            verdict = settings.stop.judge(plans, data.time, settings.field.can_certify(belief))
            if verdict and settings.bound_at_end and not settings.bound_each_round:
                plan = await self._plan(belief, bound_regret=True)

            report(
                Round(
                    **vars(data),
                    plan=replace(plan, rivals=plan.rivals[:RIVALS_ON_RECORD]),
                    gated=gated,
                    driven=driven,
                    warnings=estimation.warnings + plan_warnings(plan, verdict, settings.obstacles),
                    excluded=estimation.excluded,
                    learned=settings.field.learned(belief),
                )
            )
            if verdict:
                return verdict

            data = await self._sense(belief, plan, estimation.excluded, dead_spots)
            driven = self.actor.advance(plan.route, data.time)

    async def _plan(self, belief: Any, bound_regret: bool) -> Plan:
        return await self.method.plan(belief, self.actor.position, self.settings.goal, bound_regret)

    async def _sense(
        self, belief: Any, plan: Plan, excluded: tuple[int, ...], dead_spots: DeadSpots
    ) -> SensorData:
        """Flights begin now; sites are chosen for the field as it will be when they are read."""
        settings, fleet = self.settings, await self.sensors.fleet()
        start = fleet.time if settings.in_flight else belief.time
        end = settings.stop.clip(start + settings.time_step)
        forecast = belief if settings.in_flight else await self.method.predict(belief, end)
        legs = await self.method.place(forecast, plan, fleet.without(excluded), dead_spots.barred)
        data = await self.sensors.measure(belief.round + 1, end, legs)
        dead_spots.observe(data.index, legs, data.answered)
        return data
