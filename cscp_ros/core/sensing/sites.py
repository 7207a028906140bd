"""The places where a sensor may be sent."""

from functools import cached_property

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask, distances
from cscp_ros.core.field.basis import Basis
from cscp_ros.core.routes.grid.terrain import Terrain


class Sites:
    """Any list of ``points`` (sites, 2). No two sensors come closer than ``separation``."""

    def __init__(self, basis: Basis, points: Floats, separation: float) -> None:
        self.basis, self.points = basis, points
        # Sites exactly that far apart are allowed, and no site is used twice.
        self.least_distance = max(separation * (1 - 1e-9), np.finfo(float).tiny)

    def rows(self, chosen: Indices | int | slice) -> Floats:
        return self.basis.at(self.points[chosen])

    @cached_property
    def _all_rows(self) -> Floats:
        return self.basis.at(self.points)

    def combine(self, states: Floats) -> Floats:
        """``Φᵀθ`` at each site, for ``states`` (..., N)."""
        return states @ self._all_rows.T

    def variance(self, covariance: Floats) -> Floats:
        return np.einsum("sn,sn->s", self._all_rows @ covariance, self._all_rows)

    def clear_of(self, places: Floats) -> Mask:
        """The sites far enough from all of ``places``; an unknown (NaN) place bars none."""
        return np.logical_not((distances(places, self.points) < self.least_distance).any(axis=0))

    def packing(self, allowed: Mask, enough: int) -> list[int]:
        """Up to ``enough`` sites that keep apart: in reading order, or else furthest first."""
        best: list[int] = []
        for furthest_first in (False, True):
            gaps, packed = np.where(allowed, np.inf, 0.0), list[int]()
            while len(packed) < enough and gaps.max(initial=0) >= self.least_distance:
                site = int((gaps if furthest_first else gaps >= self.least_distance).argmax())
                gaps = np.minimum(gaps, distances(self.points[site], self.points))
                packed.append(site)
            best = max(best, packed, key=len)
        return best


class GridSites(Sites):
    """The ``allowed`` vertices of the grid, with the raster's quick products."""

    def __init__(self, terrain: Terrain, allowed: Mask, separation: float) -> None:
        self._raster = terrain.raster
        self._vertices = slice(None) if allowed.all() else np.flatnonzero(allowed)
        points = np.asfortranarray(terrain.grid.points[self._vertices])
        super().__init__(terrain.field.basis, points, separation)

    def combine(self, states: Floats) -> Floats:
        return self._raster.combine(states)[..., self._vertices]

    def variance(self, covariance: Floats) -> Floats:
        return self._raster.variance(covariance)[self._vertices]


def inside(polygon: Floats, points: Floats) -> Mask:
    """Which points lie in a polygon (corners, 2) or on its edge, by the even-odd rule."""
    x, y = points.T
    within, on_edge = np.zeros((2, len(points)), dtype=bool)
    slack = 1e-9 * np.ptp(polygon, axis=0).max() ** 2
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, -1, axis=0), strict=True):
        side = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
        within ^= ((y0 > y) != (y1 > y)) & ((side > 0) == (y1 > y0))
        between = (x - x0) * (x - x1) + (y - y0) * (y - y1) <= slack
        on_edge |= (np.abs(side) <= slack) & between
    return within | on_edge
