"""Readings from a table: long, with a row each, or wide, with a column for each station."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from cscp_ros.core.arrays import Floats
from cscp_ros.formats.readings.columns import USUAL, Table, lenient, read_table, station_name
from cscp_ros.formats.readings.log import Log, Places
from cscp_ros.formats.readings.table import tidy
from cscp_ros.scenario.log_keys import LayoutKeys

BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "missing"}
POSITION_FLAGS = "--lat and --lon, or --x and --y"


@dataclass(frozen=True, eq=False)
class Stations:
    positions: dict[str, Floats]
    geographic: bool

    def locate(self, names: pd.Series) -> Floats:
        codes, uniques = pd.factorize(names)
        return np.array([self.positions.get(name, (np.nan, np.nan)) for name in uniques])[codes]


def read_tabular(path: Path, layout: LayoutKeys, prefer_metres: bool) -> Log:
    table = read_table(path, layout, "time")
    stations = _read_stations(layout, prefer_metres) if layout.stations else None
    for role in ("time", "value") if stations else USUAL:
        if (name := getattr(layout, role)) and table.find(role) is None:
            raise table.lacks(f"the name {name!r}", f"--{role}")
    table = lenient(table)
    if stations and table.find("station") is None:
        return _wide(table, stations)
    return _long(table, stations, prefer_metres)


def places_in(table: Table, stations: Stations | None, prefer_metres: bool) -> Places:
    """When and where each row is: by its own position or, with none, by its station's."""
    station, columns = table.find("station"), table.position_columns(prefer_metres)
    if columns:
        positions, geographic = table.positions(*columns), columns[1]
        who = (
            table.rows[columns[0][0]] + table.rows[columns[0][1]] if table.layout.timezone else None
        )
    elif stations and station is not None:
        who = table.texts(station)
        positions, geographic = stations.locate(who), stations.geographic
    else:
        raise table.lacks("positions", f"{POSITION_FLAGS}, or give a table with --stations")
    times = table.times(who)
    return Places(table.sheet.path, times.seconds, times.dated, positions, geographic)


def _long(table: Table, stations: Stations | None, prefer_metres: bool) -> Log:
    places, column = places_in(table, stations, prefer_metres), _value_column(table)
    named, station = stations.positions if stations else {}, table.find("station")
    if station is not None and not stations:
        sites = pd.DataFrame(places.positions, table.texts(station).to_numpy()).dropna()
        sites = sites.reset_index().drop_duplicates().drop_duplicates("index", keep=False)
        named = dict(zip(sites["index"], sites[[0, 1]].to_numpy(), strict=True))
    log = Log(**vars(places), values=table.numbers(column), stations=named)
    return _without_text(log, table, table.rows[column])


def _wide(table: Table, stations: Stations) -> Log:
    # Published tables often have several rows of names; the one that the stations share counts.
    headers = [[station_name(cell) for cell in row] for row in table.above.to_numpy()]
    names = max(headers, key=lambda row: len(set(row) & set(stations.positions)))
    columns = [i for i, name in enumerate(names) if name in stations.positions]
    columns = [column for column in columns if column not in table.time_columns]
    if not columns:
        raise table.error(
            f"no column is named after a station of {table.layout.stations}; name the column "
            "of station names, there or here, with --station"
        )
    times, count = table.times(None), len(table.rows)
    positions = np.repeat([stations.positions[names[column]] for column in columns], count, axis=0)
    values = np.concatenate([table.numbers(column) for column in columns])
    others = [c for c in table.rows if c not in columns + table.time_columns]
    notes = []
    if strays := [names[c] or table.names[c] for c in others if _is_numeric(table, c)]:
        shown = ", ".join(strays[:8])
        notes = [f"{table.sheet.path.name}: left out {len(strays)} columns of no station ({shown})"]
    log = Log(
        table.sheet.path,
        np.tile(times.seconds, len(columns)),
        times.dated,
        positions,
        stations.geographic,
        values,
        tuple(notes),
        stations.positions,
    )
    return _without_text(log, table, pd.concat([table.rows[column] for column in columns]))


def _read_stations(layout: LayoutKeys, prefer_metres: bool) -> Stations:
    assert layout.stations
    table = lenient(read_table(Path(layout.stations), replace(layout, sheet=None), "station"))
    station, columns = table.find("station"), table.position_columns(prefer_metres)
    if station is None:
        raise table.lacks("station names", "--station")
    if columns is None:
        raise table.lacks("positions", POSITION_FLAGS)
    positions: dict[str, Floats] = {}
    for name, position in zip(table.texts(station), table.positions(*columns), strict=True):
        if name and not np.array_equal(positions.setdefault(name, position), position, True):
            raise table.error(f"the station {name} has two positions")
    return Stations(positions, columns[1])


def _value_column(table: Table) -> int:
    """The one so named, or else the only column of numbers that has no other role."""
    if (named := table.find("value")) is not None:
        return named
    taken = [*table.time_columns, *map(table.find, ("station", "lat", "lon", "x", "y"))]
    free = [c for c in table.rows if c not in taken and table.names[c] and _is_numeric(table, c)]
    if len(free) != 1:
        raise table.lacks("readings", "--value")
    return free[0]


def _is_numeric(table: Table, column: int) -> bool:
    cells = table.rows[column]
    filled = ~cells.isin([cell for cell in cells.unique()[:1000] if tidy(cell).lower() in BLANKS])
    return bool(np.isfinite(table.numbers(column)).sum() > filled.sum() / 2)


def _without_text(log: Log, table: Table, cells: pd.Series) -> Log:
    """Leave out values such as "error" or "<0.5", with an example of them."""
    texts = [c for c in cells[np.isnan(log.values)].unique() if tidy(c).lower() not in BLANKS]
    unreadable = cells.isin(texts).to_numpy()
    if not unreadable.any():
        return log
    example = f"{texts[0][:40]!r} on line {cells.index[unreadable.argmax()]}"
    if unreadable.mean() > 0.5:
        raise table.error(f"most values are not numbers, such as {example}; see --value")
    return log.without(unreadable, f"whose value is not a number, such as {example}")
