"""Times of day, and times that are bare numbers."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings.names import words

DAY = 86_400
SPREADSHEET_EPOCH = 25_569  # 1970, in a spreadsheet's count of days.
SECONDS_IN = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "days": DAY}
_UNIT_WORDS = {
    "ns": "ns|n(ano)?secs?|nanoseconds",
    "us": "[uµμ]s|usecs?|micros(econds)?",
    "ms": "ms|msecs?|millis(econds)?",
    "s": "s|sec(ond)?s?",
    "min": "min(ute)?s?",
    "h": "h|hrs?|hours?",
    "days": "days?",
    "hhmm": "hhmm",
    "hhmmss": "hhmmss",
}
_CLOCK = re.compile(r"(\d+)[:H](\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([AP])\.?M\.?)?")
# A clock that goes back by less than this [s] is only out of order.
JITTER = 600


def clock_seconds(text: str) -> float:
    """Of the likes of 21:05 and 9:05:30 PM; else NaN."""
    match = _CLOCK.fullmatch(text)
    if not match:
        return np.nan
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0")[:3])
    if match[4]:
        hours = hours % 12 + 12 * (match[4] == "P")
    return 3600 * hours + 60 * minutes + seconds


def unit_named(name: str) -> str | None:
    """The unit that a column's name ends in."""
    said = [word for word in words(name) if word not in ("utc", "gmt", "local")]
    if said[-2:] == ["of", "day"]:
        said = said[:-2]
    units = (unit for unit, form in _UNIT_WORDS.items() if said and re.fullmatch(form, said[-1]))
    return next(units, None)


def in_seconds(numbers: Floats, unit: str) -> Floats:
    if unit in SECONDS_IN:
        return numbers * SECONDS_IN[unit]
    hours, rest = np.divmod(numbers * (100 if unit == "hhmm" else 1), 10_000)
    minutes, seconds = np.divmod(rest, 100)
    valid = (numbers >= 0) & (hours <= 24) & (minutes < 60) & (seconds < 60)
    return np.where(valid, 3600 * hours + 60 * minutes + seconds, np.nan)


def packed_clock(numbers: Floats) -> str | None:
    """``hhmm`` or ``hhmmss``, if every number could be that."""
    is_short = numbers.max() <= 2400 and not (numbers % 1).any()
    unit = "hhmm" if is_short else "hhmmss"
    return unit if (in_seconds(numbers, unit) <= DAY).all() else None


def evident_clock(texts: Sequence[str], numbers: Floats) -> str | None:
    """Leading zeros show a packed clock; so does a count that always skips from 59 to 100."""
    widths = {len(re.split("[.,]", text)[0]) for text in texts}
    if widths in ({4}, {6}) and any(text.startswith("0") for text in texts):
        unit = "hhmm" if widths == {4} else "hhmmss"
        return unit if (in_seconds(numbers, unit) <= DAY).all() else None
    skips = len(numbers) >= 20 and len(np.unique(numbers // 100)) > 2
    return packed_clock(numbers) if skips and len(np.unique(numbers % 100 // 10)) > 3 else None


def are_spreadsheet_days(
    numbers: Floats, name: str, rows: int, span: tuple[float, float] | None
) -> bool:
    """Whether distinct ``numbers``, from so many ``rows``, are days as a spreadsheet counts them.

    ``span`` is that of the dated readings which they go with, if any.
    """
    if not 20_000 < numbers.min() <= numbers.max() < 80_000:
        return False
    minutes, milliseconds = numbers * DAY / 60, numbers * 1000
    whole_minutes = (np.abs(minutes - minutes.round()) < 0.01).all()
    # 45487.00694 is a whole minute as a day, but no round number of seconds.
    uneven = (np.abs(milliseconds - milliseconds.round()) > 0.001).sum() > 1
    if "date" in name.lower() or (whole_minutes and uneven):
        return True
    if span:
        dates, reach = (numbers - SPREADSHEET_EPOCH) * DAY, max(span[1] - span[0], 30 * DAY)
        return bool(span[0] - reach <= np.median(dates) <= span[1] + reach)
    steps = np.diff(np.sort(numbers))
    is_brief = np.ptp(numbers) < 60 or (rows >= 3 * len(numbers) and np.median(steps) <= 1)
    if is_brief and len(steps) and 32_874 <= numbers.min() <= numbers.max() < 55_000:  # 1990–2050
        raise InputError(
            f"{numbers[0]:.10g} could be seconds, or a date as a spreadsheet counts days; say "
            "which with --time-unit s or --time-unit spreadsheet"
        )
    return False


def past_midnight(clocks: Floats, who: pd.Series | None) -> Floats:
    """Times of day in the file's order, with a day added each time that a sensor's clock wraps."""
    known = np.flatnonzero(np.isfinite(clocks))
    if np.ptp(clocks[known]) <= DAY / 2 or clocks[known].max() > DAY:
        return clocks
    sensors = np.zeros(len(known)) if who is None else who.to_numpy()[known]
    groups = [known[rows] for rows in pd.Series(known).groupby(sensors).indices.values()]
    unwrapped = [_unwrapped(clocks[rows]) for rows in groups]
    result = clocks.copy()
    if any(each is None for each in unwrapped):
        # Out of order, so only a long pause by day can show that they span a night.
        order = np.unique(clocks[known])
        pause = np.diff(order).argmax()
        if len(order) > 2 and order[pause + 1] - order[pause] > DAY / 2:
            result[clocks <= order[pause]] += DAY
        return result
    for rows, times in zip(groups, unwrapped, strict=True):
        result[rows] = times
    if np.nanmax(result) > DAY:
        evening = max(result[rows].min() for rows in groups)
        for rows in groups:  # A sensor may have begun after midnight.
            result[rows] += DAY * (result[rows].min() < evening - DAY / 2)
    return result


def _unwrapped(clocks: Floats) -> Floats | None:
    """``None`` unless they run one way, oldest or newest first."""
    readings = []
    for way in (1, -1):
        steps = np.diff(clocks[::way], prepend=clocks[::way][0])
        wraps = steps < -DAY / 2
        leaps = wraps.any() and steps.max() > 0.75 * DAY
        if (wraps | (steps > -JITTER)).all() and not leaps:
            readings.append((clocks[::way] + DAY * np.cumsum(wraps))[::way])
    return min(readings, key=np.ptp, default=None) if len(clocks) > 2 else next(iter(readings))
