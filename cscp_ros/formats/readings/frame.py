"""Puts a file's times and positions into a scenario's seconds and metres."""

from contextlib import suppress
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
        projection = Projection.around(log.positions) if log.geographic else _own_projection(log)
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
            own = _own_projection(places)
            if own and self.projection and own.definition != self.projection.definition:
                return self.projection.to_metres(own.to_degrees(places.positions))
            return places.positions
        if self.projection is None:
            raise InputError(
                f"{places.path}: it has latitudes and longitudes, but the scenario has no "
                "georeference.projection; name columns in metres with --x and --y"
            )
        return self.projection.to_metres(places.positions)

    def place(self, places: Places, scenario: Scenario) -> tuple[Floats, Floats]:
        """Seconds and metres, after a check that degrees are not swapped or taken for metres."""
        points = self.metres(places)
        if self.projection and places.assumed_metres and _could_be_degrees(places):
            for order in (1, -1):
                as_degrees = self.projection.to_metres(places.positions[:, ::order])
                if near_workspace(as_degrees, scenario).any():
                    raise InputError(_degrees_or_metres(places, order))
        if self.projection and places.geographic and not near_workspace(points, scenario).any():
            swapped = self.projection.to_metres(places.positions[:, ::-1])
            if near_workspace(swapped, scenario).any():
                raise InputError(
                    f"{places.path}: latitude and longitude look swapped, as only then do they "
                    "lie in the scenario; name the columns with --lat and --lon"
                )
        return self.seconds(places.times, places.dated, places.path), points


def check_metres(log: Log) -> list[str]:
    """Refuses x and y that are very likely degrees, and gives a warning if they well may be."""
    if not (log.assumed_metres and _could_be_degrees(log)):
        return []
    extent, offsets = np.ptp(log.positions, axis=0).max(), np.abs(log.positions).min(axis=0)
    # A robot's origin lies in or near the area that it covers; 0°N 0°E seldom does.
    if offsets.max() <= extent or not (log.positions % 1).any():
        return []
    message = _degrees_or_metres(log, 1 if np.abs(log.positions[:, 1]).max() <= 90 else -1)
    if offsets.max() > 5 * extent and (extent < 3 or offsets.max() > 60):
        raise InputError(message)
    return [message]


def _could_be_degrees(places: Places) -> bool:
    sizes = np.sort(np.abs(places.positions[places.known]).max(axis=0, initial=0))
    return bool((sizes <= [90, 360]).all())


def _degrees_or_metres(places: Places, order: int) -> str:
    assert places.assumed_metres
    (x, y), (lon, lat) = places.assumed_metres, places.assumed_metres[::order]
    return (
        f"{places.path}: {x!r} and {y!r} look like degrees; if they are, give --lon {lon!r} "
        f"--lat {lat!r}, and if they are metres, --x {x!r} --y {y!r}"
    )


def _own_projection(places: Places) -> Projection | None:
    with suppress(InputError):  # One in feet, say, whose positions were made metres.
        return Projection(places.projection) if places.projection else None
    return None


def is_projected(scenario: Scenario) -> bool:
    return bool(scenario.georeference and scenario.georeference.projection)


def near_workspace(points: Floats, scenario: Scenario) -> Mask:
    """Which points lie in the workspace or under the lattice of bases, where the model holds."""
    workspace, basis = scenario.workspace, scenario.field.basis
    assert workspace.x and workspace.y
    x, y = (basis.x, basis.y) if basis else (None, None)
    edges = np.array([workspace.x + (x or workspace.x), workspace.y + (y or workspace.y)])
    slack = 1e-9 * np.ptp(edges, axis=1)
    return ((points >= edges.min(axis=1) - slack) & (points <= edges.max(axis=1) + slack)).all(1)
