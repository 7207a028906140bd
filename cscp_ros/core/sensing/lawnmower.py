"""The baseline survey: parallel lanes, shared among the sensors, whatever they read."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.airspace import Airspace
from cscp_ros.core.sensing.lanes import Lanes, Sweep

# With time for more lanes than this, coarser sweeps come first: the mission may end early.
LANES_AT_ONCE = 16
FIRST_LANES, MOST_LANES = 4, 64
LEG_STEPS = 2  # A leg outlasts its round, in case the next one is late.
LATE_STEPS = 8  # A sensor that is further behind than this skips ahead.
LATENESS_WEIGHT = 0.1  # Metres off the pattern that are as bad as one behind on it.
SIDESTEPS = np.radians([-45, 45, -90, 90, -135, 135])


class Lawnmower:
    """Sweeps ``airspace`` from ``starts`` (sensors, 2) at ``speed`` [m/s].

    The lanes are as close as ``duration`` [s] allows. If that is long or ``None``, each sweep is
    twice as fine as the one before. Sensors give way to stay ``separation`` [m] apart.
    """

    def __init__(
        self,
        airspace: Airspace,
        starts: Floats,
        speed: float,
        time_step: float,
        duration: float | None,
        separation: float = 0.0,
    ) -> None:
        self._airspace, self._speed, self._time_step = airspace, speed, time_step
        self._duration, self._separation = duration or math.inf, separation
        self._lanes = Lanes(airspace)
        self._patterns = [Route.at_speed(start, 0, speed) for start in starts]
        self._sweeps = self._coarse_to_fine()

    def pattern(self, sensor: int, until: float) -> Route:
        """Where a sensor that keeps to time flies, from time 0 to at least ``until``."""
        while self._patterns[sensor].times[-1] < until:
            paths = next(self._sweeps).paths
            flights = [
                Route.at_speed(path, so_far.times[-1], self._speed)
                for path, so_far in zip(paths, self._patterns, strict=True)
            ]
            # One that has no share of this sweep waits for the next.
            wait = max(self._time_step, *(flight.duration for flight in flights))
            for index, flight in enumerate(flights):
                end = flight.times[0] + (flight.duration or wait)
                part = flight.between(flight.times[0], end)
                self._patterns[index] = Route.joined([self._patterns[index], part])
        return self._patterns[sensor]

    def plan(
        self, belief: object, plan: object, time: float, positions: Floats, available: Mask
    ) -> list[Route]:
        """The next leg from each of ``positions`` (sensors, 2); none for one not ``available``."""
        end = time + LEG_STEPS * self._time_step
        legs = [Route.at_speed(each, time, self._speed).between(time, end) for each in positions]
        for sensor in np.flatnonzero(available):
            others = [leg for other, leg in enumerate(legs) if other != sensor]
            options = (
                each.between(time, end) for each in self._ways(sensor, positions[sensor], time)
            )
            legs[sensor] = next(
                (leg for leg in options if self._is_apart(leg, others)), legs[sensor]
            )
        return [leg if free else Route.empty() for leg, free in zip(legs, available, strict=True)]

    def _coarse_to_fine(self) -> Iterator[Sweep]:
        count = len(self._patterns)
        lanes, budget = max(FIRST_LANES, count), self._duration * self._speed
        while True:
            ends = np.array([each.points[-1] for each in self._patterns])
            flown = np.array([each.times[-1] for each in self._patterns]) * self._speed
            sweep = cache(lambda n, ends=ends, flown=flown: self._lanes.sweep(n, ends, flown))
            most = max(LANES_AT_ONCE, 4 * count, 2 * lanes)
            is_last = flown.max() < budget < math.inf and sweep(most).finish > budget
            if is_last and lanes < MOST_LANES:
                lanes = 1 + bisect_left(
                    range(2, most), True, key=lambda n: sweep(n).finish > budget
                )
                budget = math.inf  # What little is left begins a finer sweep.
            yield sweep(lanes)
            lanes = min(2 * lanes, max(MOST_LANES, count))

    def _ways(self, sensor: int, position: Floats, time: float) -> Iterator[Route]:
        """Along the pattern; and then, should another sensor be in the way, round either side."""
        leg = LEG_STEPS * self._time_step
        pattern = self.pattern(sensor, time + 2 * leg)
        # A real vehicle falls behind, and then goes on from where it is.
        lateness = np.linspace(0, min(time, LATE_STEPS * self._time_step), 400)
        off = np.linalg.norm(pattern.at(time - lateness) - position, axis=1) / self._speed
        nearest = (off + LATENESS_WEIGHT * lateness).argmin()
        reached = time - lateness[nearest] + min(off[nearest], leg / 2)

        def through(via: Floats, rejoin: float) -> Iterator[Route]:
            ahead = pattern.between(rejoin, rejoin + leg).points
            there, back = (
                self._airspace.paths(origin, end[None])[0]
                for origin, end in ((position, via), (via, ahead[0]))
            )
            if there is not None and back is not None:
                way = Route.at_speed(np.vstack([there, back, ahead]), time, self._speed)
                yield Route.joined([way])

        yield from through(pattern.at(reached), reached)
        east, north = pattern.at(reached + self._separation / self._speed) - position
        for heading in math.atan2(north, east) + SIDESTEPS:
            aside = 2 * self._separation * np.array([math.cos(heading), math.sin(heading)])
            yield from through(position + aside, reached + 4 * self._separation / self._speed)

    def _is_apart(self, leg: Route, others: list[Route]) -> bool:
        """Two that are too near already must come no nearer."""
        if not self._separation:
            return True
        for other in others:
            times = np.union1d(leg.times, other.times)
            gaps = leg.at(times) - other.at(times)
            changes = np.diff(gaps, axis=0)
            squares = np.square(changes).sum(axis=1).clip(min=1e-300)
            shares = (-(gaps[:-1] * changes).sum(axis=1) / squares).clip(0, 1)
            least = np.linalg.norm(gaps[:-1] + shares[:, None] * changes, axis=1).min()
            if least < (1 - 1e-9) * min(self._separation, math.hypot(*gaps[0])):
                return False
        return True
