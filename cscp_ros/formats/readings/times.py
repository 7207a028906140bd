"""A column of times as people write them, as seconds."""

import datetime
import re
import warnings
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings import clocks
from cscp_ros.formats.readings.clocks import DAY, SPREADSHEET_EPOCH
from cscp_ros.formats.readings.numbers import parse_numbers
from cscp_ros.formats.readings.table import tidy
from cscp_ros.formats.readings.zones import (
    OFFSET,
    abbreviation_offset,
    epoch_seconds,
    localised,
    offset_seconds,
)

# Numbers from here on (1979) are taken to count from 1970.
LEAST_EPOCH = 3e8
# The years 1700 to 2250, which pandas can hold.
EARLIEST, LATEST = -8.5e9, 8.8e9

_TIME_OF_DAY = r"(?:\d:\d\d|T\d{4})[\d:.]*(?: ?[AP]M)?"
_ZONE = re.compile(rf"(.*{_TIME_OF_DAY}) ?(?:{OFFSET}|(Z|UTC|[A-Z]{{2,3}}T))(?: ?[(\[].*)?")
_ZONE_BEFORE_YEAR = re.compile(r"(.*) (\d\d:\d\d:\d\d (?:UTC|[A-Z]{2,3}T)) (\d{4})")
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?!\d),?(.*)")
_PACKED = r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-4])?([0-5]\d)?([0-5]\d)?"


@dataclass(frozen=True, eq=False)
class Times:
    """``seconds``, NaN where a cell holds no time. They count from 1970 if ``dated``."""

    seconds: Floats
    dated: bool
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Calendar:
    """How to read what is ambiguous: the zone, the order of day and month, the decimal mark.

    ``unit`` is that of bare numbers. The readings' ``longitude``, and the ``span`` of dates that
    the times should lie near, settle what flags leave open.
    """

    timezone: str | None = None
    order: str | None = None
    mark: str | None = None
    unit: str | None = None
    longitude: float | None = None
    span: tuple[float, float] | None = None

    def parse(self, cells: pd.Series, who: pd.Series | None = None, name: str = "") -> Times:
        """``who`` took each reading, which tells a repeated hour and the passing of midnight."""
        codes, uniques = pd.factorize(cells)
        numbers = parse_numbers(pd.Series(uniques), self.mark)
        numbers[~(np.abs(numbers) < 1e20)] = np.nan
        if np.isfinite(numbers[codes]).mean() > 0.5:
            packed = None if self.unit else _unpacked_dates(numbers)
            if packed is None:
                return self._counted(uniques[np.isfinite(numbers)], numbers[codes], who, name)
            uniques = packed
        texts = [tidy(text)[:100].upper() for text in uniques]
        of_day = np.array([clocks.clock_seconds(text) for text in texts])[codes]
        if np.isfinite(of_day).mean() > 0.5:
            return _of_day(of_day, who)
        local, zones = zip(*map(_split_zone, self._year_first(texts)), strict=True)
        offset_of = cache(lambda zone: abbreviation_offset(zone, self.timezone, self.longitude))
        offset = np.array([offset_of(z) if isinstance(z, str) else z for z in zones])[codes]
        wall, zoned = _wall_seconds(pd.Series(local))[codes], np.isfinite(offset)
        unzoned = localised(np.where(zoned, np.nan, _in_range(wall)), self.timezone, who)
        return Times(_in_range(np.where(zoned, wall - offset, unzoned)), True)

    def moment(self, text: str, key: str) -> Times:
        """One time, given as the value of ``key``."""
        times = self.parse(pd.Series([text]))
        if np.isnan(times.seconds[0]):
            raise InputError(f"{key} must be a date such as 2024-05-01T12:00Z, not {text!r}")
        return times

    def _counted(self, texts: pd.Index, numbers: Floats, who: pd.Series | None, name: str) -> Times:
        """In the unit given or named; or seconds, or their thousandths, since 1970."""
        distinct, unit = np.unique(numbers[np.isfinite(numbers)]), clocks.unit_named(name)
        if self.unit:
            unit = self.unit
        elif unit in (None, "days"):
            if clocks.are_spreadsheet_days(distinct, name, len(numbers), self.span):
                unit = "spreadsheet"
            elif unit is None and distinct[-1] < 240_001:
                unit = clocks.evident_clock([text.strip() for text in texts], distinct)
        if unit == "spreadsheet":
            wall = _in_range(((numbers - SPREADSHEET_EPOCH) * DAY).round())
            return Times(localised(wall, self.timezone, who), True)
        seconds = clocks.in_seconds(numbers, unit or "s")
        if np.isnan(seconds).all():
            return Times(seconds, False)
        if unit in ("hhmm", "hhmmss"):
            times = _of_day(seconds, who)
            guess = f"read {name!r} as {unit}; --time-unit s would make it seconds"
            return Times(times.seconds, False, times.notes + (() if self.unit else (guess,)))
        typical = np.nanmedian(seconds)
        if typical < LEAST_EPOCH:
            return Times(seconds, False)
        thousands = min(int(np.log10(typical / LEAST_EPOCH) // 3), 3)
        return Times(_in_range(seconds / 1000.0**thousands), True)

    def _year_first(self, texts: list[str]) -> list[str]:
        matches = [_DAY_AND_MONTH.fullmatch(text) for text in texts]
        found = [match for match in matches if match]
        if not found:
            return texts
        order = self.order or _evident_order(found)

        def rewritten(match: re.Match[str]) -> str:
            year, month, day = _date(match, order)
            if month > 12 or day > 31:
                raise InputError(f"{match[0]} is not in the order {order}; see --date-order")
            return f"{year}-{month:02}-{day:02}{match[5]}"

        return [rewritten(m) if m else text for m, text in zip(matches, texts, strict=True)]


def iso_date(seconds: float) -> str:
    moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=seconds)
    return f"{moment.isoformat()}Z"


def names_a_zone(text: str) -> bool:
    return bool(_ZONE.fullmatch(text.upper()))


def _in_range(seconds: Floats) -> Floats:
    return np.where((seconds > EARLIEST) & (seconds < LATEST), seconds, np.nan)


def _of_day(seconds: Floats, who: pd.Series | None) -> Times:
    unwrapped = clocks.past_midnight(seconds, who)
    wrapped = not np.array_equal(unwrapped, seconds, equal_nan=True)
    note = "its times of day pass midnight, so the later ones count as the next day's"
    return Times(unwrapped, False, (note,) if wrapped else ())


def _split_zone(text: str) -> tuple[str, float | str]:
    """The time on the wall, and its zone: an abbreviation, or an offset [s], or NaN for none."""
    text = re.sub(r"(?<=:\d\d),(?=\d)", ".", text) if "," in text else text
    if text[-5:-4] == " ":
        text = _ZONE_BEFORE_YEAR.sub(r"\1 \3 \2", text)
    match = _ZONE.fullmatch(text)
    if not match:
        return text, np.nan
    local, sign, hours, minutes, name = match.groups()
    return local, offset_seconds(sign, hours, minutes) if sign else name


def _unpacked_dates(numbers: Floats) -> list[str] | None:
    """If all are like 20240501, 2024050112 or 202405011200."""
    dates = []
    for number in numbers:
        match = re.fullmatch(_PACKED + r"\.0", str(number))
        if np.isfinite(number) and not match:
            return None
        dates.append("{}-{}-{} {}:{}:{}".format(*match.groups("00")) if match else "")
    return dates


def _date(match: re.Match[str], order: str) -> tuple[int, int, int]:
    parts = dict(zip(order, map(int, match.group(1, 3, 4)), strict=True))
    century = 0 if parts["y"] > 99 else 1900 if parts["y"] > 68 else 2000
    return century + parts["y"], parts["m"], parts["d"]


def _evident_order(dates: list[re.Match[str]]) -> str:
    dates = list({date.group(1, 3, 4): date for date in dates}.values())

    def span(order: str) -> float:
        """In days, roughly; infinite if some date is impossible."""
        years, months, days = np.transpose([_date(date, order) for date in dates])
        possible = months.max() <= 12 and days.max() <= 31 and min(months.min(), days.min()) > 0
        return float(np.ptp(372 * years + 31 * months + days)) if possible else np.inf

    dotted = all(date[2] == "." for date in dates)
    if all(len(date[1]) == len(date[4]) == 2 for date in dates) and span("ymd") < np.inf:
        year_last = min(span("dmy"), span("mdy"))
        if year_last == np.inf:
            return "ymd"
        # Read the wrong way round, days that follow each other fall years apart.
        if span("ymd") < year_last or (span("ymd") == year_last and not dotted):
            others = " or ".join(order for order in ("dmy", "mdy") if span(order) < np.inf)
            raise InputError(
                f"in {dates[0][0]} the year could come first or last; "
                f"say which with --date-order ymd or {others}"
            )
    day_first = next((date[0] for date in dates if int(date[1]) > 12), None)
    month_first = next((date[0] for date in dates if int(date[3]) > 12), None)
    if day_first and month_first:
        raise InputError(f"{day_first} has the day first, but {month_first} the month")
    if month_first:
        return "mdy"
    if day_first or all(date[2] == "." or int(date[1]) == int(date[3]) for date in dates):
        return "dmy"
    example = next(date[0] for date in dates if int(date[1]) != int(date[3]))
    raise InputError(
        f"in {example} the day or the month could come first; "
        "say which with --date-order dmy or --date-order mdy"
    )


def _wall_seconds(texts: pd.Series) -> Floats:
    midnight = r"(?<=[ T])24(?=:00(:00)?$)"
    next_day = np.array([bool(re.search(midnight, text)) for text in texts])
    texts = texts.mask(next_day, texts[next_day].str.replace(midnight, "00", regex=True))
    # pandas completes a bare "May" or "now" from today's date.
    texts = texts.where(texts.str.contains(r"\d{4}|\d-[A-Z]{3}-\d\d"), "")

    def parsed(some: pd.Series, form: str) -> Floats:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dates = pd.to_datetime(some, format=form, errors="coerce", utc=True)
        return epoch_seconds(pd.DatetimeIndex(dates).tz_convert(None))

    seconds = parsed(texts, "ISO8601")
    others = np.isnan(seconds)
    seconds[others] = parsed(texts[others], "mixed")
    return seconds + DAY * next_day
