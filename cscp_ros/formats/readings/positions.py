"""A table's positions, in metres or in degrees."""

import re
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.formats.readings.columns import Table
from cscp_ros.formats.readings.names import words

POSITION_FLAGS = "--lat and --lon, or --x and --y"
_OTHER_UNITS = {"km", "cm", "mm", "ft", "feet", "mi", "miles"}


@dataclass(frozen=True, eq=False)
class Positions:
    """``values`` (rows, 2) are NaN where a cell is blank or holds a fill value.

    ``roles`` says what each column that was read is. ``assumed_metres`` names the two columns
    if nothing but their names says that they are metres.
    """

    values: Floats
    geographic: bool
    roles: dict[int, str]
    assumed_metres: tuple[str, str] | None = None
    notes: tuple[str, ...] = ()


def read_positions(table: Table, prefer_metres: bool) -> Positions | None:
    """``prefer_metres`` picks x and y where there are latitude and longitude too."""
    layout = table.layout
    metres_first = bool(layout.x or layout.y or (prefer_metres and not layout.lat))
    for geographic in (not metres_first, metres_first):
        first, second = map(table.find, ("lon", "lat") if geographic else ("x", "y"))
        if first is not None and second is not None:
            return (_degrees if geographic else _metres)(table, first, second)
    return None


def _metres(table: Table, x: int, y: int) -> Positions:
    values = np.column_stack([table.numbers(x), table.numbers(y)])
    values[~(np.abs(values) < 1e15)] = np.nan
    values[(values == -9999).all(axis=1)] = np.nan
    names = table.names[x], table.names[y]
    said = set(words(" ".join(names)))
    is_sure = table.layout.x or table.layout.y or said & {"m", "metres", "meters", "utm"}
    notes = [
        table.note(f"{names[0]!r} seems to be in {unit}, but is read as metres")
        for unit in said & _OTHER_UNITS
    ]
    roles = {x: "x, in metres", y: "y, in metres"}
    return Positions(values, False, roles, None if is_sure else names, tuple(notes))


def _degrees(table: Table, lon: int, lat: int) -> Positions:
    values = np.column_stack([table.numbers(column, angles=True) for column in (lon, lat)])
    roles = {lon: "longitude", lat: "latitude"}
    sides = [_hemisphere_column(table, lon, "E", "W"), _hemisphere_column(table, lat, "N", "S")]
    if None not in sides and _are_nmea(table, lat):
        degrees, minutes = np.divmod(np.abs(values), 100)
        values = degrees + minutes / 60
        roles = {column: f"{role}, as degrees and minutes" for column, role in roles.items()}
    for axis, side in enumerate(sides):
        if side is not None:
            negative = table.texts(side).str[:1].isin(["w", "s"]).to_numpy()
            values[negative, axis] = -np.abs(values[negative, axis])
            roles[side] = "hemisphere"
    filled = ~(np.abs(values) < 999)
    if not (filled & np.isfinite(values)).mean() > 0.9:
        values[filled] = np.nan
    beyond = (np.abs(values) > [360, 90]).any(axis=1)
    if beyond.any():
        row, x, y = beyond.argmax(), table.names[lon], table.names[lat]
        if beyond.sum() < 0.1 * np.isfinite(values).all(axis=1).sum():
            advice = "Mend that row, or remove it"
        elif (np.abs(values[beyond]) <= [90, 360]).all():
            advice = f"They look swapped; if so, give --lat {x!r} --lon {y!r}"
        else:
            advice = f"If they are metres, give --x {x!r} --y {y!r}"
        raise table.error(
            f"{table.line(table.rows.index[row])}: no place has latitude {values[row, 1]:g} and "
            f"longitude {values[row, 0]:g}. {advice}"
        )
    return Positions(values, True, roles)


def _hemisphere_column(table: Table, angle: int, *letters: str) -> int | None:
    """The next column, or one so named, if it holds only those letters."""
    for column, name in enumerate(table.names):
        is_named = re.search(r"hemi|^[ne].?[sw]$|^(lat|lon)\w*.(dir|ref)", name.lower())
        if column == angle + 1 or is_named:
            cells = {cell.upper() for cell in table.sample(column)}
            if cells and cells <= set(letters):
                return column
    return None


def _are_nmea(table: Table, lat: int) -> bool:
    """As GPS receivers write them: 4412.5 is 44°12.5′."""
    cells = table.sample(lat)
    return sum(bool(re.fullmatch(r"\d{3,4}[.,]\d+", cell)) for cell in cells) > len(cells) / 2
