"""A robot's own frame, as it lies in the workspace."""

import math
from collections.abc import Sequence

import numpy as np

from cscp_ros.core.arrays import Floats


class Mount:
    """The frame has its origin at ``origin``, and is turned anticlockwise by ``yaw``."""

    def __init__(self, origin: Sequence[float], yaw: float) -> None:
        cos, sin = math.cos(yaw), math.sin(yaw)
        self._origin, self._axes = np.array(origin), np.array([[cos, sin], [-sin, cos]])

    def to_workspace(self, own: Floats) -> Floats:
        return self._origin + own @ self._axes

    def to_own(self, places: Floats) -> Floats:
        return (places - self._origin) @ self._axes.T
