"""Adds to a setup the true world that the keys under `simulation` describe."""

import math
from functools import cached_property

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.mission.actors import MovingActor, SteppingActor, WaitingActor
from cscp_ros.core.mission.peers import ActorPeer
from cscp_ros.scenario.build_airspace import build_airspace
from cscp_ros.scenario.build_field import each, noise_of
from cscp_ros.scenario.checks import check_setup
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.logged_world import LoggedWorld
from cscp_ros.simulation.plume import plume_truth
from cscp_ros.simulation.sensors import Endurance, FlyingSensors, SensorNoise, SiteSensors
from cscp_ros.simulation.world import ModelWorld, OutsideWorld, World

# Of simulated sensors whose noise the scenario leaves to be learned.
UNSTATED_NOISE_FRACTION = 0.1


class SimulatedSetup(Setup):
    """The method learns nothing from it but a replayed log's stations and length."""

    @cached_property
    def world(self) -> World:
        scenario, keys = self.scenario, self.scenario.simulation
        # Each of these loads libraries that no other mission needs.
        if keys.log is not None:
            from cscp_ros.formats.readings.replayed import build_logged_world

            return build_logged_world(scenario, keys.log)
        if keys.raster is not None:
            from cscp_ros.formats.rasters import raster_truth

            return OutsideWorld(raster_truth(scenario), self.extent)
        if keys.plume is not None:
            return OutsideWorld(plume_truth(scenario), self.extent)
        if not isinstance(self.field, BasisModel):
            raise InputError(
                "a learned field has no truth of its own to simulate: give simulation.raster, "
                "simulation.log or `simulation: {plume: {}}`, or real sensors.vehicles"
            )
        size = self.field.basis.size
        state = None if keys.initial_state is None else each(keys.initial_state, size)
        return ModelWorld(self.field, scenario.time_step, scenario.seed, state, keys.prior_scale)

    @cached_property
    def sensor_noise(self) -> SensorNoise:
        """A log's readings have their noise already."""
        noise, keys = noise_of(self.scenario.sensors), self.scenario.simulation
        fraction = noise.fraction if noise.is_known else UNSTATED_NOISE_FRACTION
        scale = 0.0 if keys.log else keys.noise_scale
        return SensorNoise(scale * math.sqrt(noise.variance), scale * fraction, self.scenario.seed)

    def simulated_sensors(self) -> SiteSensors | FlyingSensors:
        scenario, keys = self.scenario, self.scenario.sensors
        shared = self.world, self.sensor_noise, self.sensor_starts, keys.lag
        if keys.rate and keys.speed:
            airspace = build_airspace(scenario, self.obstacles)
            endurance = Endurance(airspace, keys.speed, keys.endurance) if keys.endurance else None
            return FlyingSensors(*shared, keys.rate, endurance)
        return SiteSensors(*shared, scenario.time_step, keys.speed, scenario.stop.max_time)

    def simulated_actor(self) -> ActorPeer:
        start = np.array(self.scenario.actor.start)
        if not self.scenario.actor.moving:
            return WaitingActor(start)
        return SteppingActor(start, self.terrain.move_time) if self.on_grid else MovingActor(start)

    def listed_sites(self) -> Floats | None:
        if self.scenario.sensors.sites is None and (log := self._log()):
            return log.stations
        return super().listed_sites()

    def most_rounds(self) -> int:
        """A replayed mission ends with its log."""
        log = self._log()
        logged = log.end / self.scenario.time_step + 1e-6 if log else math.inf
        return int(min(super().most_rounds(), logged))

    def check(self) -> None:
        check_setup(self)
        if not self.scenario.sensors.vehicles:
            _ = self.world

    def _log(self) -> LoggedWorld | None:
        world = self.scenario.simulation.log and self.world
        return world if isinstance(world, LoggedWorld) else None
