"""Gathers what sensors report in flight. Each point counts once, however it comes."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.record import SensorData
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings

# A point that comes later than this is dropped, so that repeats need not be remembered for ever.
LATEST_SEC = 120.0
ALL_RETURNING = "all the sensors have turned for home"


class SensorState(IntEnum):
    AVAILABLE = 0
    HOLDING = 1
    RETURNING = 2
    PILOTED = 3


@dataclass(frozen=True, eq=False)
class SensorReport:
    """A piece of one sensor's ``track``, with a reading at each point, or NaN."""

    sensor: int
    state: SensorState
    track: Route
    values: Floats


class FlightLog:
    """``positions`` (sensors, 2) holds where each sensor was last, and ``times`` when."""

    def __init__(self, positions: Floats) -> None:
        self.positions, self.times = positions.copy(), np.zeros(len(positions))
        self._pending: list[list[tuple[float, ...]]] = [[] for _ in positions]
        self._seen: list[set[tuple[float, bool]]] = [set() for _ in positions]
        self._ends = list(SensorData.at_sites(0, 0.0, positions, self.times).tracks)
        self._closed_at = 0.0

    def note(self, report: SensorReport) -> None:
        sensor, oldest = report.sensor, max(self._closed_at - LATEST_SEC, 0.0)
        for time, x, y, value in np.column_stack([report.track.rows(), report.values]).tolist():
            identity = time, math.isnan(value)
            if (
                math.isfinite(time + x + y)
                and time >= oldest
                and identity not in self._seen[sensor]
            ):
                self._seen[sensor].add(identity)
                self._pending[sensor].append((time, x, y, value))
                if time >= self.times[sensor]:
                    self.positions[sensor], self.times[sensor] = (x, y), time

    def close(self, index: int, time: float) -> SensorData:
        """All that has come and is no later than ``time``. The rest is for the next round."""
        readings, tracks = [], []
        for sensor, pending in enumerate(self._pending):
            rows: Floats = np.array(sorted(pending)).reshape(-1, 4)
            pending[:] = [row for row in pending if row[0] > time]
            rows = rows[rows[:, 0] <= time]
            read = rows[~np.isnan(rows[:, 3])]
            readings.append(
                Readings(np.full(len(read), sensor), read[:, 0], read[:, 1:3], read[:, 3])
            )
            tracks.append(self._extend(sensor, Route(rows[:, 1:3], rows[:, 0])))
            self._seen[sensor] = {
                each for each in self._seen[sensor] if each[0] >= time - LATEST_SEC
            }
        self._closed_at = time
        return SensorData(index, time, Readings.joined(readings), tuple(tracks))

    def _extend(self, sensor: int, heard: Route) -> Route:
        """From where the last round's track ended, without the points of its steady stretches."""
        rows = Route.joined([self._ends[sensor], heard]).rows()
        rows = rows[np.diff(np.maximum.accumulate(rows[:, 0]), prepend=-np.inf) > 0]
        if len(rows) > 2:
            velocities = np.diff(rows[:, 1:], axis=0) / np.diff(rows[:, :1], axis=0)
            turns = (
                np.abs(np.diff(velocities, axis=0)).max(axis=1) > 1e-7 * np.abs(velocities).max()
            )
            rows = rows[np.concatenate([[True], turns, [True]])]
        self._ends[sensor] = Route(rows[-1:, 1:], rows[-1:, 0])
        return Route(rows[:, 1:], rows[:, 0])
