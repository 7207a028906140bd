"""Simulated sensors, which go exactly where they are sent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.flight_log import FlightLog, SensorReport, SensorState
from cscp_ros.core.mission.peers import Fleet
from cscp_ros.core.mission.record import SensorData
from cscp_ros.core.routes.route import Route
from cscp_ros.core.streams import Stream
from cscp_ros.simulation.world import World


@dataclass(frozen=True)
class SensorNoise:
    """Gaussian, of a fixed ``deviation`` and of a ``fraction`` of the value."""

    deviation: float
    fraction: float
    seed: int

    def added_to(self, values: Floats, sample: int) -> Floats:
        """``sample`` numbers the draw."""
        normals = Stream.READINGS.generator(self.seed, sample).standard_normal(values.shape)
        return values + np.hypot(self.deviation, self.fraction * values) * normals


class _Sensors:
    def __init__(self, world: World, noise: SensorNoise, positions: Floats) -> None:
        self._world, self._noise, self._positions, self._time = world, noise, positions, 0.0

    async def roll_call(self) -> SensorData:
        return SensorData.at_sites(0, 0.0, self._positions, np.full(len(self._positions), np.nan))

    async def fleet(self) -> Fleet:
        return Fleet(self._time, self._positions, np.ones(len(self._positions), dtype=bool))


class SiteSensors(_Sensors):
    """With no ``speed`` they jump; with one, a round lasts until the last has arrived."""

    def __init__(
        self,
        world: World,
        noise: SensorNoise,
        positions: Floats,
        time_step: float,
        speed: float | None,
        max_time: float | None,
    ) -> None:
        super().__init__(world, noise, positions)
        self._time_step, self._speed = time_step, speed
        self._max_time = math.inf if max_time is None else max_time

    async def measure(self, index: int, time: float, legs: Sequence[Route]) -> SensorData:
        before, arrived = self._positions, np.ones(len(legs), dtype=bool)
        sites = np.array([leg.points[-1] if len(leg) else before[i] for i, leg in enumerate(legs)])
        if self._speed is not None:
            flights = np.linalg.norm(sites - before, axis=1) / self._speed
            time += self._time_step * max(math.ceil(flights.max() / self._time_step - 1e-9) - 1, 0)
            if time >= self._max_time:
                time = self._max_time
                flown = ((time - self._time) / flights.clip(min=1e-30)).clip(max=1)
                arrived = flown > 1 - 1e-9
                sites = np.where(
                    arrived[:, None], sites, before + flown[:, None] * (sites - before)
                )
        self._positions, self._time = sites, time
        values = self._noise.added_to(self._world.read(sites, np.full(len(sites), time)), index)
        return SensorData.at_sites(index, time, sites, np.where(arrived, values, np.nan))


class FlyingSensors(_Sensors):
    """They read at every multiple of 1 / ``rate`` seconds, wherever they are."""

    def __init__(self, world: World, noise: SensorNoise, positions: Floats, rate: float) -> None:
        super().__init__(world, noise, positions)
        self._rate, self._log = rate, FlightLog(positions)

    async def measure(self, index: int, time: float, legs: Sequence[Route]) -> SensorData:
        for report in self.fly(index, self._time, time, legs):
            self._log.note(report)
        return self._log.close(index, time)

    def fly(
        self, index: int, start: float, end: float, legs: Sequence[Route]
    ) -> list[SensorReport]:
        """A sensor with no leg stays where it is."""
        first, last = (math.floor(time * self._rate + 1e-9) for time in (start, end))
        ticks = (np.arange(first + 1, last + 1) / self._rate).clip(max=end)
        flights = [
            (leg if len(leg) else Route.in_steps(place[None], start, 0.0)).between(start, end)
            for leg, place in zip(legs, self._positions, strict=True)
        ]
        places = np.array([flight.at(ticks) for flight in flights])
        threats = self._world.read(places.reshape(-1, 2), np.tile(ticks, len(flights)))
        readings = self._noise.added_to(threats.reshape(places.shape[:2]), index)
        self._positions, self._time = np.array([flight.points[-1] for flight in flights]), end
        reports = []
        for sensor, (flight, read) in enumerate(zip(flights, readings, strict=True)):
            times = np.union1d(flight.times, ticks)
            values = np.full(len(times), np.nan)
            values[times.searchsorted(ticks)] = read
            track = Route(flight.at(times), times)
            reports.append(SensorReport(sensor, SensorState.AVAILABLE, track, values))
        return reports
