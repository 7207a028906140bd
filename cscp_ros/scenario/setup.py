"""All the parts of a mission, each built when it is first wanted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.basis_model import Field
from cscp_ros.core.field.dynamics import MatrixDynamics
from cscp_ros.core.field.estimator import Estimator
from cscp_ros.core.mission.actors import MovingActor, WaitingActor
from cscp_ros.core.mission.loop import MissionSettings
from cscp_ros.core.mission.peers import ActorPeer
from cscp_ros.core.mission.record import Round, Verdict
from cscp_ros.core.mission.stopping import FIGURES, StopRule
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.grid.grid import Grid
from cscp_ros.core.routes.grid.grid_planner import MOST_RIVALS, Planner
from cscp_ros.core.routes.grid.journey import Journey
from cscp_ros.core.routes.grid.terrain import Terrain
from cscp_ros.core.routes.regret import RegretTest
from cscp_ros.core.sensing.placer import Placer
from cscp_ros.formats.result import Result
from cscp_ros.formats.worlds import build_world
from cscp_ros.scenario.build_field import build_field
from cscp_ros.scenario.build_sites import build_sites
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.rules import basis_count, grid_layout
from cscp_ros.simulation.logged_world import LoggedWorld
from cscp_ros.simulation.scoring import exposure, score
from cscp_ros.simulation.sensors import SimulatedSensors
from cscp_ros.simulation.world import World

# How often the sensors could read every basis function before a mission may be called stalled.
SURVEYS_BEFORE_A_STALL = 3
# A state may grow by e to this power in a mission before its square leaves a float's range.
MOST_GROWTH = 300
# Beyond this many points each draw is dear, so the regret bound takes the fewest that will do.
FINE_GRID = 20_000


@dataclass(frozen=True, eq=False)
class Setup:
    scenario: Scenario
    obstacles: Obstacles | None

    @cached_property
    def grid(self) -> Grid:
        workspace = self.scenario.workspace
        assert workspace.x and workspace.y
        columns, rows, spacing = grid_layout(workspace)
        xs, ys = (
            np.linspace(low, high if workspace.points else low + spacing * (count - 1), count)
            for (low, high), count in ((workspace.x, columns), (workspace.y, rows))
        )
        return Grid(xs, ys, self.obstacles, self.scenario.actor.radius)

    @cached_property
    def field(self) -> Field:
        return build_field(self.scenario)

    @cached_property
    def terrain(self) -> Terrain:
        speed = self.scenario.actor.speed
        move_time = self.grid.spacing / speed if speed else self.scenario.time_step
        return Terrain(self.field, self.grid, move_time)

    @cached_property
    def estimator(self) -> Estimator:
        return Estimator(self.field, self.scenario.sensors.noise_variance)

    @cached_property
    def planner(self) -> Planner:
        stop = self.scenario.stop
        draws = stop.regret_draws or (128 if self.grid.size <= FINE_GRID else 1)
        rivals = MOST_RIVALS if self.scenario.placement.criterion == "regret" else 0
        test = RegretTest(stop.confidence, draws, stop.regret, rivals)
        return Planner(self.terrain, test, self.scenario.seed)

    @cached_property
    def placer(self) -> Placer:
        scenario, keys = self.scenario, self.scenario.placement
        return Placer(
            self.terrain,
            build_sites(scenario, self.terrain, self._listed_sites()),
            scenario.sensors.noise_variance,
            keys.criterion,
            keys.search,
            keys.travel_weight,
            scenario.seed,
        )

    @cached_property
    def world(self) -> World:
        return build_world(self.scenario, self.field)

    def _listed_sites(self) -> Floats | None:
        if self.scenario.sensors.sites is not None:
            return np.array(self.scenario.sensors.sites)
        if self.scenario.simulation.log and isinstance(self.world, LoggedWorld):
            return self.world.stations
        return None

    @property
    def sensor_starts(self) -> Floats:
        keys = self.scenario.sensors
        return np.array(keys.start or [self.scenario.actor.start] * keys.count, dtype=float)

    def journey(self) -> Journey:
        actor = self.scenario.actor
        start = self.grid.locate(np.array(actor.start), "actor.start")
        return Journey(self.grid, start, self.grid.locate(np.array(actor.goal), "actor.goal"))

    def orders(self) -> MissionSettings:
        scenario, stop = self.scenario, self.scenario.stop
        given = {key: getattr(stop, key) for key in FIGURES if getattr(stop, key) is not None}
        surveying = SURVEYS_BEFORE_A_STALL * basis_count(scenario.field) / scenario.sensors.count
        rule = StopRule(
            thresholds={} if scenario.actor.moving else given,
            max_rounds=self._most_rounds(),
            patience=surveying if stop.detect_stall else math.inf,
            process_noise=self.field.dynamics.is_noisy,
            on_arrival=scenario.actor.moving,
        )
        return MissionSettings(
            prior=self.field.prior,
            goal=np.array(scenario.actor.goal),
            time_step=scenario.time_step,
            gate=scenario.sensors.gate,
            stop=rule,
            bound_each_round=stop.regret is not None or scenario.placement.criterion == "regret",
            bound_at_end=stop.report_regret,
        )

    def _most_rounds(self) -> int:
        """A replayed mission ends with its log."""
        scenario = self.scenario
        if scenario.simulation.log and isinstance(self.world, LoggedWorld):
            return int(min(scenario.stop.max_rounds, self.world.end / scenario.time_step + 1e-6))
        return scenario.stop.max_rounds

    def simulated_actor(self) -> ActorPeer:
        start = np.array(self.scenario.actor.start)
        if self.scenario.actor.moving:
            return MovingActor(start, self.terrain.move_time)
        return WaitingActor(start)

    def simulated_sensors(self) -> SimulatedSensors:
        step, speed = self.scenario.time_step, self.scenario.sensors.speed
        return SimulatedSensors(self.world, self.sensor_starts, step, speed)

    def result(self, verdict: Verdict, history: Sequence[Round]) -> Result:
        """The result, marked against the truth if the sensors were simulated."""
        result = Result(self.scenario, self.obstacles, verdict.status, verdict.message, (*history,))
        if self.scenario.sensors.vehicles or not history:
            return result
        marks = score(self.terrain, history, [self.world.truth(each.time) for each in history])
        if self.scenario.actor.moving:
            driven = result.path[: 1 + sum(len(each.driven) for each in history)]
            marks = replace(marks, exposure=exposure(self.terrain, self.world, driven))
        return replace(result, score=marks)

    def check(self) -> None:
        """Refuse now whatever the mission would trip over later."""
        scenario, moves = self.scenario, self.journey().fewest_moves
        _ = self.placer
        dynamics = self.field.dynamics
        if isinstance(dynamics, MatrixDynamics) and scenario.field.dynamics.matrix:
            rate = np.linalg.eigvals(dynamics.generator).real.max()
            span = scenario.stop.max_rounds * scenario.time_step + moves * self.terrain.move_time
            if rate * span > MOST_GROWTH:
                raise InputError(
                    f"field.dynamics.matrix is unstable: growing at {rate:.3g}/s, the field "
                    f"overflows within the {span:.3g} s that the mission and the route may take"
                )
        if not scenario.sensors.vehicles:
            _ = self.world
