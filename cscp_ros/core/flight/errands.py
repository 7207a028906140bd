"""The two things that a mission asks of a vehicle: to read at a site, or all along its legs."""

import math
from collections import deque

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.flight.locator import Sample
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.response import SETTLING_LAGS

# A reading that comes sooner than this after arrival may have been taken before it.
SETTLING_SEC = 0.1


class SiteVisit:
    """Picks the first reading taken after the vehicle has settled within ``tolerance`` of ``site``.

    ``lag`` is the sensor's time constant. ``height`` is where it should be, or ``None`` for a
    ground vehicle. Times are steady seconds.
    """

    def __init__(self, site: Floats, tolerance: float, lag: float = 0.0) -> None:
        self.site, self._tolerance = site, tolerance
        self._settling_sec = max(SETTLING_SEC, SETTLING_LAGS * lag)
        self._arrived_at = math.inf

    def distance(self, position: Floats, height: float | None) -> float:
        return math.dist(position, (*self.site, position[2] if height is None else height))

    def note_position(self, now: float, position: Floats | None, height: float | None) -> None:
        is_there = position is not None and self.distance(position, height) <= self._tolerance
        self._arrived_at = min(self._arrived_at, now) if is_there else math.inf

    def accepts(self, sample: Sample, height: float | None) -> bool:
        is_there = self.distance(sample.position, height) <= self._tolerance
        return is_there and sample.steady >= self._arrived_at + self._settling_sec


class TrackLog:
    """The track and readings that are still to be reported, in the mission's time."""

    def __init__(self) -> None:
        self._rows: list[tuple[float, float, float, float]] = []
        self._beginnings: deque[float] = deque(maxlen=20)

    def forget_mission(self) -> None:
        self._beginnings.clear()

    def note_clock(self, now: float, mission_time: float) -> None:
        """A message sent at ``mission_time`` came at ``now``. The quickest of the latest counts."""
        self._beginnings.append(now - mission_time)

    def add(self, time: float, position: Floats, value: float = math.nan) -> None:
        self._rows.append((time, float(position[0]), float(position[1]), value))

    def take(self) -> tuple[Route, Floats]:
        """The track since the last call, and its values. With no mission, the times are 0."""
        rows, self._rows = np.array(sorted(self._rows)).reshape(-1, 4), []
        times = rows[:, 0] - min(self._beginnings) if self._beginnings else np.zeros(len(rows))
        return Route(rows[:, 1:3], times), rows[:, 3]
