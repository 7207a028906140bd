"""Simulated sensors, which always arrive and always read."""

import math

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.readings import Fleet, Readings
from cscp_ros.simulation.world import World


class SimulatedSensors:
    """With no ``speed`` they jump; with one, a round lasts until the last has arrived."""

    def __init__(
        self, world: World, positions: Floats, time_step: float, speed: float | None
    ) -> None:
        self._world, self._positions = world, positions
        self._time_step, self._speed = time_step, speed

    @property
    def fleet(self) -> Fleet:
        return Fleet(self._positions, np.ones(len(self._positions), dtype=bool))

    async def roll_call(self) -> Readings:
        return Readings(0, 0.0, self._positions, np.full(len(self._positions), np.nan))

    async def measure(self, index: int, time: float, sites: Floats) -> Readings:
        sites = np.where(np.isfinite(sites), sites, self._positions)
        if self._speed is not None:
            longest = np.linalg.norm(sites - self._positions, axis=1).max() / self._speed
            time += self._time_step * max(math.ceil(longest / self._time_step - 1e-9) - 1, 0)
        self._positions = sites
        return Readings(index, time, sites, self._world.read(sites, time, index))
