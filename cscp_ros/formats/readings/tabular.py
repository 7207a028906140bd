"""Readings from a table: long, with a row each, or wide, with a column for each station."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings.columns import BLANKS, Table
from cscp_ros.formats.readings.header import read_table
from cscp_ros.formats.readings.log import Column, Log, Places
from cscp_ros.formats.readings.names import USUAL, listed, plain, station_name
from cscp_ros.formats.readings.positions import POSITION_FLAGS, Positions, read_positions
from cscp_ros.formats.readings.quantities import check_one_quantity, picked_rows
from cscp_ros.formats.readings.sources import read_sources
from cscp_ros.formats.readings.table import tidy
from cscp_ros.formats.readings.table_times import read_times
from cscp_ros.formats.readings.time_columns import time_columns
from cscp_ros.formats.readings.times import Calendar, Times
from cscp_ros.scenario.log_keys import LayoutKeys

Roles = dict[int, str]
_BRACKETED = re.compile(r"(.+?) ?[(\[](.*)[)\]]")


@dataclass(frozen=True, eq=False)
class Stations:
    positions: dict[str, Floats]
    geographic: bool
    assumed_metres: tuple[str, str] | None = None

    def locate(self, names: pd.Series) -> Positions:
        codes, uniques = pd.factorize(names)
        found = [self.positions.get(self.split(name)[0], (np.nan, np.nan)) for name in uniques]
        return Positions(np.array(found)[codes], self.geographic, {}, self.assumed_metres)

    def split(self, label: str) -> tuple[str, str]:
        """The station in the likes of ``S1 (ppm)`` and ``pm25_S1``, or ""; and the rest."""
        if label in self.positions:
            return label, ""
        cuts = [match.span() for match in re.finditer(r"[ _:(\[]+|(?<=\S)- ", label[:200])]
        ways = [(label[:start], label[end:]) for start, end in reversed(cuts)]
        ways += [(label[end:], label[:start]) for start, end in cuts if label[end - 1] not in "(["]
        for name, rest in ways:
            # "Bridge 2" is another station than "Bridge".
            if station_name(name) in self.positions and not rest.isdigit():
                return station_name(name), rest.strip("()[] -") if "(" not in rest[1:] else rest
        return "", label


def read_tabular(table: Table, stations: Stations | None, prefer_metres: bool) -> Log:
    for role in () if stations else USUAL.keys() - {"time"}:
        if (name := getattr(table.layout, role)) and table.find(role) is None:
            raise table.lacks(f"the name {name!r}", f"--{role}")
    log = _read_body(*picked_rows(table.without_summaries()), stations, prefer_metres)
    if count := table.summaries.sum():
        note = table.note(f"left out {count} rows of totals or averages")
        return replace(log, notes=(*log.notes, note))
    return log


def _read_body(table: Table, roles: Roles, stations: Stations | None, prefer_metres: bool) -> Log:
    if not stations:
        return _long(table, None, prefer_metres, roles)
    layout = table.layout
    table = table.lenient()
    table = replace(table, layout=replace(table.layout, time=layout.time, value=layout.value))
    if table.find("station") is None:
        return _wide(table, stations, roles)
    return _long(table, stations, prefer_metres, roles)


def places_in(
    table: Table, stations: Stations | None, prefer_metres: bool, beside: Log | None = None
) -> tuple[Places, Roles]:
    """When and where each row is: by its own position or, with none, by its station's.

    ``beside`` holds the readings that the rows ask about.
    """
    station, positions = table.find("station"), read_positions(table, prefer_metres)
    if positions is None and stations and station is not None:
        positions = stations.locate(table.texts(station))
    if positions is None:
        raise table.lacks("positions", f"{POSITION_FLAGS}, or give a table with --stations")
    roles = positions.roles | ({} if station is None else {station: "station"})
    times, time_roles = _times(table, positions, station, beside)
    places = Places(
        table.sheet.path,
        times.seconds,
        times.dated,
        positions.values,
        positions.geographic,
        timed=bool(time_roles),
        assumed_metres=positions.assumed_metres,
        notes=positions.notes + times.notes,
    )
    return places, roles | time_roles


def read_stations(layout: LayoutKeys, prefer_metres: bool) -> Stations:
    assert layout.stations
    table = only_table(Path(layout.stations), layout, "station")
    station, positions = table.find("station"), read_positions(table, prefer_metres)
    if station is None:
        raise table.lacks("station names", "--station")
    if positions is None:
        raise table.lacks("positions", POSITION_FLAGS)
    found: dict[str, Floats] = {}
    for name, position in zip(table.texts(station), positions.values, strict=True):
        if name and not np.array_equal(found.setdefault(name, position), position, True):
            raise table.error(f"the station {name} has two positions")
    # Names may carry their units here, and not among the readings.
    bare = [(match[1], found[name]) for name in found if (match := _BRACKETED.fullmatch(name))]
    if len(dict(bare)) == len(bare):
        found = dict(bare) | found
    return Stations(found, positions.geographic, positions.assumed_metres)


def only_table(path: Path, layout: LayoutKeys, role: str) -> Table:
    """A table that goes with the readings, whose flags hold for it as far as they fit."""
    sources = read_sources([path])[0]
    if len(sources) > 1:
        raise InputError(f"{path}: it holds {len(sources)} files, where one table is wanted")
    return read_table(sources[0], replace(layout, sheet=None), role).lenient()


def _times(
    table: Table, positions: Positions, station: int | None, beside: Log | None
) -> tuple[Times, Roles]:
    columns, layout = time_columns(table), table.layout
    if not columns.parts:
        return Times(np.zeros(len(table.rows)), False), {}
    who = None
    if len(positions.values) == len(table.rows):
        spots = pd.Series(pd.factorize(positions.values @ [1, 1j])[0])
        is_fixed = spots.max() < len(spots) / 2
        who = spots if is_fixed else None if station is None else table.texts(station)
    longitudes = positions.values[np.isfinite(positions.values[:, 0]), 0]
    calendar = Calendar(
        layout.timezone,
        layout.date_order,
        table.mark,
        layout.time_unit,
        float(np.median(longitudes)) if positions.geographic and len(longitudes) else None,
        (beside.times[0], beside.times[-1]) if beside and beside.dated else None,
    )
    return read_times(table, columns, who, calendar)


def _long(table: Table, stations: Stations | None, prefer_metres: bool, picked: Roles) -> Log:
    places, roles = places_in(table, stations, prefer_metres)
    column = _value_column(table, {*roles, *picked})
    values, station = table.numbers(column), table.find("station")
    keys = np.column_stack([places.times, places.positions])
    check_one_quantity(table, {*roles, column} - {station} | {*picked}, keys, values)
    named = stations.positions if stations else {}
    if station is not None and not stations:
        sites = pd.DataFrame(places.positions, table.texts(station).to_numpy()).dropna()
        sites = sites.reset_index().drop_duplicates().drop_duplicates("index", keep=False)
        named = dict(zip(sites["index"], sites[[0, 1]].to_numpy(), strict=True))
    columns = _account(table, roles | picked | {column: "value"})
    log = Log(**vars(places), values=values, stations=named, columns=columns)
    return _without_text(log, table, table.rows[column])


def _wide(table: Table, stations: Stations, roles: Roles) -> Log:
    places = Positions(np.array([*stations.positions.values()]), stations.geographic, {})
    times, time_roles = _times(table, replace(places, values=places.values[:1]), None, None)
    roles = roles | time_roles
    # Published tables often have several rows of names; the one that the stations share counts.
    headers = [[station_name(cell) for cell in row] for row in table.above.to_numpy()]
    labels = max(headers, key=lambda row: len({stations.split(cell)[0] for cell in row} - {""}))
    parts = {c: stations.split(label) for c, label in enumerate(labels) if c not in roles}
    if not table.layout.value:  # Beside S1, the likes of S1_flag are no readings.
        bare = {name for name, rest in parts.values() if not rest}
        parts = {
            c: ("" if rest and name in bare else name, rest) for c, (name, rest) in parts.items()
        }
    columns = _of_one_quantity(table, {c: rest for c, (name, rest) in parts.items() if name})
    strays = [labels[c] or table.names[c] for c in parts if not parts[c][0] and table.is_numeric(c)]
    notes = [table.note(f"left out {len(strays)} columns of no station ({listed(strays, 8)})")]
    positions = [stations.positions[parts[column][0]] for column in columns]
    log = Log(
        table.sheet.path,
        np.tile(times.seconds, len(columns)),
        times.dated,
        np.repeat(positions, len(table.rows), axis=0),
        stations.geographic,
        timed=bool(time_roles),
        assumed_metres=stations.assumed_metres,
        notes=(*times.notes, *(notes if strays else ())),
        values=np.concatenate([table.numbers(column) for column in columns]),
        stations=stations.positions,
        columns=_account(table, roles | {c: f"values of {parts[c][0]}" for c in columns}),
    )
    cells = pd.concat([table.rows[column] for column in columns])
    return _without_text(log, table, cells)


def _of_one_quantity(table: Table, extras: dict[int, str]) -> list[int]:
    """``extras`` holds what each station's column says besides its name, such as a unit."""
    if not extras:
        raise table.error(
            f"no column is named after a station of {table.layout.stations}; name the column "
            "of station names, there or here, with --station"
        )
    extras = {c: rest for c, rest in extras.items() if not rest or table.is_numeric(c)} or extras
    kinds, wanted = sorted({*extras.values()}), station_name(table.layout.value or "")
    if wanted and kinds != [""]:
        exact = [kind for kind in kinds if kind == wanted]
        kinds = exact or [kind for kind in kinds if plain(kind) == plain(wanted)] or kinds
    # A description that differs for every station is no unit.
    are_descriptions = len(kinds) == len(extras) > 3
    if len(set(kinds) - {""}) > 1 and not are_descriptions:
        raise table.error(
            f"its stations' columns hold several quantities or units: {listed(kinds)}; pick one "
            "with --value"
        )
    return [column for column, rest in extras.items() if rest in kinds]


def _value_column(table: Table, taken: set[int]) -> int:
    """The one so named, or else the only column of numbers that has no other role."""
    if not table.layout.value and (fixed := table.column(table.sheet.value)) is not None:
        return fixed
    if (named := table.find("value")) is not None:
        return named
    if table.layout.value:
        raise table.lacks(f"the name {table.layout.value!r}", "--value")
    taken = taken | {c for c in map(table.find, ("lat", "lon", "x", "y")) if c is not None}
    free = [c for c in table.rows if c not in taken and table.names[c] and table.is_numeric(c)]
    if len(free) != 1:
        raise table.lacks("readings", "--value", free)
    return free[0]


def _account(table: Table, roles: Roles) -> tuple[Column, ...]:
    return tuple(
        Column(table.sheet.path.name, name, roles.get(column, ""), tuple(table.rows[column][:3]))
        for column, name in enumerate(table.names)
        if name or column in roles
    )


def _without_text(log: Log, table: Table, cells: pd.Series) -> Log:
    """Leave out values such as "error" or "<0.5", with an example of them."""
    texts = [c for c in cells[np.isnan(log.values)].unique() if tidy(c).lower() not in BLANKS]
    unreadable = cells.isin(texts).to_numpy()
    if not unreadable.any():
        return log
    example = f"{texts[0][:40]!r} on {table.line(cells.index[unreadable.argmax()])}"
    if unreadable.mean() > 0.5:
        raise table.error(f"most values are not numbers, such as {example}; see --value")
    return log.without(unreadable, f"whose value is not a number, such as {example}")
