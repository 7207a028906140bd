"""The record of a mission: its rounds, and how it ended."""

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings


class Status(str, Enum):
    CONVERGED = "converged"
    MAX_ROUNDS = "max_rounds"
    STALLED = "stalled"
    CANCELLED = "cancelled"
    FAILED = "failed"

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True)
class Verdict:
    status: Status
    message: str


@dataclass(frozen=True, eq=False)
class SensorData:
    """What the sensors brought back in round ``index``, which ended at ``time``.

    ``tracks`` holds where each sensor went: its flight, its site alone, or nothing if unknown.
    """

    index: int
    time: float
    readings: Readings
    tracks: tuple[Route, ...]

    @staticmethod
    def at_sites(index: int, time: float, positions: Floats, values: Floats) -> "SensorData":
        """One value and one position for each sensor; either may be NaN."""
        tracks = (
            Route.in_steps(place[None], time, 0.0) if np.isfinite(place).all() else Route.empty()
            for place in positions
        )
        return SensorData(index, time, Readings.one_each(time, positions, values), tuple(tracks))

    @property
    def positions(self) -> Floats:
        """Where each sensor was at the end, or NaN; shape (sensors, 2)."""
        ends = [track.points[-1] if len(track) else (np.nan, np.nan) for track in self.tracks]
        return np.array(ends, dtype=float).reshape(-1, 2)

    @property
    def last_values(self) -> Floats:
        """Each sensor's last reading, or NaN."""
        values, readings = np.full(len(self.tracks), np.nan), self.readings[self.readings.usable]
        order = np.argsort(readings.times, kind="stable")
        values[readings.sensors[order]] = readings.values[order]
        return values

    @property
    def answered(self) -> Mask:
        """Which sensors gave a reading."""
        return np.isfinite(self.last_values)


@dataclass(frozen=True, eq=False)
class Round(SensorData):
    """The sensors' data, and the plan after it.

    ``gated`` marks the readings that were set aside, and ``excluded`` lists the sensors that are.
    ``driven`` holds the points that a moving actor reached during the round.
    """

    plan: Plan
    gated: Mask
    driven: Route = field(default_factory=Route.empty)
    warnings: tuple[str, ...] = ()
    excluded: tuple[int, ...] = ()
    learned: dict[str, float] = field(default_factory=dict)

    @property
    def gated_sensors(self) -> tuple[int, ...]:
        """Those of which a reading was set aside."""
        return tuple(np.unique(self.readings.sensors[self.gated]).tolist())
