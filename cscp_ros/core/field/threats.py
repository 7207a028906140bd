"""Threat fields as plain functions of place and time: all that a route's search needs."""

from abc import ABC, abstractmethod

from cscp_ros.core.arrays import Floats


class Threats(ABC):
    """A batch of ``count`` fields: a forecast, draws from a belief, or a truth. None is floored.

    Samples ``detail`` metres and ``pace`` seconds apart, joined linearly, capture each of them to
    about a percent of a route's cost. ``pace`` is infinite if they do not change. Times are
    seconds of the mission, and never before the moment that the batch was made for.
    """

    count: int
    detail: float
    pace: float

    @abstractmethod
    def on_lattice(self, xs: Floats, ys: Floats, times: Floats, which: slice) -> Floats:
        """The fields ``which``, on evenly spaced axes; shape (fields, times, ys, xs)."""

    @abstractmethod
    def at(self, points: Floats, times: Floats) -> Floats:
        """Every field at each of ``points`` (n, 2), at its time (n,); shape (count, n)."""
