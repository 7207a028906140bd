"""Times as people write them, as seconds."""

import datetime
import re
import warnings
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings.numbers import parse_numbers
from cscp_ros.formats.readings.table import tidy

# Numbers from here on (1979) are taken to count from 1970.
LEAST_EPOCH = 3e8
DAY = 86_400
SPREADSHEET_EPOCH = 25_569  # 1970, in a spreadsheet's count of days.
_UNITS = {"ns": 1e-9, "[uµ]s": 1e-6, "ms": 1e-3, "min(ute)?s?": 60, "h|hours?": 3600, "days?": DAY}
# Hours east of Greenwich, for the abbreviations that mean one thing.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9}
_ZONES |= {"EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8}

_OFFSET = r"(?:UTC|GMT)? ?([-+])(\d{1,2}):?(\d\d)?"
_TIME_OF_DAY = r"(?:\d:\d\d|T\d{4})[\d:.]*(?: ?[AP]M)?"
_ZONE = re.compile(rf"(.*{_TIME_OF_DAY}) ?(?:{_OFFSET}|(Z|UTC|[A-Z]{{2,3}}T))(?: ?[(\[].*)?")
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\b,?(.*)")
_CLOCK = re.compile(r"(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?")


@dataclass(frozen=True, eq=False)
class Times:
    """``seconds``, NaN where a cell holds no time. They count from 1970 if ``dated``."""

    seconds: Floats
    dated: bool


@dataclass(frozen=True)
class Calendar:
    """How to read what is ambiguous: the zone, the order of day and month, the decimal mark."""

    timezone: str | None = None
    order: str | None = None
    mark: str | None = None

    def parse(self, cells: pd.Series, who: pd.Series | None = None, name: str = "") -> Times:
        """``who`` took each reading; an hour that the clocks repeat is told by its repeats."""
        codes, uniques = pd.factorize(cells)
        numbers = parse_numbers(pd.Series(uniques), self.mark)
        if np.isfinite(numbers[codes]).mean() > 0.5 and not _are_packed_dates(numbers):
            numbers = np.where(np.isfinite(numbers), numbers, np.nan)
            if _are_spreadsheet_days(numbers, name):
                wall = ((numbers - SPREADSHEET_EPOCH) * DAY).round()
                return Times(self._localised(wall[codes], who), True)
            return _counted(numbers[codes], name)
        texts = [tidy(text).upper() for text in uniques]
        clocks = np.array([_clock(text) for text in texts])[codes]
        if np.isfinite(clocks).mean() > 0.5:
            return Times(clocks, False)
        local, offsets = zip(*map(self._split_zone, self._year_first(texts)), strict=True)
        wall, offset = _wall_seconds(pd.Series(local))[codes], np.array(offsets)[codes]
        zoned = np.isfinite(offset)
        unzoned = self._localised(np.where(zoned, np.nan, wall), who)
        return Times(np.where(zoned, wall - offset, unzoned), True)

    def moment(self, text: str, key: str) -> Times:
        """One time, given as the value of ``key``."""
        times = self.parse(pd.Series([text]))
        if np.isnan(times.seconds[0]):
            raise InputError(f"{key} must be a date such as 2024-05-01T12:00Z, not {text!r}")
        return times

    def _year_first(self, texts: list[str]) -> list[str]:
        matches = [_DAY_AND_MONTH.fullmatch(text) for text in texts]
        found = [match for match in matches if match]
        if not found:
            return texts
        order = self.order or _evident_order(found)

        def rewritten(match: re.Match[str]) -> str:
            parts = dict(zip(order, map(int, match.group(1, 3, 4)), strict=True))
            if parts["m"] > 12 or parts["d"] > 31:
                raise InputError(f"{match[0]} is not in the order {order}; see --date-order")
            year = parts["y"] + (0 if parts["y"] > 99 else 1900 if parts["y"] > 68 else 2000)
            return f"{year}-{parts['m']:02}-{parts['d']:02}{match[5]}"

        return [rewritten(m) if m else text for m, text in zip(matches, texts, strict=True)]

    def _split_zone(self, text: str) -> tuple[str, float]:
        """The time on the wall, and the offset [s] that it names, or NaN."""
        text = re.sub(r"(?<=:\d\d),(?=\d)", ".", text) if "," in text else text
        match = _ZONE.fullmatch(text)
        if not match:
            return text, np.nan
        local, sign, hours, minutes, name = match.groups()
        if sign:
            return local, _offset(sign, hours, minutes)
        if name not in _ZONES and not self.timezone:
            raise InputError(f"the zone in {text} could be several; name it with --timezone")
        return local, 3600.0 * _ZONES.get(name, np.nan)

    def _localised(self, wall: Floats, who: pd.Series | None) -> Floats:
        if not self.timezone or np.isnan(wall).all():
            return wall
        whole = np.floor(wall)
        clock = pd.DatetimeIndex(pd.to_datetime(whole, unit="s"))
        seen = pd.DataFrame({"wall": wall, "who": 0 if who is None else who.to_numpy()})
        summer = ~seen.duplicated().to_numpy()
        zoned = clock.tz_localize(_zone(self.timezone), ambiguous=summer, nonexistent="NaT")
        if (skipped := zoned.isna() & ~clock.isna()).any():
            raise InputError(
                f"the clocks of {self.timezone} skipped {clock[skipped][0]}; for a logger that "
                "keeps winter time, give --timezone an offset such as UTC+01:00"
            )
        return _seconds(zoned.tz_convert(None)) + (wall - whole)


def iso_date(seconds: float) -> str:
    moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=seconds)
    return f"{moment.isoformat()}Z"


def _counted(numbers: Floats, name: str) -> Times:
    """In the unit that the column names; or seconds, or their thousandths, since 1970."""
    words = re.findall(r"[^\W\d_]+", name.lower())
    units = (size for unit, size in _UNITS.items() if words and re.fullmatch(unit, words[-1]))
    seconds = numbers * next(units, 1)
    typical = np.nanmedian(seconds)
    if typical < LEAST_EPOCH:
        return Times(seconds, False)
    return Times(seconds / 1000.0 ** min(int(np.log10(typical / LEAST_EPOCH) // 3), 3), True)


def _are_spreadsheet_days(numbers: Floats, name: str) -> bool:
    """Such as 45487.00694, which is a whole minute as a day, but no round number of seconds."""
    days = numbers[np.isfinite(numbers)]
    if not 20_000 < days.min() <= days.max() < 80_000:
        return False
    minutes, milliseconds = days * DAY / 60, days * 1000
    whole_minutes = (np.abs(minutes - minutes.round()) < 0.01).all()
    uneven = (np.abs(milliseconds - milliseconds.round()) > 0.001).sum() > 1
    return "date" in name.lower() or bool(whole_minutes and uneven)


def _are_packed_dates(numbers: Floats) -> bool:
    """Such as 20240501 and 202405011200. Ten digits are seconds since 1970."""
    packed = r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([0-2]\d([0-5]\d){1,2})?\.0"
    return all(re.fullmatch(packed, str(number)) for number in numbers[np.isfinite(numbers)])


def _clock(text: str) -> float:
    match = _CLOCK.fullmatch(text)
    return float(np.dot([*map(float, match.groups("0"))], [3600, 60, 1])) if match else np.nan


def _evident_order(dates: list[re.Match[str]]) -> str:
    day_first = next((date[0] for date in dates if int(date[1]) > 12), None)
    month_first = next((date[0] for date in dates if int(date[3]) > 12), None)
    if day_first and month_first:
        raise InputError(f"{day_first} has the day first, but {month_first} the month")
    if month_first:
        return "mdy"
    if day_first or all(date[2] == "." or date[1] == date[3] for date in dates):
        return "dmy"
    example = next(date[0] for date in dates if date[1] != date[3])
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
        return _seconds(pd.DatetimeIndex(dates).tz_convert(None))

    seconds = parsed(texts, "ISO8601")
    others = np.isnan(seconds)
    seconds[others] = parsed(texts[others], "mixed")
    return seconds + DAY * next_day


def _seconds(dates: pd.DatetimeIndex) -> Floats:
    return np.where(dates.isna(), np.nan, dates.as_unit("us").asi8 / 1e6)


def _offset(sign: str, hours: str, minutes: str | None) -> float:
    return (int(hours) * 3600.0 + int(minutes or 0) * 60) * (-1 if sign == "-" else 1)


def _zone(name: str) -> datetime.tzinfo:
    try:
        if match := re.fullmatch(_OFFSET, name.upper()):
            return datetime.timezone(datetime.timedelta(seconds=_offset(*match.groups())))
        if name.upper() in _ZONES:
            return datetime.timezone(datetime.timedelta(hours=_ZONES[name.upper()]))
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"--timezone must be a name such as America/Chicago or UTC-05:00, not {name!r}"
        ) from None
