"""Finds a table's header, and the columns that hold times, places and readings."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings.numbers import decimal_mark, parse_numbers
from cscp_ros.formats.readings.table import Sheet, read_sheets, tidy
from cscp_ros.formats.readings.times import Calendar, Times
from cscp_ros.scenario.log_keys import LayoutKeys

MOST_TITLE_ROWS = 100
_WHEN = "(date_?time|time_?stamp|date_time_stamp|time|stamp|t|ts|epoch|unix_?time|seconds|secs?)"
_UNIT = "(_(utc|gmt|local|s|sec|secs|seconds|ms|ns|iso))?"
# For each role, the usual names: those that are taken first, then those that are a fair guess.
USUAL = {
    "time": [
        _WHEN + _UNIT,
        "date" + _UNIT,
        r"(\w+_)?(time|date|datetime|timestamp|utc)(_\w+)?|days?|hours?|t_(h|min)",
    ],
    "lat": ["lat(itude)?", r"(\w+_)?lat(itude)?(_\w+)?"],
    "lon": ["lon(g|gitude)?|lng", r"(\w+_)?(lon(g|gitude)?|lng)(_\w+)?"],
    "x": ["(x|east(ing)?)(_m|_met(er|re)s)?", r"(pos|position|utm|local)_x|x_(pos|coord)\w*"],
    "y": ["(y|north(ing)?)(_m|_met(er|re)s)?", r"(pos|position|utm|local)_y|y_(pos|coord)\w*"],
    "station": [
        "(station|site)(_?(id|code|no|number))?",
        "(sensor|monitor|gauge|device|node|vehicle|robot|location)(_?id)?",
        "id|((station|site|sensor)_?)?name",
    ],
    "value": ["value|reading|measurement|val", "threat|concentration|conc|observation|obs|level"],
}


@dataclass(frozen=True, eq=False)
class Table:
    """A sheet with its header found. ``above`` holds the header's row and those before it."""

    sheet: Sheet
    layout: LayoutKeys
    above: pd.DataFrame
    rows: pd.DataFrame

    @cached_property
    def names(self) -> list[str]:
        return [tidy(name) for name in self.above.iloc[-1]]

    @cached_property
    def mark(self) -> str | None:
        sample = self.rows.iloc[:: 1 + self.rows.size // 20_000].to_numpy().ravel()
        return decimal_mark(set(sample), self.sheet.delimiter, self.layout.decimal)

    def find(self, role: str) -> int | None:
        """The column that a flag names for ``role``, or the one with a usual name."""
        found = _candidates(self.names, role, getattr(self.layout, role))
        if len(found) > 1 and role != "station":
            names = " and ".join(repr(self.names[each]) for each in found[:3])
            raise self.error(f"{names} could each be the {role}; name one with --{role}")
        return found[0] if found else None

    def error(self, message: str) -> InputError:
        return InputError(f"{self.sheet.path}: {message}")

    def lacks(self, what: str, flags: str) -> InputError:
        names = ", ".join(name[:40] for name in self.names[:12] if name)
        return self.error(f"no column of {what} among {names}; name it with {flags}")

    def numbers(self, column: int, angles: bool = False) -> Floats:
        with self._naming_the_file():
            return parse_numbers(self.rows[column], self.mark, angles)

    @cached_property
    def time_columns(self) -> list[int]:
        """One column, or a date and a time of day, or year, month, day and so on."""
        plain = [_plain(name) for name in self.names]
        if not self.layout.time and {"year", "month", "day"} <= set(plain):
            parts = ("year", "month", "day", "hour", "minute", "second")
            return [plain.index(part) for part in parts if part in plain]
        time = self.find("time")
        if time is None:
            raise self.lacks("times", "--time")
        dates = [i for i, name in enumerate(plain) if re.fullmatch("date" + _UNIT, name)]
        first = tidy(self.rows[time].iloc[0])
        return [dates[0], time] if dates and re.match(r"\d\d?:\d\d", first) else [time]

    def times(self, who: pd.Series | None) -> Times:
        cells, *more = (self.rows[column] for column in self.time_columns)
        if len(more) == 1:
            cells = cells.str.removesuffix(" 00:00:00") + " " + more[0]
        elif more:
            for mark, part in zip("-- ::", [*more, *["0"] * 3], strict=False):
                cells = cells + mark + (part if isinstance(part, str) else part.str.strip())
        calendar = Calendar(self.layout.timezone, self.layout.date_order, self.mark)
        with self._naming_the_file():
            times = calendar.parse(cells, who, self.names[self.time_columns[0]])
        if np.isnan(times.seconds).mean() > 0.5:
            line = cells.index[np.isnan(times.seconds)][0]
            raise self.error(f"line {line}: {cells[line][:60]!r} is not a time; see --time")
        return times

    def position_columns(self, prefer_metres: bool) -> tuple[list[int], bool] | None:
        """Those of x and y, or of longitude and latitude; and whether they are the latter."""
        layout = self.layout
        metres_first = bool(layout.x or layout.y or (prefer_metres and not layout.lat))
        for geographic in (not metres_first, metres_first):
            first, second = map(self.find, ("lon", "lat") if geographic else ("x", "y"))
            if first is not None and second is not None:
                return [first, second], geographic
        return None

    def positions(self, columns: list[int], geographic: bool) -> Floats:
        """NaN where a cell is blank or holds a fill value."""
        positions = np.column_stack([self.numbers(column, geographic) for column in columns])
        positions[~(np.abs(positions) < (999 if geographic else 1e15))] = np.nan
        if not geographic:
            positions[(positions == -9999).all(axis=1)] = np.nan
            return positions
        beyond = (np.abs(positions) > [360, 90]).any(axis=1)
        if beyond.any():
            (lon, lat), row = (self.names[column] for column in columns), beyond.argmax()
            swapped = np.nanmax(np.abs(positions[:, 0])) <= 90
            raise self.error(
                f"line {self.rows.index[row]}: no place has latitude {positions[row, 1]:g} and "
                f"longitude {positions[row, 0]:g}. "
                + (
                    f"They look swapped; if so, give --lat {lon!r} --lon {lat!r}"
                    if swapped
                    else f"If they are metres, give --x {lon!r} --y {lat!r}"
                )
            )
        return positions

    def texts(self, column: int) -> pd.Series:
        cells = self.rows[column]
        return cells.map({cell: station_name(cell) for cell in cells.unique()})

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None


def read_table(path: Path, layout: LayoutKeys, role: str) -> Table:
    """The table whose header has a column for ``role``."""
    sheets = read_sheets(path)
    if layout.sheet and sheets[0].delimiter is None:
        names = ", ".join(sheet.name for sheet in sheets)
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == layout.sheet.casefold()]
        if not sheets:
            raise InputError(f"{path}: no sheet {layout.sheet!r} among {names}; see --sheet")
    ranked = [(*_header(sheet, layout, role), sheet) for sheet in sheets]
    best, header, sheet = max(ranked, key=lambda each: each[0])
    if len(rivals := [each.name for score, _, each in ranked if score == best > 0]) > 1:
        raise InputError(f"{path}: the sheets {', '.join(rivals)} are alike; pick one with --sheet")
    table = Table(sheet, layout, sheet.cells.iloc[: header + 1], sheet.cells.iloc[header + 1 :])
    if table.rows.empty:
        raise table.error("it has no rows below its header")
    return table


def lenient(table: Table) -> Table:
    """For a second file: flags that name columns which it lacks give way to the usual names."""
    absent = {role: None for role in USUAL if not _named(table.names, getattr(table.layout, role))}
    return replace(table, layout=replace(table.layout, **absent))  # type: ignore[arg-type]


def station_name(cell: str) -> str:
    """In a form that is the same in two tables, though a spreadsheet made 007 into 7.0."""
    return re.sub(r"^0*(\d+?)(\.0+)?$", r"\1", tidy(cell)).casefold()


def _header(sheet: Sheet, layout: LayoutKeys, role: str) -> tuple[int, int]:
    """The score and the place of the row that names the most roles, ``role`` above all."""
    scores = []
    for _, row in sheet.cells.head(MOST_TITLE_ROWS).iterrows():
        names = [tidy(cell) for cell in row]
        roles = [
            each
            for each in USUAL
            if _named(names, getattr(layout, each)) or _candidates(names, each, None)
        ]
        filled = sum(map(bool, names))
        # A title may hold the word "time" too, but not among as many cells.
        scores.append((len(roles) + 2 * (role in roles) if filled > 1 else 0, filled))
    header = scores.index(max(scores))
    return scores[header][0], header


def _candidates(names: list[str], role: str, given: str | None) -> list[int]:
    if given:
        return _named(names, given)[:1]
    plain = [_plain(name) for name in names]
    for pattern in USUAL[role]:
        if found := [i for i, name in enumerate(plain) if re.fullmatch(pattern, name)]:
            return found
    return []


def _named(names: list[str], given: str | None) -> list[int]:
    for form in (tidy, lambda name: tidy(name).casefold(), _plain) if given else ():
        if found := [i for i, name in enumerate(names) if name and form(name) == form(given or "")]:
            return found
    return []


def _plain(name: str) -> str:
    """``Time (UTC)`` and ``# time`` are both ``time``; ``stationID`` is ``station_id``."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", re.sub(r"[(\[].*", "", name[:60]))
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")
