"""How the readings were taken: by fixed stations at about the same times, or on the move."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.fitting.estimation.samples import Samples, distinct
from cscp_ros.fitting.learning.patches import folds_of, patch_side, squares

# For sensors on the move, a "station" is a square this many times smaller than the area's side.
SQUARES_ACROSS = 25
FEWEST_STATIONS = 3


@dataclass(frozen=True, eq=False)
class Network:
    samples: Samples

    def as_still(self) -> "Network":
        """As if all readings were of one moment."""
        return Network(replace(self.samples, times=np.zeros(len(self.samples))))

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
        if not self.duration:
            return not self._wide_patch
        if not self._revisit or len(self.samples) < 1.5 * places:
            return False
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
        side = self.patch / math.ceil(self.patch / self._square - 0.5)
        return squares(self.samples.points, self.samples.points.min(axis=0), side)

    @cached_property
    def patch(self) -> float:
        """The side of the squares of ground that are held out [m]; 0 if stations are."""
        return 0.0 if self.is_fixed else max(self._wide_patch or self._square, 0.51 * self._square)

    @cached_property
    def folds(self) -> Indices:
        """The fold in which each station is held out."""
        if self.is_fixed:
            return folds_of(np.arange(len(self.stations)))
        return folds_of(squares(self.stations, self.samples.points.min(axis=0), self.patch))

    @property
    def _square(self) -> float:
        return float(self.extent.max()) / SQUARES_ACROSS or 1.0

    @cached_property
    def _wide_patch(self) -> float:
        return patch_side(self._distinct[0])

    @cached_property
    def stations(self) -> Floats:
        if self.is_fixed:
            return self._distinct[0]
        return np.column_stack([self.averages(axis) for axis in self.samples.points.T])

    def averages(self, values: Floats) -> Floats:
        """For each station, of ``values`` that belong to the readings."""
        return np.bincount(self.station, values) / np.bincount(self.station)
