"""How the readings were taken: by fixed stations at about the same times, or on the move."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.fitting.estimation.samples import Samples, distinct

# For sensors on the move, a "station" is a square this many times smaller than the area's side.
SQUARES_ACROSS = 25


@dataclass(frozen=True, eq=False)
class Network:
    samples: Samples

    @cached_property
    def _distinct(self) -> tuple[Floats, Indices]:
        return distinct(self.samples.points)

    @cached_property
    def extent(self) -> Floats:
        """The width and height of the area that the readings cover."""
        return np.ptp(self.samples.points, axis=0)

    @cached_property
    def duration(self) -> float:
        return float(np.ptp(self.samples.times))

    @cached_property
    def _revisit(self) -> float:
        """The usual time between two readings at one place; 0 if there never are two."""
        place = self._distinct[1]
        order = np.argsort(place, kind="stable")
        gaps = np.diff(self.samples.times[order])[np.diff(place[order]) == 0]
        return float(np.median(gaps[gaps > 0])) if gaps.any() else 0.0

    @cached_property
    def sweeps(self) -> list[Indices]:
        """The readings of each interval, one for each place."""
        times, (places, place) = self.samples.times, self._distinct
        steps = np.floor((times - times[0]) / (self._revisit or 1) + 0.5)
        sweep = np.unique(steps, return_inverse=True)[1]
        firsts = np.unique(sweep * len(places) + place, return_index=True)[1]
        return np.split(firsts, 1 + np.flatnonzero(np.diff(sweep[firsts])))

    @cached_property
    def is_fixed(self) -> bool:
        places = len(self._distinct[0])
        if not self.duration or not self._revisit or len(self.samples) < 1.5 * places:
            return not self.duration
        return bool(np.median([len(sweep) for sweep in self.sweeps]) >= max(2, places / 5))

    @cached_property
    def interval(self) -> float:
        """The usual time between a sensor's readings; 1 if all are from one moment."""
        if not self.duration:
            return 1.0
        gaps = np.diff(np.unique(self.samples.times))
        return self._revisit if self.is_fixed else float(np.median(gaps))

    @cached_property
    def station(self) -> Indices:
        """The station of each reading, counted from 0."""
        if self.is_fixed:
            return self._distinct[1]
        side = self.extent.max() / SQUARES_ACROSS or 1.0
        return distinct(((self.samples.points - self.samples.points.min(axis=0)) / side).round())[1]

    @cached_property
    def stations(self) -> Floats:
        if self.is_fixed:
            return self._distinct[0]
        return np.column_stack([self.averages(axis) for axis in self.samples.points.T])

    def averages(self, values: Floats) -> Floats:
        """For each station, of ``values`` that belong to the readings."""
        return np.bincount(self.station, values) / np.bincount(self.station)
