"""From a route to the point that a vehicle is sent to now."""

from collections import deque

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.airspace import Airspace

# A leg is joined no further than this ahead of its schedule, or a later stretch could be nearer.
JOINING_SEC = 2.0


class Steering:
    """Visits waypoints, by way of the airspace. Places are (2,), in the workspace.

    This one gives a corner at a time, for a vehicle with a navigator of its own. ``trouble`` says
    why it has given up on the latest route, if it has.
    """

    def __init__(self, airspace: Airspace, speed: float, tolerance: float) -> None:
        self.airspace, self.speed, self._tolerance = airspace, speed, tolerance
        self.trouble = ""
        self._waypoints: deque[tuple[Floats, float]] = deque()  # Each with the time it is due.

    @property
    def has_route(self) -> bool:
        return bool(self._waypoints)

    def go_to(self, place: Floats) -> None:
        self._take(place[None], np.array([-np.inf]))

    def follow(self, leg: Route, now: float, position: Floats) -> None:
        """Join ``leg``, whose times are on the clock of ``now``, without doubling back."""
        aim = self._aim(position)
        earliest = now + float(np.linalg.norm(aim - position)) / self.speed
        times = earliest + np.linspace(0, JOINING_SEC, 101)
        joining = times[np.linalg.norm(leg.at(times) - aim, axis=1).argmin()]
        rest = leg.between(joining, float(leg.times[-1]))
        self._take(rest.points, rest.times - (joining - earliest))

    def halt(self) -> None:
        self._waypoints.clear()

    def restart(self, position: Floats) -> None:
        """Go on from ``position``, where something else has put the vehicle."""

    def step(self, now: float, position: Floats) -> Floats | None:
        """Where to send the vehicle now; ``None`` stops it."""
        while len(self._waypoints) > 1 and self._has_reached(position, self._tolerance, now):
            self._waypoints.popleft()
        path = self._path_from(position)
        if path is None:
            return None
        ahead = path[np.linalg.norm(path - position, axis=1) > self._tolerance]
        return ahead[0] if len(ahead) else path[-1]

    def _aim(self, position: Floats) -> Floats:
        """The place from which a new route goes on."""
        return position

    def _take(self, points: Floats, times: Floats) -> None:
        """Points outside the airspace are left out, but it ends as near the last as it may."""
        inside = self.airspace.contains(points)
        self._waypoints = deque(zip(points[inside], times[inside].tolist(), strict=True))
        if not inside[-1] and (end := self.airspace.way_in(points[-1])) is not None:
            self._waypoints.append((end, float(times[-1])))
        self.trouble = "" if self._waypoints else "its route lies outside the airspace"

    def _has_reached(self, place: Floats, radius: float, now: float) -> bool:
        waypoint, due = self._waypoints[0]
        return now >= due and bool(np.linalg.norm(waypoint - place) <= radius)

    def _path_from(self, place: Floats) -> Floats | None:
        if not self._waypoints:
            return None
        (path,) = self.airspace.paths(place, self._waypoints[0][0][None])
        if path is None:
            self.give_up("no way through the airspace leads to its next waypoint")
        return path

    def give_up(self, trouble: str) -> None:
        self.halt()
        self.trouble = trouble
