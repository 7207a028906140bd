"""When a vehicle must turn for home."""

import math

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.airspace import Airspace

# Less flight than this says little about how fast a battery drains.
LEAST_DRAIN_SEC = 20.0


def way_home(airspace: Airspace, position: Floats, home: Floats, speed: float) -> Route:
    """From ``position`` at time 0 to the airspace's nearest point to ``home``; empty if cut off."""
    end = airspace.way_in(home)
    path = None if end is None else airspace.paths(position, end[None])[0]
    return Route.empty() if path is None else Route.at_speed(path, 0.0, speed)


def turn_in_time(
    airspace: Airspace, leg: Route, home: Floats, speed: float, deadline: float
) -> tuple[Route, float]:
    """``leg``, cut short and led home if flying all of it would leave no time to get there.

    Also gives the time of the turn, which is infinite if there is none. ``deadline`` is the time
    by which to be home, on the leg's clock; the leg must be no faster than ``speed``.
    """

    def way_from(time: float) -> Route:
        return way_home(airspace, leg.at(time), home, speed)

    early, late = float(leg.times[0]), float(leg.times[-1])
    if late + way_from(late).duration <= deadline:
        return leg, math.inf
    for _ in range(12):  # The time of arrival never falls along a leg, so bisection finds the turn.
        middle = (early + late) / 2
        in_time = middle + way_from(middle).duration <= deadline
        early, late = (middle, late) if in_time else (early, middle)
    way = way_from(early)
    parts = leg.between(float(leg.times[0]), early), Route(way.points, early + way.times)
    return Route.joined(parts), early


class Battery:
    """Extrapolates a battery's charge, from 0 to 1, at its mean drain in this flight."""

    def __init__(self, reserve: float) -> None:
        self._reserve = reserve
        self._first: tuple[float, float] | None = None

    def reset(self) -> None:
        self._first = None

    def time_left(self, now: float, charge: float) -> float:
        """Seconds until only the reserve is left; infinite if that is unknown, as with NaN."""
        if np.isnan(charge):
            return math.inf
        if charge <= self._reserve:
            return 0.0
        since, full = self._first = self._first or (now, charge)
        if now - since < LEAST_DRAIN_SEC or charge >= full:
            return math.inf
        return (charge - self._reserve) * (now - since) / (full - charge)
