"""Where a drone's own frame lies in the workspace, and how its global position tells."""

import math
from collections.abc import Callable

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.frames import Mount

# From longitudes and latitudes (n, 2) to the workspace's metres.
ToMetres = Callable[[Floats], Floats]

EARTH_RADIUS = 6_371_000.0
# A change of the origin beyond this [m] is a move. Less is noise or drift, followed slowly.
MOVED = 3.0
SMOOTHING = 0.1
# A new origin is believed once so many fixes in a row agree on it.
AGREEING_FIXES = 3


class Origin:
    """``mount`` places the frame, and is ``None`` while that is in doubt.

    With ``to_metres``, fixes alone place it, with its y to the north. Without, it begins at
    ``place`` and ``yaw``, and fixes, if any come, only show how far it has moved since.
    """

    def __init__(self, place: Floats, yaw: float, to_metres: ToMetres | None = None) -> None:
        self._place, self._yaw, self._to_metres = place, yaw, to_metres
        self.mount = None if to_metres else Mount(place.tolist(), yaw)
        self._first_fix: Floats | None = None
        self._given_offset: Floats | None = None
        self._estimate: Floats | None = None
        self._candidates: list[Floats] = []

    def doubt(self) -> None:
        """The pose has jumped or been away, so wait for fixes, if it has them."""
        if self._estimate is not None:
            self.mount, self._candidates = None, []

    def fix(self, degrees: Floats, own: Floats) -> float:
        """Take a longitude and latitude, with the same moment's place (2,) in its own frame.

        Returns how far the origin has moved, when that has just been settled, and otherwise 0.
        """
        estimate, moved = self._origin_from(degrees, own), 0.0
        if not np.isfinite(estimate).all():
            return 0.0
        known = self._estimate
        if known is not None and self.mount and math.dist(estimate, known) <= MOVED:
            self._estimate = known + SMOOTHING * (estimate - known)
        else:
            self.mount = self.mount if known is None else None
            agreeing = [each for each in self._candidates if math.dist(each, estimate) <= MOVED / 2]
            self._candidates = [*agreeing, estimate]
            if len(self._candidates) < AGREEING_FIXES:
                return 0.0
            self._estimate, self._candidates = np.mean(self._candidates, axis=0), []
            moved = 0.0 if known is None else math.dist(self._estimate, known)
        self.mount = Mount(self._in_workspace(self._estimate).tolist(), self._yaw)
        return moved if moved > MOVED else 0.0

    def _origin_from(self, degrees: Floats, own: Floats) -> Floats:
        if self._to_metres:
            here, north = self._to_metres(degrees + np.array([[0, 0], [0, 1e-5]]))
            if np.isfinite([here, north]).all():
                self._yaw = math.atan2(here[0] - north[0], north[1] - here[1])
            return here - Mount((0, 0), self._yaw).to_workspace(own)
        first = self._first_fix = degrees if self._first_fix is None else self._first_fix
        angles = np.radians((degrees - first + 180) % 360 - 180)
        return EARTH_RADIUS * angles * (math.cos(math.radians(first[1])), 1) - own

    def _in_workspace(self, estimate: Floats) -> Floats:
        if self._to_metres:
            return estimate
        if self._given_offset is None:
            self._given_offset = estimate
        return Mount(self._place.tolist(), self._yaw).to_workspace(estimate - self._given_offset)
