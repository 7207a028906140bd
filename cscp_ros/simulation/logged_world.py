"""A true field that is replayed from the readings of fixed stations."""

import numpy as np

from cscp_ros.core.arrays import Floats, Mask, distances
from cscp_ros.simulation.truth import LoggedTruth
from cscp_ros.simulation.world import World

# A reading stands until the station's next, or for this many of its usual intervals.
FRESH_INTERVALS = 1.5
# How far from a station a sensor still reads it, as a fraction of the network's extent.
REACH = 1e-4
ROUNDING = 1e-6  # [s]


class LoggedWorld(World):
    """Sensors read what the stations logged. ``times`` are in order."""

    def __init__(self, times: Floats, points: Floats, values: Floats) -> None:
        self.stations, station = np.unique(points, axis=0, return_inverse=True)
        by_station = np.argsort(station.ravel(), kind="stable")
        runs = np.split(by_station, np.cumsum(np.bincount(station.ravel()))[:-1])
        self._series = [(times[run], values[run]) for run in runs]
        self._lifetimes = FRESH_INTERVALS * np.array([_usual_interval(times[run]) for run in runs])
        # The last time with readings; a survey from one moment never ends.
        self.end = float(times[-1]) if times[-1] > times[0] else np.inf
        self._reach = REACH * float(np.ptp(self.stations, axis=0).max())

    def truth(self, time: float) -> LoggedTruth:
        """Of the stations that are reporting. While none is, their last readings stand."""
        values, ages = self._latest(time)
        known = ages <= self._lifetimes
        if not known.any():
            known = np.isfinite(ages)
        return LoggedTruth(self.stations[known], values[known])

    def at(self, points: Floats, times: Floats) -> Floats:
        pairs = zip(points, times, strict=True)
        return np.array([self.truth(time).values_at(point[None])[0] for point, time in pairs])

    def read(self, points: Floats, times: Floats) -> Floats:
        """All at one time."""
        values, ages = self._latest(times[0])
        nearest = distances(points, self.stations).argmin(axis=1)
        reads = self.is_station(points) & (ages <= self._lifetimes)[nearest]
        return np.where(reads, values[nearest], np.nan)

    def is_station(self, points: Floats) -> Mask:
        return distances(points, self.stations).min(axis=1) <= self._reach

    def _latest(self, time: float) -> tuple[Floats, Floats]:
        """Each station's last reading and its age, which is infinite before the first."""
        values, ages = np.full((2, len(self.stations)), np.inf)
        for station, (times, logged) in enumerate(self._series):
            last = np.searchsorted(times, time + ROUNDING, side="right") - 1
            if last >= 0:
                values[station], ages[station] = logged[last], time - times[last]
        return values, ages


def _usual_interval(times: Floats) -> float:
    """A station that was read only once keeps its value: a survey of a field that stays."""
    intervals = np.diff(np.unique(times))
    return float(np.median(intervals)) if len(intervals) else 1e300
