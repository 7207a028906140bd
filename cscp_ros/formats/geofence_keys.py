"""Replaces `workspace.geofence` by the keys that it stands for, in metres."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.geofence import Geofence, Zone, read_geofence
from cscp_ros.formats.georeference import Projection
from cscp_ros.scenario.kinds import File, Text
from cscp_ros.scenario.migration import get_key, set_key

KEY = "workspace.geofence"
CIRCLE_CORNERS = 32
DECIMALS = 3
WIDEST = 200_000.0  # m


def expand_geofence(document: dict[str, Any], folder: Path) -> None:
    """In place. Keys that the scenario gives prevail, and its keep-out areas are kept too."""
    path = Path(File().parse(get_key(document, KEY), KEY, folder))
    try:
        found = read_geofence(path)
        projection = _projection(document, found, path)
        keys = _keys(found, projection, path)
    except InputError as error:
        raise InputError(f"{KEY}: {error}") from None
    if "sensors.fence" in keys and get_key(document, "sensors.fence") is not None:
        raise InputError(f"sensors.fence and {KEY} both give a fence; null removes a key")
    for name in ("actor.start", "actor.goal"):
        if name not in keys and get_key(document, name) is None:
            raise InputError(
                f"{name} is missing, and {path} has none: add waypoints to a plan, or Points "
                "of the kinds start and goal to GeoJSON"
            )
    own = get_key(document, "sensors.keep_out")
    if isinstance(own, list):
        set_key(document, "sensors.keep_out", own + keys["sensors.keep_out"])
    for name, value in keys.items():
        if get_key(document, name) is None:
            set_key(document, name, value)
    if isinstance(vehicles := get_key(document, "sensors.vehicles"), list):
        set_key(document, "sensors.vehicles", [_located(each) for each in vehicles])
    set_key(document, KEY, None)


def _projection(document: dict[str, Any], found: Geofence, path: Path) -> Projection:
    if (given := get_key(document, "georeference.projection")) is not None:
        return Projection(Text().parse(given, "georeference.projection", Path()))
    if get_key(document, "workspace.map") is not None:
        raise InputError("with workspace.map, georeference.projection must say where the map is")
    if not (zones := found.workspace or found.fence):
        raise InputError(f"{path} has no fence to stay inside; draw an inclusion fence")
    return Projection.around(np.vstack([zone.degrees for zone in zones]))


def _keys(found: Geofence, projection: Projection, path: Path) -> dict[str, Any]:
    def metres(degrees: Floats) -> Floats:
        points = projection.to_metres(degrees)
        if not np.isfinite(points).all():
            raise InputError(f"{path} lies outside what {projection.definition} covers")
        return points

    def corners(zone: Zone, is_fence: bool) -> Floats:
        """A circle becomes a polygon that errs on the safe side."""
        if not zone.radius:
            return metres(zone.degrees)
        radius = zone.radius if is_fence else zone.radius / np.cos(np.pi / CIRCLE_CORNERS)
        return metres(projection.circle(zone.degrees[0], radius, CIRCLE_CORNERS))

    keys: dict[str, Any] = {"georeference.projection": projection.definition}
    areas = [corners(zone, True) for zone in found.workspace]
    if found.fence:
        keys["sensors.fence"] = _common([corners(zone, True) for zone in found.fence], path)
    if areas or found.fence:
        points = np.vstack(areas or [keys["sensors.fence"]])
        if (width := np.ptp(points, axis=0).max()) > WIDEST:
            raise InputError(f"{path} spans {width / 1e3:,.0f} km; the limit is {WIDEST / 1e3:g}")
        keys["workspace.x"], keys["workspace.y"] = np.column_stack([points.min(0), points.max(0)])
    for name, degrees in (("actor.start", found.start), ("actor.goal", found.goal)):
        if degrees is not None:
            keys[name] = metres(degrees)[0]
    keys = {k: v if isinstance(v, str) else v.round(DECIMALS).tolist() for k, v in keys.items()}
    keep_out = [corners(zone, False).round(DECIMALS).tolist() for zone in found.keep_out]
    return keys | {"sensors.keep_out": keep_out}


def _common(fences: list[Floats], path: Path) -> Floats:
    """Where there are several, only what lies inside all is safe with every autopilot."""
    if len(fences) == 1:
        return fences[0]
    common = shapely.intersection_all([shapely.make_valid(shapely.Polygon(f)) for f in fences])
    if common.geom_type != "Polygon" or common.is_empty:
        raise InputError(f"{path} has {len(fences)} fences that do not overlap in one piece")
    return shapely.get_coordinates(common.exterior)[:-1]


def _located(vehicle: Any) -> Any:
    """A drone whose frame the scenario does not place is placed by its global position."""
    if not isinstance(vehicle, Mapping) or vehicle.get("setpoint") is None:
        return vehicle
    is_placed = any(vehicle.get(name) is not None for name in ("origin", "yaw", "global_position"))
    return vehicle if is_placed else {**vehicle, "global_position": True}
