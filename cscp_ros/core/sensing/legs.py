"""Proposes legs for a sensor: through two waypoints, most of them where a reading tells much."""

import math
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, distances
from cscp_ros.core.sensing.airspace import Airspace
from cscp_ros.core.streams import R2_STEP

FIRST_WAYPOINTS, SECOND_WAYPOINTS = 16, 4
# This share of the waypoints is drawn with no regard to their worth.
ANYWHERE = 0.15
_LOOKED_AT, _MOST_TURNS = 32, 64


@dataclass(frozen=True, eq=False)
class Waypoints:
    """``points`` (n, 2) in the airspace, and the ``worth`` (n,) of a reading at each."""

    points: Floats
    worth: Floats

    @staticmethod
    def scattered(airspace: Airspace, count: int, generator: np.random.Generator) -> Floats:
        """Up to ``count`` points, spread evenly over the airspace."""
        left, right, bottom, top = airspace.extent
        for tried in (count, 8 * count, 64 * count):
            shares = (np.arange(tried)[:, None] * R2_STEP + generator.random(2)) % 1
            points = shares * [right - left, top - bottom] + [left, bottom]
            points = points[airspace.contains(points)]
            if len(points) >= count // 2:
                break
        return points[:count]

    def order(self, suitability: Floats, generator: np.random.Generator) -> Indices:
        """A random order, in which the worthy and suitable tend to come first."""
        keen = np.square(self.worth / (self.worth.max() or 1.0))
        chances = (1 - ANYWHERE) * keen + ANYWHERE * (keen.mean() or 1.0)
        return np.argsort(generator.exponential(size=len(keen)) / (chances * suitability))


def propose(
    airspace: Airspace,
    waypoints: Waypoints,
    origin: Floats,
    reach: float,
    generator: np.random.Generator,
) -> list[Floats]:
    """Polylines from ``origin``, each at least ``reach`` metres long. None if it is boxed in."""
    if not len(waypoints.points):
        return []
    away = distances(origin, waypoints.points) / reach
    order = waypoints.order(1 / (0.3 + away) ** 2, generator)
    lines = []
    for first in _paths(airspace, origin, waypoints.points[order], FIRST_WAYPOINTS):
        left = reach - _length(first)
        if left <= 0:
            lines.append(first)
            continue
        onward = distances(first[-1], waypoints.points) / left
        order = waypoints.order(np.minimum(onward, 1 / onward.clip(min=1)) ** 3 + 1e-9, generator)
        # Only those in sight: a search round walls from every first waypoint would take too long.
        seconds = waypoints.points[order[:_LOOKED_AT]]
        seconds = seconds[airspace.clear(first[-1], seconds) & (seconds != first[-1]).any(axis=1)]
        lines += [np.vstack([first, second]) for second in seconds[:SECOND_WAYPOINTS]] or [first]
    return [_prolonged(airspace, line, reach) for line in lines]


def _paths(airspace: Airspace, origin: Floats, destinations: Floats, count: int) -> list[Floats]:
    """To the first ``count`` destinations that can be reached, other than the origin."""
    found: list[Floats] = []
    for batch in (destinations[: count + 1], destinations[count + 1 :]):
        if len(found) < count:
            paths = airspace.paths(origin, batch)
            found += [path for path in paths if path is not None and (path[-1] != origin).any()]
    return found[:count]


def _prolonged(airspace: Airspace, line: Floats, reach: float) -> Floats:
    """To and fro along the part of ``line`` in the airspace, until it is ``reach`` long."""
    length = _length(line)
    if length >= reach:
        return line
    inside = line if airspace.contains(line[0]) else line[1:]
    turns = int(min((reach - length) / (_length(inside) or reach) + 1, _MOST_TURNS))
    return np.vstack([line, *((inside[-2::-1], inside[1:])[turn % 2] for turn in range(turns))])


def _length(line: Floats) -> float:
    points = line.tolist()
    return sum(map(math.dist, points, points[1:]))
