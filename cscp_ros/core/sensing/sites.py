"""The places where a sensor may be sent."""

from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats, Mask, distances, lattice_points
from cscp_ros.core.field.model import Candidates, FieldModel


class Sites:
    """Any list of ``points`` (sites, 2). No two sensors come closer than ``separation``."""

    def __init__(self, points: Floats, separation: float) -> None:
        self.points = points
        # Sites exactly that far apart are allowed, and no site is used twice.
        self.least_distance = max(separation * (1 - 1e-9), np.finfo(float).tiny)

    def candidates(self, field: FieldModel[Any], belief: Any) -> Candidates:
        return field.candidates(belief, self.points, np.full(len(self.points), belief.time))

    def clear_of(self, places: Floats) -> Mask:
        """The sites far enough from all of ``places``; an unknown (NaN) place bars none."""
        barred = np.zeros(len(self.points), dtype=bool)
        for place in places:
            barred |= distances(place, self.points) < self.least_distance
        return ~barred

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


class LatticeSites(Sites):
    """The ``allowed`` points of a lattice, x fastest, on which a model may be quicker."""

    def __init__(self, xs: Floats, ys: Floats, allowed: Mask, separation: float) -> None:
        self._lattice = xs, ys, allowed
        super().__init__(np.asfortranarray(lattice_points(xs, ys)[allowed]), separation)

    def candidates(self, field: FieldModel[Any], belief: Any) -> Candidates:
        return field.candidates_on(belief, *self._lattice)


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
