"""Fences, keep-out areas, start and goal in degrees: a QGroundControl `.plan`, or GeoJSON."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import MEGABYTE, read_text

MOST_BYTES = 10 * MEGABYTE
# MAV_FRAMEs whose items hold degrees, and the MAV_CMDs that fly to them.
GLOBAL_FRAMES = (0, 3, 5, 6, 10, 11)
WAYPOINT_COMMANDS = (16, 17, 18, 19, 21, 22, 31, 82)
KINDS = {
    "workspace": ("workspace",),
    "fence": ("fence", "geofence", "inclusion"),
    "keep_out": ("keepout", "exclusion", "nofly", "noflyzone"),
    "start": ("start",),
    "goal": ("goal",),
}


@dataclass(frozen=True, eq=False)
class Zone:
    """A polygon's corners, or a circle's centre with its ``radius`` [m]. Longitudes come first."""

    degrees: Floats
    radius: float = 0.0


@dataclass
class Geofence:
    workspace: list[Zone] = field(default_factory=list)
    fence: list[Zone] = field(default_factory=list)
    keep_out: list[Zone] = field(default_factory=list)
    start: Floats | None = None  # (1, 2)
    goal: Floats | None = None


def read_geofence(path: Path) -> Geofence:
    try:
        document = json.loads(read_text(path, MOST_BYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not JSON, as a .plan and GeoJSON are ({error})") from None
    is_plan = isinstance(document, dict) and document.get("fileType") == "Plan"
    try:
        return _from_plan(document) if is_plan else _from_geojson(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (AttributeError, IndexError, KeyError, OverflowError, TypeError, ValueError) as error:
        lack = f": {error} is missing" if isinstance(error, KeyError) else ""
        kind = "QGroundControl plan" if is_plan else "QGroundControl plan or GeoJSON file"
        raise InputError(f"{path}: not a well-formed {kind}{lack}") from None


def _from_plan(plan: dict[str, Any]) -> Geofence:
    """The route's ends are the first and last waypoints; with only one, it starts at home."""
    found, zones = Geofence(), plan.get("geoFence") or {}
    if zones.get("polygon"):  # Version 1 has one polygon.
        found.fence.append(_polygon(zones["polygon"], latitude_first=True))
    for each in [*zones.get("polygons", ()), *zones.get("circles", ())]:
        if "circle" in each:
            centre, radius = each["circle"]["center"], float(each["circle"]["radius"])
            if not 0 < radius < 1e6:
                raise InputError(f"a circle has the radius {radius:g} m")
            zone = Zone(_degrees([centre], latitude_first=True), radius)
        else:
            zone = _polygon(each["polygon"], latitude_first=True)
        if not isinstance(each["inclusion"], bool):
            raise InputError("inclusion must be true or false")
        (found.fence if each["inclusion"] else found.keep_out).append(zone)

    mission = plan.get("mission") or {}
    places = [
        item.get("coordinate") or item["params"][4:6]
        for item in mission.get("items", ())
        if item.get("frame") in GLOBAL_FRAMES and item.get("command") in WAYPOINT_COMMANDS
    ]
    places = [place for place in places if any(place[:2])]  # Zeros mean "where it is".
    if len(places) == 1 and mission.get("plannedHomePosition"):
        places.insert(0, mission["plannedHomePosition"])
    if len(places) > 1:
        found.start, found.goal = (_degrees([places[i]], latitude_first=True) for i in (0, -1))
    return found


def _from_geojson(document: dict[str, Any]) -> Geofence:
    """A polygon is never passed over: a keep-out area with a misspelt name must not vanish."""
    found = Geofence()
    crs = str(((document.get("crs") or {}).get("properties") or {}).get("name", "CRS84"))
    if not crs.endswith(("CRS84", ":4326")):
        raise InputError(f"its coordinates are in {crs:.60}; export it in WGS 84 (EPSG:4326)")
    features = document["features"] if document["type"] == "FeatureCollection" else [document]
    shapes = [(_kind_of(each), each.get("geometry", each)) for each in features]
    shapes = [(kind, shape) for kind, shape in shapes if shape]
    areas = sum(shape["type"] not in ("Point", "MultiPoint", "LineString") for _, shape in shapes)
    for number, (kind, shape) in enumerate(shapes, start=1):
        if kind in ("start", "goal"):
            if shape["type"] != "Point" or getattr(found, kind) is not None:
                raise InputError(f"the {kind} must be one Point")
            setattr(found, kind, _degrees([shape["coordinates"]]))
        elif shape["type"] in ("Polygon", "MultiPolygon"):
            if kind is None and areas > 1:
                raise InputError(
                    f"feature {number} needs the property kind: fence, keep_out or workspace"
                )
            parts = shape["coordinates"]
            for outline, *holes in [parts] if shape["type"] == "Polygon" else parts:
                getattr(found, kind or "fence").append(_polygon(outline))
                if kind in (None, "fence"):
                    found.keep_out += map(_polygon, holes)
        elif kind or shape["type"] == "GeometryCollection":
            raise InputError(f"feature {number} must be a Polygon, not a {shape['type']!s:.40}")
    return found


def _kind_of(feature: dict[str, Any]) -> str | None:
    """From its property ``kind`` or ``name``, in any case, and with any number after it."""
    properties = {str(k).lower(): v for k, v in (feature.get("properties") or {}).items()}
    words = [re.sub("[^a-z]", "", str(properties.get(key)).lower()) for key in ("kind", "name")]
    known = (kind for word in words for kind, names in KINDS.items() if word in names)
    kind, shape = next(known, None), (feature.get("geometry") or {}).get("type", "")
    if kind is None and properties.get("kind") and shape.endswith("Polygon"):
        raise InputError(f"the kind {properties['kind']!r:.40} is none of {', '.join(KINDS)}")
    return kind


def _polygon(corners: Any, latitude_first: bool = False) -> Zone:
    degrees = _degrees(corners, latitude_first)
    degrees = degrees[(degrees != np.roll(degrees, -1, axis=0)).any(axis=1)]
    if len(degrees) < 3:
        raise InputError("a polygon has fewer than three corners")
    return Zone(degrees)


def _degrees(points: Any, latitude_first: bool = False) -> Floats:
    pairs = np.array([(point[0], point[1]) for point in points], dtype=float).reshape(-1, 2)
    degrees = pairs[:, ::-1] if latitude_first else pairs
    if len(wrong := pairs[~(np.abs(degrees) <= (180, 90)).all(axis=1)]):
        order = "latitude and longitude" if latitude_first else "longitude and latitude"
        raise InputError(f"{wrong[0].tolist()} is not a {order}")
    return degrees
