"""Which of a table's columns bear on time, and which of them together give it."""

import re
from dataclasses import dataclass

from cscp_ros.formats.readings.clocks import unit_named
from cscp_ros.formats.readings.columns import Table
from cscp_ros.formats.readings.names import USUAL, plain, usual, words

# Parts of a time that are told by their column's name.
_NAMES = {
    "year": "year|yr|yyyy|yy|jahr|ann[ée]e|a[ñn]o",
    "month": "month|mon?|monat|mois|mes",
    "day": "day|dd|dy|da|day_of_month|tag|jour|d[ií]a",
    "day of year": "doy|day_of_year|yday|jday|julian_day|jul",
    "hour": "hours?|hr|hh|hour_(of_day|ending|beginning)|stunde|heure|hora|uur",
    "minute": "minutes?|min|mn|mi",
    "second": "sec(ond)?s?|ss",
    "fraction": r"(\w+_)?(n(ano)?secs?|nanoseconds?|usecs?|msecs?|milliseconds?)|ms|ns",
    "zone": r"(\w+_)?(tz|time_?zone)(_\w+)?|(utc|gmt|time)_?offset(_\w+)?|offset_(from_)?(utc|gmt)",
}
_CALENDAR = ("year", "month", "day", "day of year")
_DATE = r"(?:\d{1,4}([-/.]) ?\d{1,2}\1 ?\d{2,4}|\d{4}([-/.])\d\d?\2\d\d?|(?:19|20)\d\d[01]\d[0-3]\d"
_DATE += r"|\d\d?[- ][A-Z]{3,9}\.?[- ]\d{2,4}|[A-Z]{3,9}\.? \d\d?,? \d{4})"
# And those that are told by their cells.
_CELLS = {
    "date": _DATE + r"(?:[ T]0?0:00(?::00(?:\.0+)?)?)?",
    "moment": rf"{_DATE},?[ T_]+\d\d?:?\d\d.*",
    "clock": r"(?:1899-12-3\d |1900-01-01 )?\d\d?[:H]\d\d(?::\d\d[.,\d]*)? ?[-+:.\dA-Z ]{0,12}",
    "half of day": r"[AP]\.?M\.?",
    "zone": r"(?:UTC|GMT)(?: ?[-+][\d:]+)?|[-+]\d\d:\d\d|[ECMP][SD]T|[CE]ES?T"
    r"|(?:AFRICA|AMERICA|ASIA|AUSTRALIA|EUROPE|PACIFIC|US)/\w+",
}
_GENERIC = {"date", "time", "datetime", "timestamp", "of", "day", "hhmm", "hhmmss"}
_GENERIC |= {"year", "month", "hour", "minute", "second", "datum", "zeit", "uhrzeit"}
_UNIVERSAL = {"utc", "gmt", "z", "zulu"}
_TIMES_OF_DAY = ("clock", "hour", "number")


@dataclass(frozen=True)
class TimeColumns:
    """``parts`` gives the column of each part of the time; ``unused`` bear on time too."""

    parts: dict[str, int]
    unused: list[int]


def time_columns(table: Table) -> TimeColumns:
    """There are no parts if the table has no time."""
    layout = table.layout
    others = {table.column(getattr(layout, role)) for role in USUAL if role != "time"}
    kinds = {c: kind for c in table.rows if c not in others and (kind := _kind(table, c))}
    _tell_months_from_minutes(table, kinds)
    given = _given(table)
    for column in given:
        kinds.setdefault(column, "number" if table.is_numeric(column) else "moment")
    if len(given) > 1:
        parts = {kinds[column]: column for column in given}
        if len(parts) < len(given):
            raise table.error(f"the columns of --time {layout.time} are not parts of one time")
    else:
        main = given[0] if given else _main(table, kinds)
        parts = {} if main is None else _completed(table, kinds, main)
    zone = table.column(layout.timezone) if not (layout.timezone or "").isdigit() else None
    if zone is not None and zone not in parts.values() and layout.timezone != "UTC":
        parts["zone"] = zone
    elif parts and (zones := [column for column, kind in kinds.items() if kind == "zone"]):
        parts.setdefault("zone", zones[0])
    return TimeColumns(parts, [column for column in kinds if column not in parts.values()])


def is_universal(name: str) -> bool:
    return bool(_UNIVERSAL & set(words(name)))


def _given(table: Table) -> list[int]:
    name = table.layout.time
    if not name:
        return []
    parts = [name] if name in table.names or "," not in name else name.split(",")
    columns = [table.column(part) for part in parts]
    if None in columns:
        raise table.lacks(f"the name {name!r}", "--time")
    return [column for column in columns if column is not None]


def _kind(table: Table, column: int) -> str | None:
    name, cells = table.names[column], table.sample(column)
    if not cells:
        return None
    is_timely = bool(usual([name], "time"))

    def matching(form: str) -> int:
        return sum(count for cell, count in cells.items() if re.fullmatch(form, cell.upper()))

    bare = re.sub("^(utc|gmt|local)_(?!offset)|_(utc|gmt|local|lst)$", "", plain(name))
    by_name = next((kind for kind, form in _NAMES.items() if re.fullmatch(form, bare)), None)
    if by_name == "zone":
        return by_name
    are_numbers = (
        matching(r"[-+]?[\d.,]+(E[-+]?\d+)?") > cells.total() / 2 >= matching(r"\d+\.\d+\.\d+")
    )
    if not are_numbers or is_timely:
        if matching(_CELLS["clock"]) > cells.total() / 2:
            return "clock"
        dates, moments = matching(_CELLS["date"]), matching(f"{_CELLS['date']}|{_CELLS['moment']}")
        if moments > cells.total() / 2:
            return "moment" if moments > dates else "date"
        for kind in ("half of day", "zone"):
            if matching(_CELLS[kind]) == cells.total():
                return kind
    is_minimum = bare == "min" and "max" in map(plain, table.names)
    is_humidity = bare == "hr" and matching(r"([3-9]\d|2[5-9])([.,]\d+)?") > 0
    if is_minimum or is_humidity:
        return None
    if by_name and (are_numbers or by_name == "month"):
        return by_name
    if are_numbers and "date" in words(name) and matching(r"[2-7]\d{4}(\.0)?") > cells.total() / 2:
        return "date"
    return ("number" if are_numbers else "moment") if is_timely else None


def _tell_months_from_minutes(table: Table, kinds: dict[int, str]) -> None:
    """``MM`` is the month after a year, and the minute after an hour."""
    for column, name in enumerate(table.names):
        if plain(name) == "mm" and kinds.get(column - 1) in ("year", "day", "hour"):
            kinds[column] = "minute" if kinds[column - 1] == "hour" else "month"
    if "year" not in kinds.values():  # Alone, these may be anything.
        for column in [c for c, kind in kinds.items() if kind in ("month", "day of year")]:
            if len(table.names[column]) < 4:
                del kinds[column]


def _main(table: Table, kinds: dict[int, str]) -> int | None:
    """The column that the others complete."""
    have = {kind: column for column, kind in reversed(kinds.items())}
    whole = [column for column, kind in kinds.items() if kind in ("moment", "date")]
    has_day = {"month", "day"} <= have.keys() or "day of year" in have
    if "year" in have and has_day and "moment" not in have:
        return have["year"]
    columns = [c for c, kind in kinds.items() if kind not in ("zone", "half of day")]
    found = [columns[i] for i in usual([table.names[c] for c in columns], "time")]
    if not found and table.has_header:
        found = whole or [c for c in columns if kinds[c] in ("clock", "year")][:1]
    elif not found:
        found = whole[:1]
    elif all(kinds[c] in ("hour", "minute", "second", "day") for c in found):
        found = whole or [min(found, key=lambda c: list(_NAMES).index(kinds[c]))]
    # A date and its time of day are one candidate, not two.
    wholes = {frozenset(_completed(table, kinds, c).values()): c for c in reversed(found)}
    found = sorted(wholes.values())
    universal = [column for column in found if is_universal(table.names[column])]
    if len(found) > 1 and len(universal) != 1:
        names = " and ".join(repr(table.names[each]) for each in found[:3])
        raise table.error(f"{names} could each be the time; name one with --time")
    return next(iter(universal or found), None)


def _completed(table: Table, kinds: dict[int, str], main: int) -> dict[str, int]:
    """``main``, with the date or the time of day that it lacks."""
    parts = {kinds[main]: main}

    def add(*wanted: str) -> bool:
        found = [column for column, kind in kinds.items() if kind in wanted and column != main]
        found = [column for column in found if _may_join(table, main, column, kinds[column])]
        column = _partner(table, main, found)
        if column is not None:
            parts.setdefault(kinds[column], column)
        return column is not None

    if kinds[main] == "moment":
        return parts
    if kinds[main] == "second" and add("fraction"):
        return parts
    if kinds[main] != "date" and (kinds[main] in _CALENDAR or not add("date")):
        have = set(kinds.values())
        if "year" in have and have & {"month", "day of year"}:
            for kind in ("year", "month", "day") if "month" in have else ("year", "day of year"):
                add(kind)
        elif kinds[main] in ("clock", "hour"):
            add("day", "day of year")
    if not parts.keys() & set(_TIMES_OF_DAY):
        _ = add("clock") or add("hour") or add("number")
    if "hour" in parts and add("minute"):
        add("second")
    if parts.keys() & {"clock", "second"}:
        add("fraction")
    if parts.keys() & {"clock", "hour"}:
        add("half of day")
    if "number" in parts and unit_named(table.names[parts["number"]]) == "s":
        add("fraction")
    return parts


def _may_join(table: Table, main: int, column: int, kind: str) -> bool:
    """Not the likes of ``sunrise`` and ``count_time``, which are no part of the reading's time."""
    name, is_beside = table.names[column], abs(column - main) == 1
    own = set(words(name)) - set(words(table.names[main])) - _GENERIC - _UNIVERSAL - {"local"}
    if kind == "clock":
        return is_beside or not own or bool(usual([name], "time"))
    if kind == "number":
        return all(map(unit_named, own)) or (is_beside and len(table.sample(column)) > 1)
    return True


def _partner(table: Table, main: int, found: list[int]) -> int | None:
    """Of ``found``, the one whose name goes with that of ``main``: Date GMT with Time GMT."""

    def qualifier(column: int) -> set[str]:
        said = set(words(plain(table.names[column]))) - _GENERIC - _UNIVERSAL
        return said | ({"utc"} if is_universal(table.names[column]) else set())

    own = qualifier(main)
    alike = [column for column in found if qualifier(column) == own]
    if not alike:
        opposed = {"utc", "local"}
        clashing = [column for column in found if opposed <= own | qualifier(column)]
        alike = [column for column in found if column not in clashing]
        if clashing and not alike:
            raise table.error(
                f"{table.names[main]!r} and {table.names[clashing[0]]!r} are in different zones; "
                "name the columns that belong together, as in --time DATE,TIME"
            )
    if len(alike) > 1:
        beside = [column for column in alike if abs(column - main) == 1]
        if len(beside) != 1:
            names = " or ".join(repr(table.names[column]) for column in alike[:3])
            raise table.error(
                f"{table.names[main]!r} could go with {names}; name the columns that belong "
                "together, as in --time DATE,TIME"
            )
        alike = beside
    return alike[0] if alike else None
