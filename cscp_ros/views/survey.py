"""Where the sensors have been and what they read, cut down to what a picture can hold."""

import numpy as np
import shapely

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.record import Round
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.scenario.setup import Setup

# Readings in one cell of this share of the workspace are one dot, the latest.
SAME_PLACE = 1 / 80
MOST_DOTS = 1000
# All tracks together are cut to this many widths of the workspace; more would hide the map.
LONGEST_TRACKS = 20
# Of sensors that read only at sites, this many of the last sites are joined up.
TRAIL_SITES = 3
# No picture shows a bend smaller than this share of the workspace.
FINEST_BEND = 1 / 2000


class Survey:
    """``tracks`` holds the latest part of each sensor's, and ``readings`` the latest believed."""

    def __init__(self, setup: Setup) -> None:
        left, right, bottom, top = setup.extent
        self._span, self.in_flight = (
            max(right - left, top - bottom),
            bool(setup.scenario.sensors.rate),
        )
        self.tracks = (Route.empty(),) * setup.scenario.sensors.count
        self.readings = Readings.none()

    def add(self, record: Round) -> None:
        pairs = zip(self.tracks, record.tracks, strict=True)
        self.tracks = tuple(self._latest_part(Route.joined(pair)) for pair in pairs)
        believed = record.readings[record.readings.usable & ~record.gated]
        both = Readings.joined([self.readings, believed])
        both = both[np.argsort(-both.times, kind="stable")]
        cells = np.round(both.points / (SAME_PLACE * self._span))
        firsts = np.sort(np.unique(cells, axis=0, return_index=True)[1])
        self.readings = both[firsts[:MOST_DOTS][::-1]]

    def outline(self, points: Floats) -> Floats:
        """A line through the known ``points`` (n, 2), less those that make no visible bend."""
        points = points[np.isfinite(points).all(axis=1)]
        if len(points) < 3:
            return points
        line = shapely.simplify(
            shapely.linestrings(points), FINEST_BEND * self._span, preserve_topology=False
        )
        return np.array(shapely.get_coordinates(line))

    def _latest_part(self, track: Route) -> Route:
        first = max(len(track) - TRAIL_SITES, 0)
        if self.in_flight and len(track):
            gone = Route.at_speed(track.points, 0.0, 1.0).times
            too_old = gone[-1] - LONGEST_TRACKS * self._span / len(self.tracks)
            first = max(int(gone.searchsorted(too_old)) - 1, 0)
        return Route(track.points[first:], track.times[first:])
