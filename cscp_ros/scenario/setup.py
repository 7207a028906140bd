"""The method's objects for a scenario, each built when it is first wanted. None sees a truth."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Extent, Floats, no_points
from cscp_ros.core.field.model import FieldModel
from cscp_ros.core.mission.estimation import EstimationSettings
from cscp_ros.core.mission.loop import MissionSettings
from cscp_ros.core.mission.peers import Fleet
from cscp_ros.core.mission.stopping import FIGURES, StopRule
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.free.free_planner import FreePlanner
from cscp_ros.core.routes.free.space import FreeSpace
from cscp_ros.core.routes.grid.grid import Grid
from cscp_ros.core.routes.grid.grid_model import GridModel
from cscp_ros.core.routes.grid.grid_planner import GridPlanner
from cscp_ros.core.routes.grid.journey import Journey
from cscp_ros.core.routes.grid.terrain import Terrain
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.regret import MOST_RIVALS, RegretTest
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.criteria import Criterion
from cscp_ros.core.sensing.flights import FlightPlanner
from cscp_ros.core.sensing.lawnmower import Lawnmower
from cscp_ros.core.sensing.placer import Placer
from cscp_ros.scenario import rules
from cscp_ros.scenario.build_field import build_field, response_of
from cscp_ros.scenario.build_flights import build_flight_planner
from cscp_ros.scenario.build_sites import build_sites
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.plugins import find_criterion
from cscp_ros.scenario.wording import sensor_names

# How often the sensors could read every basis function before a mission may be called stalled.
SURVEYS_BEFORE_A_STALL = 3
USUAL_DRAWS = 128
# Beyond this many grid points each draw is dear, so the regret bound takes the fewest that will do.
FINE_GRID = 20_000


@dataclass(frozen=True, eq=False)
class Setup:
    scenario: Scenario
    obstacles: Obstacles | None

    @property
    def on_grid(self) -> bool:
        return self.scenario.actor.motion == "grid"

    @property
    def extent(self) -> Extent:
        return rules.extent(self.scenario.workspace)

    @property
    def speed(self) -> float:
        """The actor's."""
        return rules.actor_speed(self.scenario)

    @property
    def sensor_starts(self) -> Floats:
        keys = self.scenario.sensors
        return np.array(keys.start or [self.scenario.actor.start] * keys.count, dtype=float)

    @cached_property
    def grid(self) -> Grid:
        """Only where the workspace has one."""
        return Grid(
            *rules.grid_axes(self.scenario.workspace), self.obstacles, self.scenario.actor.radius
        )

    @property
    def terrain(self) -> Terrain:
        """Only under grid motion."""
        assert isinstance(self.field, GridModel)
        return self.field.terrain

    def journey(self) -> Journey:
        """Only under grid motion."""
        actor = self.scenario.actor
        start = self.grid.locate(np.array(actor.start), "actor.start")
        return Journey(self.grid, start, self.grid.locate(np.array(actor.goal), "actor.goal"))

    @cached_property
    def space(self) -> FreeSpace:
        return FreeSpace(self.extent, self.obstacles, self.scenario.actor.radius)

    @cached_property
    def field(self) -> FieldModel[Any]:
        return build_field(self.scenario, self.grid if self.on_grid else None)

    @cached_property
    def criterion(self) -> Criterion:
        return find_criterion(self.scenario.placement.criterion)

    @cached_property
    def regret_test(self) -> RegretTest:
        stop = self.scenario.stop
        usual = 1 if self.on_grid and self.grid.size > FINE_GRID else USUAL_DRAWS
        rivals = MOST_RIVALS if self.criterion.needs_rivals else 0
        return RegretTest(stop.confidence, stop.regret_draws or usual, stop.regret, rivals)

    @cached_property
    def planner(self) -> GridPlanner | FreePlanner:
        if self.on_grid:
            return GridPlanner(self.terrain, self.regret_test, self.scenario.seed)
        # A learned model's draws are dear, and its early bounds need no precision.
        stop, seed = self.scenario.stop, self.scenario.seed
        frugal = self.scenario.field.basis is None and stop.regret_draws is None
        last_time = math.inf if stop.max_time is None else stop.max_time
        return FreePlanner(self.field, self.space, self.regret_test, seed, frugal, last_time)

    @cached_property
    def placer(self) -> Placer:
        keys, floor = self.scenario.placement, self.grid if self.on_grid else self.space
        sites = build_sites(self.scenario, self.field, floor, self.listed_sites())
        return Placer(
            self.field, sites, self.criterion, keys.search, keys.travel_weight, self.scenario.seed
        )

    @cached_property
    def flight_planner(self) -> FlightPlanner | Lawnmower:
        """Only for sensors that read under way."""
        return build_flight_planner(
            self.scenario, self.obstacles, self.field, self.criterion, self.sensor_starts
        )

    def legs(self, belief: Any, plan: Plan, fleet: Fleet, barred: Floats) -> list[Route]:
        """As ``MethodPeer.place``."""
        if self.scenario.sensors.rate:
            return self.flight_planner.plan(
                belief, plan, fleet.time, fleet.positions, fleet.available
            )
        return self.placer.plan(belief, plan, fleet.positions, fleet.available, barred)

    def listed_sites(self) -> Floats | None:
        sites = self.scenario.sensors.sites
        return None if sites is None else np.array(sites)

    def most_rounds(self) -> int:
        return self.scenario.stop.max_rounds

    def estimation(self) -> EstimationSettings:
        return EstimationSettings(
            field=self.field,
            size=float(np.diff(self.extent)[::2].max()),
            sensor_names=sensor_names(self.scenario),
            response=response_of(self.scenario),
            in_flight=bool(self.scenario.sensors.rate),
            gate=self.scenario.sensors.gate,
            # In a replayed log, a sensor only passes on what each station logged.
            judge_sensors=self.scenario.simulation.log is None,
        )

    def settings(self) -> MissionSettings:
        scenario, stop = self.scenario, self.scenario.stop
        given = {key: getattr(stop, key) for key in FIGURES if getattr(stop, key) is not None}
        surveying = rules.basis_count(scenario.field) / scenario.sensors.count
        # A learned model's figures rise and fall as it learns, so no trend can be trusted.
        may_stall = stop.detect_stall and scenario.field.basis is not None
        rule = StopRule(
            thresholds={} if scenario.actor.moving else given,
            max_rounds=self.most_rounds(),
            patience=SURVEYS_BEFORE_A_STALL * surveying if may_stall else math.inf,
            process_noise=scenario.field.dynamics.process_noise > 0,
            on_arrival=scenario.actor.moving,
            max_time=math.inf if stop.max_time is None else stop.max_time,
        )
        return MissionSettings(
            **vars(self.estimation()),
            obstacles=self.obstacles,
            goal=np.array(scenario.actor.goal),
            time_step=scenario.time_step,
            sites=no_points() if scenario.sensors.rate else self.placer.sites.points,
            stop=rule,
            bound_each_round=stop.regret is not None or self.criterion.needs_rivals,
            bound_at_end=stop.report_regret,
        )
