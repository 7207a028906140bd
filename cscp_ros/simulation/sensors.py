"""Simulated sensors, which go exactly where they are sent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import SensorsSpentError
from cscp_ros.core.flight.endurance import turn_in_time
from cscp_ros.core.mission.flight_log import ALL_RETURNING, FlightLog, SensorReport, SensorState
from cscp_ros.core.mission.peers import Fleet
from cscp_ros.core.mission.record import SensorData
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.airspace import Airspace
from cscp_ros.core.sensing.response import SETTLING_LAGS
from cscp_ros.core.streams import Stream
from cscp_ros.simulation.world import World

# A slow sensor is followed in steps of this many time constants, for this many before a reading.
LAG_STEP, FADED = 0.05, 8.0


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
    """Each has the time constant ``lag``, and begins settled."""

    def __init__(self, world: World, noise: SensorNoise, positions: Floats, lag: float) -> None:
        self._world, self._noise, self._positions, self._time = world, noise, positions, 0.0
        self._lag = lag
        self._outputs: Floats = np.full(len(positions), np.nan)

    def _read(self, flights: Sequence[Route], ticks: Floats, index: int) -> Floats:
        """Each sensor's readings at ``ticks``, while it follows its flight to that one's end."""
        start, end = flights[0].times[[0, -1]]
        times = ticks
        if self._lag:
            # Whatever is older than a few time constants has faded, so only those need steps.
            ago = self._lag * np.arange(0, FADED, LAG_STEP)
            fine = np.unique(np.round((ticks[:, None] - ago) / (LAG_STEP * self._lag)))
            times = np.union1d([start, *ticks, end], (fine * LAG_STEP * self._lag).clip(start, end))
        places = np.array([flight.at(times) for flight in flights])
        threats = self._world.read(places.reshape(-1, 2), np.tile(times, len(flights)))
        outputs = threats.reshape(places.shape[:2])
        if self._lag:
            outputs = self._lagging(outputs, times)[:, times.searchsorted(ticks)]
        return self._noise.added_to(outputs, index)

    def _lagging(self, threats: Floats, times: Floats) -> Floats:
        outputs = [np.where(np.isnan(self._outputs), threats[:, 0], self._outputs)]
        means = (threats[:, :-1] + threats[:, 1:]) / 2
        for mean, kept in zip(means.T, np.exp(-np.diff(times) / self._lag), strict=True):
            outputs.append(mean + kept * (outputs[-1] - mean))
        self._outputs = outputs[-1]
        return np.transpose(outputs)

    async def roll_call(self) -> SensorData:
        return SensorData.at_sites(0, 0.0, self._positions, np.full(len(self._positions), np.nan))

    async def fleet(self) -> Fleet:
        return Fleet(self._time, self._positions, np.ones(len(self._positions), dtype=bool))


class SiteSensors(_Sensors):
    """With no ``speed`` they jump; with one, a round lasts until all have arrived and settled."""

    def __init__(
        self,
        world: World,
        noise: SensorNoise,
        positions: Floats,
        lag: float,
        time_step: float,
        speed: float | None,
        max_time: float | None,
    ) -> None:
        super().__init__(world, noise, positions, lag)
        self._time_step, self._speed = time_step, speed
        self._max_time = math.inf if max_time is None else max_time

    async def measure(self, index: int, time: float, legs: Sequence[Route]) -> SensorData:
        start, before, step = self._time, self._positions, self._time_step
        sites = np.array([leg.points[-1] if len(leg) else before[i] for i, leg in enumerate(legs)])
        arrivals = np.linalg.norm(sites - before, axis=1) / (self._speed or math.inf)
        ready = arrivals + SETTLING_LAGS * self._lag
        time += step * max(math.ceil(ready.max() / step - 1e-9) - 1, 0)
        is_cut_short, time = time >= self._max_time, min(time, self._max_time)
        flights = [
            Route(np.array([origin, site]), np.array([start, start + seconds])).between(start, time)
            for origin, site, seconds in zip(before, sites, arrivals, strict=True)
        ]
        if is_cut_short:
            sites = np.array([flight.points[-1] for flight in flights])
        if not self._lag:
            flights = [Route.in_steps(site[None], time, 0.0) for site in sites]
        values = self._read(flights, np.array([time]), index)[:, 0]
        if is_cut_short:
            values[start + ready > time + 1e-9 * step] = np.nan
        self._positions, self._time = sites, time
        return SensorData.at_sites(index, time, sites, values)


@dataclass(frozen=True, eq=False)
class Endurance:
    """The sensors must be back where they began after ``seconds``."""

    airspace: Airspace
    speed: float
    seconds: float


class FlyingSensors(_Sensors):
    """They read at every multiple of 1 / ``rate`` seconds, wherever they are."""

    def __init__(
        self,
        world: World,
        noise: SensorNoise,
        positions: Floats,
        lag: float,
        rate: float,
        endurance: Endurance | None,
    ) -> None:
        super().__init__(world, noise, positions, lag)
        self._rate, self._log = rate, FlightLog(positions)
        self._endurance, self._homes = endurance, positions
        self._ways_home: dict[int, Route] = {}

    async def fleet(self) -> Fleet:
        available = ~np.isin(range(len(self._homes)), list(self._ways_home))
        if not available.any():
            raise SensorsSpentError(ALL_RETURNING)
        return Fleet(self._time, self._log.positions.copy(), available)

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
        flights = [self._flight(sensor, leg, start, end) for sensor, leg in enumerate(legs)]
        readings = self._read(flights, ticks, index)
        self._positions, self._time = np.array([flight.points[-1] for flight in flights]), end
        reports = []
        for sensor, (flight, read) in enumerate(zip(flights, readings, strict=True)):
            times = np.union1d(flight.times, ticks)
            values = np.full(len(times), np.nan)
            values[times.searchsorted(ticks)] = read
            track = Route(flight.at(times), times)
            state = SensorState.RETURNING if sensor in self._ways_home else SensorState.AVAILABLE
            reports.append(SensorReport(sensor, state, track, values))
        return reports

    def _flight(self, sensor: int, leg: Route, start: float, end: float) -> Route:
        hover = Route.in_steps(self._positions[sensor, None], start, 0.0)
        flight = (leg if len(leg) else hover).between(start, end)
        if (limit := self._endurance) and sensor not in self._ways_home:
            home = self._homes[sensor]
            way, turn = turn_in_time(limit.airspace, flight, home, limit.speed, limit.seconds)
            if turn < math.inf:
                self._ways_home[sensor] = way
        return self._ways_home.get(sensor, flight).between(start, end)
