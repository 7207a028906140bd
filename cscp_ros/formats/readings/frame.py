"""Puts a file's times and positions into a scenario's seconds and metres."""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.errors import InputError
from cscp_ros.formats.georeference import Projection
from cscp_ros.formats.readings.log import Log, Places
from cscp_ros.formats.readings.times import Calendar
from cscp_ros.scenario.keys import Scenario


@dataclass(frozen=True)
class Frame:
    """``origin`` is time 0, in seconds since 1970. Either is ``None`` where it is not known."""

    projection: Projection | None
    origin: float | None

    @classmethod
    def around(cls, log: Log) -> "Frame":
        """Centred on the log's places, and counted from its first date."""
        projection = Projection.around(log.positions) if log.geographic else None
        return cls(projection, round(float(log.times[0]), 6) if log.dated else None)

    @classmethod
    def of(cls, scenario: Scenario, log: Log) -> "Frame":
        """With no ``georeference.time_origin``, dates count from the log's first."""
        keys = scenario.georeference
        projection = Projection(keys.projection) if keys and keys.projection else None
        origin = float(log.times[0]) if log.dated else None
        if keys and keys.time_origin:
            origin = Calendar().moment(keys.time_origin, "georeference.time_origin").seconds[0]
        return cls(projection, origin)

    def seconds(self, times: Floats, dated: bool, source: object) -> Floats:
        if not dated:
            return times
        if self.origin is None:
            raise InputError(
                f"{source}: it has dates, but the readings count plain seconds; "
                "georeference.time_origin would tie the two together"
            )
        # Seconds since 1970 are good to a quarter of a microsecond.
        return (times - self.origin).round(6)

    def metres(self, places: Places) -> Floats:
        if not places.geographic:
            return places.positions
        if self.projection is None:
            raise InputError(
                f"{places.path}: it has latitudes and longitudes, but the scenario has no "
                "georeference.projection; name columns in metres with --x and --y"
            )
        return self.projection.to_metres(places.positions)

    def place(self, places: Places, scenario: Scenario) -> tuple[Floats, Floats]:
        """Seconds and metres, after a check that latitude and longitude are not swapped."""
        points = self.metres(places)
        if self.projection and places.geographic and not near_workspace(points, scenario).any():
            swapped = self.projection.to_metres(places.positions[:, ::-1])
            if near_workspace(swapped, scenario).any():
                raise InputError(
                    f"{places.path}: latitude and longitude look swapped, as only then do they "
                    "lie in the scenario; name the columns with --lat and --lon"
                )
        return self.seconds(places.times, places.dated, places.path), points


def is_projected(scenario: Scenario) -> bool:
    return bool(scenario.georeference and scenario.georeference.projection)


def near_workspace(points: Floats, scenario: Scenario) -> Mask:
    """Which points lie in the workspace or under the lattice of bases, where the model holds."""
    workspace, basis = scenario.workspace, scenario.field.basis
    assert workspace.x and workspace.y
    edges = np.array(
        [workspace.x + (basis.x or workspace.x), workspace.y + (basis.y or workspace.y)]
    )
    slack = 1e-9 * np.ptp(edges, axis=1)
    return ((points >= edges.min(axis=1) - slack) & (points <= edges.max(axis=1) + slack)).all(1)
