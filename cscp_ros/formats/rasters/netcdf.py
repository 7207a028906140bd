"""Reads NetCDF by the CF conventions, through netCDF4."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import cftime
import netCDF4
import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.rasters.raster import EPOCH, Raster, check_lines, choose, rising

# What marks a coordinate as time, y or x: its axis, standard name, units or own name.
ROLES = {
    "time": r"t|times?|valid_time|.* since .*",
    "y": r"y|(grid_)?lat(itude)?|rlat|northing|projection_y_coordinate|degrees?_?n(orth)?",
    "x": r"x|(grid_)?lon(gitude)?|rlon|easting|projection_x_coordinate|degrees?_?e(ast)?",
}
METRES = {
    r"m|met(er|re)s?": 1.0,
    r"km|kilomet(er|re)s?": 1e3,
    r"cm|centimet(er|re)s?": 1e-2,
    r"mm|millimet(er|re)s?": 1e-3,
    r"ft|f(oo|ee)t": 0.3048,
    r"us_survey_f(oo|ee)t": 1200 / 3937,
}
SECONDS = {
    r"|s|sec(ond)?s?": 1.0,
    r"ns|nanoseconds?": 1e-9,
    r"us|microseconds?": 1e-6,
    r"ms|milliseconds?": 1e-3,
    r"min(ute)?s?": 60.0,
    r"h|hrs?|hours?": 3600.0,
    r"d|days?": 86_400.0,
}


def read(path: Path, variable: str | None) -> Raster:
    with _opened(path) as file:
        _check_whole(path, file)
        fields = dict(_fields(file))
        if not fields:
            raise InputError(f"{path}: none of its variables is a grid of numbers")
        # Such as the bounds of cells, or a table beside the field.
        mapped = [name for name, each in fields.items() if {"x", "y"} <= set(_roles(each))]
        names = [*fields] if variable in fields else mapped or [*fields]
        name = names[choose(path, "variable", names, variable)]
        roles, axes = _axes(path, fields[name])
        xs, ys, crs, geographic = _places(path, fields[name], axes["x"], axes["y"])
        times, calendar = _times(path, axes["time"]) if "time" in axes else (np.zeros(1), None)
        (times, t_falls), (ys, y_falls), (xs, x_falls) = (
            rising(path, role, axis) for role, axis in zip(ROLES, (times, ys, xs), strict=True)
        )
    falling, read_block = (t_falls, y_falls, x_falls), partial(_read_block, path, name, roles)
    return Raster(path, name, xs, ys, times, crs, geographic, calendar, falling, read_block)


def _read_block(path: Path, name: str, roles: list[str | None], *parts: slice) -> np.ma.MaskedArray:
    wanted = dict(zip(ROLES, parts, strict=True))
    with _opened(path) as file:
        block = np.ma.asarray(file[name][tuple(wanted[role] if role else 0 for role in roles)])
    kept = [role for role in roles if role]
    block = block.transpose([kept.index(role) for role in ROLES if role in kept])
    return block if "time" in kept else block[None]


@contextmanager
def _opened(path: Path) -> Iterator[netCDF4.Dataset]:
    try:
        with netCDF4.Dataset(path.absolute()) as file:
            yield file
    except (OSError, RuntimeError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: a damaged NetCDF file: {cause}") from None


def _check_whole(path: Path, file: netCDF4.Dataset) -> None:
    """The library reads zeros past the end of a classic file that was cut short."""
    if file.data_model.startswith("NETCDF3"):
        size = sum(each.size * each.dtype.itemsize for each in file.variables.values())
        if path.stat().st_size < size:
            raise InputError(f"{path}: a damaged NetCDF file: it is cut short")


def _fields(group: netCDF4.Dataset, prefix: str = "") -> Iterator[tuple[str, netCDF4.Variable]]:
    """The variables that could be a field, by their paths in the file."""
    coordinates = " ".join(_text(each, "coordinates") for each in group.variables.values()).split()
    for name, each in group.variables.items():
        if each.ndim >= 2 and _is_numeric(each) and name not in coordinates:
            yield prefix + name, each
    for name, inner in group.groups.items():
        yield from _fields(inner, f"{prefix}{name}/")


def _is_numeric(variable: netCDF4.Variable) -> bool:
    return isinstance(variable.datatype, np.dtype) and variable.datatype.kind in "iuf"


def _text(variable: netCDF4.Variable, attribute: str) -> str:
    return str(variable.__dict__.get(attribute, "")).strip()


def _role(coordinate: netCDF4.Variable) -> str | None:
    clues = [_text(coordinate, name) for name in ("axis", "standard_name", "units")]
    for clue in (*clues, coordinate.name):
        for role, pattern in ROLES.items():
            if re.fullmatch(pattern, clue, re.IGNORECASE):
                return role
    return None


def _coordinate(dimension: netCDF4.Dimension) -> netCDF4.Variable | None:
    """The variable of the dimension's name, or else one along it that has a role."""
    variables = dimension.group().variables.values()
    along = [v for v in variables if v.dimensions == (dimension.name,) and _is_numeric(v)]
    return next(iter([v for v in along if v.name == dimension.name] or filter(_role, along)), None)


def _roles(field: netCDF4.Variable) -> list[str | None]:
    return [None if each is None else _role(each) for each in map(_coordinate, field.get_dims())]


def _axes(
    path: Path, field: netCDF4.Variable
) -> tuple[list[str | None], dict[str, netCDF4.Variable]]:
    """The role of each dimension, ``None`` for one of a single value, and each role's variable."""
    roles, axes = _roles(field), {}
    for name in "xy":
        if name not in roles:
            raise InputError(
                f"{path}: none of the dimensions of {field.name} ({', '.join(field.dimensions)}) "
                f"has coordinates for {name}; it needs a variable along one dimension, named "
                f"{name} or {'lon' if name == 'x' else 'lat'}, or with axis = {name.upper()}"
            )
    # The longest first, as a forecast may have a single reference time beside its times.
    for index, dimension in sorted(enumerate(field.get_dims()), key=lambda each: -each[1].size):
        role, coordinate = roles[index], _coordinate(dimension)
        if role and role not in axes and coordinate is not None:
            check_lines(path, dimension.name, dimension.size, 1 if role == "time" else 2)
            axes[role] = coordinate
        elif dimension.size == 1:
            roles[index] = None
        else:
            raise InputError(
                f"{path}: {field.name} has {dimension.size:,} values along {dimension.name}, "
                "which has no coordinates for x, y or time; cut the file down to one of them"
            )
    return roles, axes


def _numbers(coordinate: netCDF4.Variable) -> Floats:
    return np.ma.filled(coordinate[:].astype(float), np.nan)


def _unit(path: Path, coordinate: netCDF4.Variable, unit: str, sizes: dict[str, float]) -> float:
    for pattern, size in sizes.items():
        if re.fullmatch(pattern, unit, re.IGNORECASE):
            return size
    known = "seconds, minutes, hours or days" if sizes is SECONDS else "m, km, feet or degrees"
    raise InputError(f"{path}: {coordinate.name} is in {unit}, but must be in {known}")


def _places(
    path: Path, field: netCDF4.Variable, x: netCDF4.Variable, y: netCDF4.Variable
) -> tuple[Floats, Floats, str | None, bool]:
    """The axes in metres or degrees, their coordinate system, and whether they are degrees."""
    crs, metres = _system(path, field)
    unit = _text(x, "units").lower()
    if unit.startswith("deg") or (not unit and (x.name.lower().startswith("lon") or not metres)):
        return (
            np.unwrap(_numbers(x), period=360),
            _numbers(y),
            (not metres and crs) or "EPSG:4326",
            True,
        )
    xs, ys = (
        _numbers(axis) * (_unit(path, axis, name, METRES) if name else metres or 1.0)
        for axis, name in ((x, unit), (y, _text(y, "units") or unit))
    )
    return xs, ys, crs if metres else None, False


def _system(path: Path, field: netCDF4.Variable) -> tuple[str | None, float | None]:
    """The field's grid mapping, and the metres in its unit: ``None`` if that is a degree."""
    name, group = _text(field, "grid_mapping").partition(":")[0], field.group()
    while name not in group.variables and group.parent is not None:
        group = group.parent
    if name not in group.variables:
        return None, 1.0
    import pyproj

    attributes = group[name].__dict__
    try:
        if {"crs_wkt", "spatial_ref", "grid_mapping_name"} & set(attributes):
            system = pyproj.CRS.from_cf(attributes)
        elif texts := [text for key, text in attributes.items() if re.match("proj4|epsg", key)]:
            system = pyproj.CRS(texts[0])
        else:
            return None, 1.0
    except (pyproj.exceptions.CRSError, KeyError, ValueError, TypeError) as error:
        raise InputError(f"{path}: PROJ cannot read the grid mapping {name}: {error}") from None
    if system.is_geographic:
        return system.to_wkt(), None
    if system.is_projected:
        return system.to_wkt(), system.axis_info[0].unit_conversion_factor
    return None, 1.0


def _times(path: Path, coordinate: netCDF4.Variable) -> tuple[Floats, str | None]:
    """Seconds, and the calendar in which they count from 1970, if they are dates."""
    unit, since, origin = _text(coordinate, "units").partition(" since ")
    if coordinate.size == 1 and not any(re.fullmatch(each, unit.lower()) for each in SECONDS):
        return np.zeros(1), None
    seconds = _numbers(coordinate) * _unit(path, coordinate, unit, SECONDS)
    if not since:
        return seconds, None
    calendar = _text(coordinate, "calendar").lower() or "standard"
    try:
        zero = cftime.date2num(
            cftime.num2date(0, f"seconds since {origin}", calendar), EPOCH, calendar
        )
        cftime.num2date(zero + seconds[np.isfinite(seconds)][[0, -1]], EPOCH, calendar)
    except (ValueError, TypeError, OverflowError, IndexError) as error:
        raise InputError(f"{path}: cannot read the dates of {coordinate.name}: {error}") from None
    return zero + seconds, calendar
