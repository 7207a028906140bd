"""Readings in a scenario's own seconds and metres, and the questions put to them."""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask


@dataclass(frozen=True, eq=False)
class Samples:
    """``times`` (n,) in order, ``points`` (n, 2) and ``values`` (n,)."""

    times: Floats
    points: Floats
    values: Floats

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: Indices | Mask | slice) -> "Samples":
        return Samples(self.times[rows], self.points[rows], self.values[rows])

    def up_to(self, times: Floats) -> Indices:
        """How many readings there are up to and including each time."""
        return np.searchsorted(self.times, times, side="right")


@dataclass(frozen=True, eq=False)
class Queries:
    """Each is answered from the first ``seen`` readings, none of which is later than its time."""

    times: Floats
    points: Floats
    seen: Indices


def distinct(points: Floats) -> tuple[Floats, Indices]:
    """The different points, and which of them each one is."""
    places, index = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    return np.column_stack([places.real, places.imag]), index
