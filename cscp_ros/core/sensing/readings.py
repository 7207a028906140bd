"""What the sensors bring back."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask

# Past this a value is a fault, such as a driver's FLT_MAX, and its square would swamp the filter.
LARGEST_READING = 1e30
# A sensor's errors are correlated, so at most this many readings a second count as independent.
INDEPENDENT_RATE = 1.0


@dataclass(frozen=True, eq=False)
class Readings:
    """Any number of readings: ``sensors`` (n,), ``times`` (n,), ``points`` (n, 2), ``values`` (n,).

    Times are seconds of the mission. Index it as an array to select some. ``variances`` (n,) is
    each one's noise, or NaN for the model's own. A reading with ``footprints`` (n, k, 2) is the
    mean over those places, of which its point is the centre.
    """

    sensors: Indices
    times: Floats
    points: Floats
    values: Floats
    variances: Floats | None = None
    footprints: Floats | None = None

    @classmethod
    def none(cls) -> "Readings":
        return cls(np.empty(0, dtype=int), np.empty(0), np.empty((0, 2)), np.empty(0))

    @classmethod
    def one_each(cls, time: float, points: Floats, values: Floats) -> "Readings":
        """The paper's case: sensor ``i`` reads ``values[i]`` at ``points[i]``, all at one time."""
        return cls(np.arange(len(values)), np.full(len(values), float(time)), points, values)

    @classmethod
    def joined(cls, parts: Iterable["Readings"]) -> "Readings":
        """Of raw readings, which have neither variances nor footprints."""
        every = [cls.none(), *parts]
        names = ("sensors", "times", "points", "values")
        return cls(*(np.concatenate([getattr(part, name) for part in every]) for name in names))

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, which: Mask | Indices | slice) -> "Readings":
        columns: Any = (each if each is None else each[which] for each in vars(self).values())
        return Readings(*columns)

    @property
    def usable(self) -> Mask:
        """Which have a value, a place and a time."""
        known = np.isfinite(self.points).all(axis=1) & np.isfinite(self.times)
        return known & (np.abs(self.values) < LARGEST_READING)


@dataclass(frozen=True)
class Noise:
    """A reading's noise: a fixed ``variance``, plus a deviation of ``fraction`` × the value."""

    variance: float = 0.0
    fraction: float = 0.0

    @property
    def is_known(self) -> bool:
        return bool(self.variance or self.fraction)

    def at(self, threat: Floats) -> Floats:
        """The variance of a reading where the threat is ``threat``."""
        return self.variance + np.square(self.fraction * threat)
