"""The basis: a lattice as fine as the stations can resolve, which reaches beyond them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.field.basis import LatticeBasis
from cscp_ros.scenario.limits import MOST_LATTICE_LINES

# A basis function's width, in spacings. Narrower ones sum to a ripple; wider ones waste bases.
WIDTH = 0.7
# The lattice's spacing, in distances between neighbouring stations.
FINENESS = 0.6
# The field fades to the offset beyond the lattice, so that must end well outside the stations:
# by this many spacings, plus this many of the gaps between evenly spread stations.
EDGE_SPACINGS = 1.5
EDGE_GAPS = 1.25


@dataclass(frozen=True, eq=False)
class Lattice:
    """Covers the box from ``low`` to ``high``, and an edge around it."""

    low: Floats
    high: Floats
    spacing: float

    @classmethod
    def over(cls, stations: Floats, also: Floats, most_bases: int) -> "Lattice":
        """``also`` holds further points to cover."""
        extent = np.ptp(stations, axis=0)
        even_gap = max(math.sqrt(extent.prod() / len(stations)), extent.max() / len(stations))
        points, edge = np.vstack([stations, also]), EDGE_GAPS * even_gap
        low = np.minimum(stations.min(axis=0) - edge, points.min(axis=0))
        high = np.maximum(stations.max(axis=0) + edge, points.max(axis=0))
        nearest = float(np.median(KDTree(stations).query(stations, k=2)[0][:, 1]))
        lattice = cls(low, high, FINENESS * max(nearest, even_gap / 10))
        while lattice.shape.prod() > most_bases or lattice.shape.max() > MOST_LATTICE_LINES:
            lattice = lattice.coarser(1.02)
        return lattice

    def coarser(self, factor: float) -> "Lattice":
        return Lattice(self.low, self.high, factor * self.spacing)

    @property
    def shape(self) -> Indices:
        """Columns and rows."""
        return np.ceil((self.high - self.low) / self.spacing + 2 * EDGE_SPACINGS + 1).astype(int)

    @cached_property
    def basis(self) -> LatticeBasis:
        xs, ys = (
            middle + self.spacing * (np.arange(count) - (count - 1) / 2)
            for middle, count in zip((self.low + self.high) / 2, self.shape, strict=True)
        )
        return LatticeBasis(xs, ys, WIDTH * self.spacing)
