"""What `cscp init` makes of a map, a fence, a raster or a size: an area, a start and a goal."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from scipy import ndimage

from cscp_ros.core.arrays import Extent, Floats, Mask
from cscp_ros.core.errors import InputError
from cscp_ros.core.sensing.airspace import Airspace
from cscp_ros.formats.maps import read_map
from cscp_ros.formats.rasters import Raster, is_raster, read_raster
from cscp_ros.formats.rasters.raster import MOST_VALUES
from cscp_ros.scenario.migration import get_key
from cscp_ros.views.walls import walls

ROBOT_RADIUS = 0.25  # m
SMALLEST, LARGEST = 1.0, 1e6  # The side of a site that is given by its size [m].
LATTICE = 200  # Points on a side, among which the ends are chosen where there is no map.
# Of a raster, the middle is taken: so many cells on a side at most, and so many degrees.
MOST_CELLS, MOST_DEGREES = 500, 10.0
PEAK_IN_FLOORS = 30

_SIZE = re.compile(r"(\d+\.?\d*)(?:\s*[x×]\s*(\d+\.?\d*))?", re.IGNORECASE)


@dataclass(frozen=True)
class Site:
    """``ends`` has the actor's ``start`` and ``goal``, unless ``file`` gives them.

    ``duration`` is how long a raster's hazard goes on changing [s].
    """

    kind: Literal["size", "map", "geofence", "raster"]
    extent: Extent
    ends: dict[str, list[float]]
    file: Path | None = None
    variable: str = ""
    projection: str = ""
    floor: float = 1.0
    duration: float = math.inf
    notes: tuple[str, ...] = ()


def read_site(source: str) -> Site:
    """``source`` is a file, ``RASTER:VARIABLE``, or a size such as ``300x200``."""
    path, (raster, _, variable) = Path(source), source.rpartition(":")
    if path.is_file():
        if is_raster(path):
            return _from_raster(read_raster(path))
        if path.suffix.lower() in (".plan", ".geojson", ".json"):
            return _from_geofence(path)
        if path.suffix.lower() in (".yaml", ".yml"):
            return _from_map(path)
        raise InputError(
            f"{path} is not a map's YAML, a .plan, GeoJSON, NetCDF or GeoTIFF. Of a map, give the "
            "YAML file beside the image; for logged readings, use cscp fit"
        )
    if size := _SIZE.fullmatch(source.strip()):
        return _from_size(float(size[1]), float(size[2] or size[1]))
    if raster and Path(raster).is_file():
        return _from_raster(read_raster(Path(raster), variable))
    raise InputError(f"{source}: no such file, nor a size in metres such as 300x200")


def _from_size(width: float, height: float) -> Site:
    if not SMALLEST <= min(width, height) <= max(width, height) <= LARGEST:
        raise InputError(f"each side must be from {SMALLEST:g} m to {LARGEST / 1000:,g} km")
    extent = (0.0, width, 0.0, height)
    return Site("size", extent, _corners(extent))


def _from_map(path: Path) -> Site:
    """The largest floor that the robot can get around in. Unmapped cells are not counted."""
    obstacles = read_map(path)
    notes = [obstacles.yaw_warning] if obstacles.yaw_warning else []
    if obstacles.unmapped is not None:
        obstacles = replace(obstacles, blocked=obstacles.blocked | obstacles.unmapped)
    blocked, (left, right, bottom, _) = walls(obstacles, obstacles.extent)
    cell = (right - left) / blocked.shape[1]
    # Between centres. A cell's corner is nearer than its centre, by under one cell.
    room = cell * (_depth(~blocked) - 1)
    floor = _largest_part(room > ROBOT_RADIUS)
    if floor.sum() < 2:
        raise InputError(
            f"{path} has no free space for a robot of radius {ROBOT_RADIUS:g} m; "
            "check its resolution, negate and free_thresh"
        )
    rows, columns = np.nonzero(floor)
    places = (left, bottom) + cell * (np.column_stack([columns, rows]) + 0.5)
    # With the walls around it, so that they show in pictures.
    around = 2 * (ROBOT_RADIUS + 2 * cell)
    low = np.maximum(places.min(axis=0) - around, obstacles.extent[::2])
    high = np.minimum(places.max(axis=0) + around, obstacles.extent[1::2])
    extent = _inwards((low[0], high[0], low[1], high[1]))
    ends = _far_apart(places, room[floor] - ROBOT_RADIUS)
    return Site("map", extent, ends, path, notes=tuple(f"warning: {each}" for each in notes))


def _from_geofence(path: Path) -> Site:
    # PROJ is slow to load.
    from cscp_ros.formats.geofence_keys import expand_geofence

    def expanded(actor: dict[str, Any]) -> dict[str, Any]:
        document = {"workspace": {"geofence": str(path)}, "actor": actor}
        expand_geofence(document, Path.cwd())
        return document

    document = expanded({"start": [0, 0], "goal": [0, 0]})
    (left, right), (bottom, top) = (get_key(document, f"workspace.{axis}") for axis in "xy")
    extent, fence = (left, right, bottom, top), get_key(document, "sensors.fence")
    keep_out = [np.array(each) for each in get_key(document, "sensors.keep_out")]
    airspace = Airspace(extent, fence and np.array(fence), keep_out)
    try:
        given = expanded({})["actor"]
        if Airspace(extent).contains(np.array([given["start"], given["goal"]])).all():
            return Site("geofence", extent, {}, path)
        note = f"The start or goal in {path} lies outside its fence, so both were chosen anew."
    except InputError:
        note = (
            f"{path} does not have both a start and a goal, so they were chosen inside the fence."
        )
    xs, ys = np.linspace(left, right, LATTICE), np.linspace(bottom, top, LATTICE)
    lattice = np.stack(np.meshgrid(xs, ys), axis=-1)
    inside = _largest_part(airspace.contains(lattice))
    if inside.sum() < 2:
        raise InputError(f"{path}: its keep-out areas leave no room inside the fence")
    room = ndimage.distance_transform_edt(np.pad(inside, 1), (ys[1] - ys[0], xs[1] - xs[0]))
    ends = _far_apart(lattice[inside], room[1:-1, 1:-1][inside] / 2)
    return Site("geofence", extent, ends, path, notes=(note,))


def _from_raster(raster: Raster) -> Site:
    """Its middle, less any gaps. The floor is a guess from its values."""
    most = min(MOST_CELLS, max(math.isqrt(MOST_VALUES // (4 * len(raster.times))), 2))
    rows, columns = (_middle(axis, most, raster.geographic) for axis in (raster.ys, raster.xs))
    values, xs, ys = raster.read(rows=rows, columns=columns), raster.xs[columns], raster.ys[rows]
    if (gaps := np.isnan(values).any(axis=0)).any():
        depth = ndimage.distance_transform_cdt(np.pad(~gaps, 1), "chessboard")[1:-1, 1:-1]
        if (reach := depth.max() - 1) < 1:
            raise InputError(
                f"{raster.path}: {raster.variable} has gaps all over its middle; "
                "cut out a part that has none"
            )
        centre = np.unravel_index(depth.argmax(), depth.shape)
        rows, columns = (slice(at - reach, at + reach + 1) for at in centre)
        values, xs, ys = values[:, rows, columns], xs[columns], ys[rows]
    if not (values > 0).any():
        raise InputError(f"{raster.path}: {raster.variable} is nowhere above 0, so is no hazard")
    floor = float(f"{np.quantile(values[values > 0], 0.99) / PEAK_IN_FLOORS:.1g}")
    notes = [f"field.floor is a guess: 1/{PEAK_IN_FLOORS} of the high values of {raster.variable}."]
    if values[0].size < len(raster.xs) * len(raster.ys):
        notes.append(f"The workspace is {len(xs)} × {len(ys)} of its cells, which have no gaps.")
    extent, projection = (xs[0], xs[-1], ys[0], ys[-1]), ""
    if raster.geographic:
        extent, projection = _in_metres(extent)
    extent = _inwards(extent)
    site = Site("raster", extent, _corners(extent), raster.path, raster.variable, projection, floor)
    return replace(site, duration=float(np.ptp(raster.times)) or math.inf, notes=tuple(notes))


def _middle(axis: Floats, most: int, geographic: bool) -> slice:
    if geographic:
        most = min(most, max(int(MOST_DEGREES / np.diff(axis).max()), 2))
    first = max(len(axis) - most, 0) // 2
    return slice(first, first + most)


def _in_metres(degrees: Extent) -> tuple[Extent, str]:
    """A rectangle that fits inside one of degrees, and its projection."""
    from cscp_ros.formats.georeference import Projection

    west, east, south, north = degrees
    projection = Projection.around(np.array([[(west + east) / 2, (south + north) / 2]]))
    lattice = np.stack(np.meshgrid(np.linspace(west, east, 21), np.linspace(south, north, 21)), -1)
    x, y = projection.to_metres(lattice.reshape(-1, 2)).T.reshape(2, 21, 21)
    return (x[:, 0].max(), x[:, -1].min(), y[0].max(), y[-1].min()), projection.definition


def _depth(free: Mask) -> Floats:
    """How many cells each lies from the nearest that is not free, or from the edge."""
    return ndimage.distance_transform_edt(np.pad(free, 1))[1:-1, 1:-1]


def _largest_part(free: Mask) -> Mask:
    labels, count = ndimage.label(free)
    return labels == 1 + np.bincount(labels[free] - 1).argmax() if count else free


def _far_apart(places: Floats, room: Floats) -> dict[str, list[float]]:
    """Of ``places`` (n, 2), a roomy one at either end, rounded by less than its ``room``."""
    sides = np.ptp(places, axis=0)
    enough = min(room.max() / 2, sides.max() / 30)
    roomy = places[room >= enough]
    # A corridor may run along either diagonal.
    along = max((roomy @ (sides * (1, sign)) for sign in (1, -1)), key=np.ptp)
    ends = roomy[[along.argmin(), along.argmax()]].round(-math.floor(math.log10(enough)))
    return dict(zip(("start", "goal"), ends.tolist(), strict=True))


def _corners(extent: Extent) -> dict[str, list[float]]:
    low, high = np.array(extent[::2]), np.array(extent[1::2])
    ends = (low + np.array([[0.1, 0.2], [0.9, 0.8]]) * (high - low)).round(_decimals(extent))
    return dict(zip(("start", "goal"), ends.tolist(), strict=True))


def _inwards(extent: Extent) -> Extent:
    """In round numbers, and no larger."""
    decimals = _decimals(extent)
    signs = np.array([1, -1, 1, -1])
    steps = np.ceil((signs * extent * 10.0**decimals).round(6))
    left, right, bottom, top = (signs * steps / 10.0**decimals).round(decimals).tolist()
    return left, right, bottom, top


def _decimals(extent: Extent) -> int:
    """Enough for a thirtieth of its shorter side."""
    return -math.floor(math.log10(min(extent[1] - extent[0], extent[3] - extent[2]) / 30))
