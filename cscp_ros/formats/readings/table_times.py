"""The time of each row of a table, from however many columns it is spread over."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings import clocks
from cscp_ros.formats.readings.clocks import DAY, SECONDS_IN
from cscp_ros.formats.readings.columns import Table
from cscp_ros.formats.readings.names import listed, words
from cscp_ros.formats.readings.table import tidy
from cscp_ros.formats.readings.time_columns import TimeColumns, is_universal
from cscp_ros.formats.readings.times import LEAST_EPOCH, Calendar, Times, names_a_zone
from cscp_ros.formats.readings.zones import ABBREVIATIONS, OFFSET, abbreviation_offset, localised

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK_AND_ZONE = re.compile(r"(?:\d{4}-\d\d-\d\d )?([\d:H.,]+(?: ?[AP]\.?M\.?)?) ?(.*)")


def read_times(
    table: Table, columns: TimeColumns, who: pd.Series | None, calendar: Calendar
) -> tuple[Times, dict[int, str]]:
    """The times, and the role of each column that gave them. ``who`` took each reading."""
    parts, unused = dict(columns.parts), list(columns.unused)
    zone = parts.pop("zone", None)
    if "zone" in columns.parts and table.column(calendar.timezone) == zone:
        calendar = replace(calendar, timezone=None)
    with table.naming_the_file():
        if "number" in parts and len(parts) > 1 and "fraction" not in parts:
            calendar = replace(calendar, unit=calendar.unit or _unit_beside_a_date(table, parts))
            if calendar.unit is None:
                unused += [parts.pop(kind) for kind in list(parts) if kind != "number"]
        zones = _zones(table, parts, zone, calendar)
        if zone is not None and not isinstance(zones, pd.Series):
            unused.append(zone)
        elif zone is not None:
            parts["zone"] = zone
        times = _times(table, parts, zones, who, calendar)
    first = min(parts.values())
    unreadable = np.isnan(times.seconds)
    if unreadable.mean() > 0.5:
        row = table.rows.iloc[unreadable.argmax()]
        text = " ".join(row[column] for column in sorted(parts.values()))
        raise table.error(f"{table.line(row.name)}: {text[:60]!r} is not a time; see --time")
    notes = list(times.notes)
    if unused:
        used, others = ([repr(table.names[c]) for c in sorted(x)] for x in (parts.values(), unused))
        notes.append(f"took the time from {listed(used)}, not {listed(others, 8)}; see --time")
    is_local = "local" in words(table.names[first]) and times.dated and zones is None
    if is_local and not any(map(names_a_zone, table.sample(first))):
        notes.append("its local times are read as UTC; --timezone names their zone")
    roles = {
        column: f"time: {kind}" if len(parts) > 1 else "time" for kind, column in parts.items()
    }
    return replace(times, notes=tuple(map(table.note, notes))), roles


def _times(
    table: Table,
    parts: dict[str, int],
    zones: pd.Series | str | None,
    who: pd.Series | None,
    calendar: Calendar,
) -> Times:
    kinds = parts.keys() - {"zone"}
    if len(kinds) == 1 and "year" not in kinds:
        column = parts[kinds.pop()]
        cells, name = table.rows[column], table.names[column]
        if "clock" in parts:
            cells = _clocks_and_zones(cells)[0]
        if not isinstance(zones, pd.Series):
            return replace(calendar, timezone=zones).parse(cells, who, name)
        times = replace(calendar, timezone=None).parse(cells, who, name)
    else:
        times = _joined(table, parts, who, calendar)
        if "clock" in parts and (own := _clocks_and_zones(table.rows[parts["clock"]])[1]).any():
            zones = own
    is_counted = not kinds & {"date", "year", "moment"} and len(kinds) > 1
    if is_counted or not times.dated:
        return times
    if not isinstance(zones, pd.Series):
        return replace(times, seconds=localised(times.seconds, zones, who))
    seconds = times.seconds.copy()
    for name, rows in zones.groupby(zones.to_numpy()).indices.items():
        is_short = re.fullmatch("[A-Z]{1,5}", name.upper()) and name.lower() != "japan"
        offset = np.nan
        if is_short and np.isfinite(seconds[rows]).any():
            offset = abbreviation_offset(name.upper(), calendar.timezone, calendar.longitude)
        if np.isfinite(offset):
            seconds[rows] -= offset
        else:
            zone = calendar.timezone if is_short or not name else name
            seconds[rows] = localised(seconds[rows], zone, None if who is None else who.iloc[rows])
    return replace(times, seconds=seconds)


def _joined(
    table: Table, parts: dict[str, int], who: pd.Series | None, calendar: Calendar
) -> Times:
    """On the wall: the day's start, plus all that counts from it."""
    of_day = np.zeros(len(table.rows))
    for kind, unit in (("hour", "h"), ("minute", "min"), ("second", "s"), ("fraction", "ms")):
        if kind in parts:
            numbers = table.numbers(parts[kind])
            if kind == "fraction":
                unit = clocks.unit_named(table.names[parts[kind]]) or unit
            elif kind == "hour" and "minute" not in parts and (numbers >= 100).any():
                unit = clocks.packed_clock(numbers[np.isfinite(numbers)]) or unit
            of_day += clocks.in_seconds(numbers, calendar.unit or unit if kind == "hour" else unit)
    if "number" in parts:
        unit = "days" if calendar.unit == "spreadsheet" else calendar.unit or "s"
        of_day += clocks.in_seconds(table.numbers(parts["number"]), unit).round(3)
    if "clock" in parts:
        codes, texts = pd.factorize(_clocks_and_zones(table.rows[parts["clock"]])[0])
        of_day += np.array([clocks.clock_seconds(text) for text in texts])[codes]
    if "half of day" in parts:
        afternoon = table.texts(parts["half of day"]).str.startswith("p").to_numpy()
        of_day = of_day % (DAY / 2) + afternoon * DAY / 2
    days, notes = _days(table, parts, calendar), []
    if days is None:
        is_dated = bool((of_day >= LEAST_EPOCH).mean() > 0.5)
        return Times(of_day if is_dated else _in_order(of_day, who), is_dated)
    is_one_day = len(np.unique(days[np.isfinite(days)])) == 1
    if is_one_day and not np.array_equal(_in_order(of_day, who), of_day, equal_nan=True):
        notes.append("its times of day seem to pass midnight, but its date stays the same")
    return Times(days + of_day, bool(parts.keys() & {"date", "year", "moment"}), tuple(notes))


def _in_order(of_day: Floats, who: pd.Series | None) -> Floats:
    return clocks.past_midnight(of_day, who) if np.isfinite(of_day).any() else of_day


def _days(table: Table, parts: dict[str, int], calendar: Calendar) -> Floats | None:
    """The start of each row's day, in seconds."""
    plain = replace(calendar, timezone=None, unit=None)
    if (date := parts.get("date", parts.get("moment"))) is not None:
        return plain.parse(table.rows[date], None, "date").seconds
    if "year" not in parts:
        day = parts.get("day", parts.get("day of year"))
        return None if day is None else DAY * table.numbers(day)
    years = table.numbers(parts["year"])
    years += np.where(years > 99, 0, np.where(years > 68, 1900, 2000))
    months: Floats = np.ones(len(years))
    days = months
    if "month" in parts:
        names = table.texts(parts["month"]).str[:3].map({m: i for i, m in enumerate(_MONTHS, 1)})
        months = np.fmax(table.numbers(parts["month"]), names.to_numpy(float))
    if "day" in parts:
        days = table.numbers(parts["day"])
    codes, packed = pd.factorize(10_000 * years + 100 * months + days, use_na_sentinel=False)
    dates = [
        f"{each // 10_000:.0f}-{each // 100 % 100:02.0f}-{each % 100:02.0f}" for each in packed
    ]
    starts = plain.parse(pd.Series(dates)).seconds[codes]
    return starts + (
        DAY * (table.numbers(parts["day of year"]) - 1) if "day of year" in parts else 0
    )


def _unit_beside_a_date(table: Table, parts: dict[str, int]) -> str | None:
    """That of numbers which count from each day's start; ``None`` if they need no date."""
    column = parts["number"]
    name, numbers = table.names[column], table.numbers(column)
    numbers, unit = np.unique(numbers[np.isfinite(numbers)]), clocks.unit_named(name)
    if not len(numbers) or numbers[-1] * SECONDS_IN.get(unit or "", 0.1) > DAY:
        return None
    unit = unit or clocks.evident_clock([*table.sample(column)], numbers)
    has_days = any(len(table.sample(each)) > 1 for each in parts.values() if each != column)
    if unit:
        return unit if has_days or unit in ("h", "hhmm", "hhmmss") else None
    if numbers[-1] < 1:
        return "days" if has_days or len(numbers) > 1 else None
    guess = "h" if numbers[-1] <= 24 else clocks.packed_clock(numbers)
    if has_days and guess:
        return guess
    if has_days or (guess and (numbers[-1] >= 100 or len(table.rows) > 2 * len(numbers))):
        raise InputError(
            f"{numbers[-1]:.10g} under {name!r} could be a time of day or a count of seconds; "
            f"say which with --time-unit {guess or 'min'} or --time-unit s"
        )
    return None


def _zones(
    table: Table, parts: dict[str, int], column: int | None, calendar: Calendar
) -> pd.Series | str | None:
    """Of times that name none: one that the header names, or each row's, or the flag's."""
    for name in (table.names[each] for each in parts.values()):
        if match := re.search(f"(?=UTC|GMT){OFFSET}", name.upper()):
            return match[0]
        if is_universal(name):
            return "UTC"
        for word in {word.upper() for word in words(name)} & ABBREVIATIONS.keys():
            offset = abbreviation_offset(word, calendar.timezone, calendar.longitude)
            return _as_offset(offset / 3600)
    first = min(parts.values())
    stands_alone = len(parts) == 1 and table.is_numeric(first)
    if column is None or stands_alone or any(map(names_a_zone, table.sample(first))):
        return calendar.timezone
    if not table.is_numeric(column):
        cells = table.rows[column]
        return cells.map({cell: tidy(cell) for cell in cells.unique()})
    is_chosen = table.column(table.layout.timezone) == column
    if not is_chosen and calendar.timezone:
        return calendar.timezone
    if not is_chosen and "local" not in words(table.names[first]):
        name = table.names[column]
        raise InputError(
            f"its times could be UTC, or ahead of it by {name!r}; say which with "
            f"--timezone UTC or --timezone {name!r}"
        )
    hours = pd.Series(table.numbers(column))
    if hours.abs().max() > 14:  # Minutes, seconds, or the likes of -0700.
        is_packed = all(re.fullmatch(r"[-+]\d{4}", cell) for cell in table.sample(column))
        if is_packed:
            return table.rows[column].str.strip()
        hours /= 60 if hours.abs().max() <= 14 * 60 else 3600
    return hours.map({each: _as_offset(each) for each in hours.dropna().unique()}).fillna("")


def _as_offset(hours: float) -> str:
    whole, minutes = divmod(round(60 * min(abs(hours), 99)), 60)
    return f"{'-' if hours < 0 else '+'}{whole:02}:{minutes:02}"


def _clocks_and_zones(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Times of day, without the date that a spreadsheet gives them; and any zones after them."""
    found = {cell: _CLOCK_AND_ZONE.fullmatch(tidy(cell).upper()) for cell in cells.unique()}
    return (
        cells.map({cell: match[1] if match else "" for cell, match in found.items()}),
        cells.map({cell: match[2] if match else "" for cell, match in found.items()}),
    )
