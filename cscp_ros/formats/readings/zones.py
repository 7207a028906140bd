"""Time zones: by name, by offset, and by abbreviations, few of which mean one thing."""

import datetime
import re
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError

OFFSET = r"(?:UTC|GMT)? ?([-+])(\d{1,2}):?(\d\d)?"
# Hours east of Greenwich: the usual meaning, then any others.
ABBREVIATIONS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("Z", "UTC", "GMT"), (0,)),
    **{"CET": (1,), "CEST": (2,), "EET": (2,), "EEST": (3,), "JST": (9,)},
    **{"EDT": (-4, 11), "EST": (-5, 10), "CDT": (-5, -4), "MDT": (-6,), "MST": (-7, 8)},
    **{"PDT": (-7,), "PST": (-8, 8, 5), "AEST": (10,), "AEDT": (11,), "NZST": (12,), "NZDT": (13,)},
}
# A zone this many hours from the sun's time is not that of the readings' place.
FURTHEST_FROM_THE_SUN = 3


def offset_seconds(sign: str, hours: str, minutes: str | None) -> float:
    return (int(hours) * 3600.0 + int(minutes or 0) * 60) * (-1 if sign == "-" else 1)


def zone_named(name: str) -> datetime.tzinfo:
    try:
        if match := re.fullmatch(OFFSET, name.upper()):
            return datetime.timezone(datetime.timedelta(seconds=offset_seconds(*match.groups())))
        if name.upper() in ABBREVIATIONS:
            return datetime.timezone(datetime.timedelta(hours=ABBREVIATIONS[name.upper()][0]))
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"--timezone must be a name such as America/Chicago or UTC-05:00, not {name!r}"
        ) from None


def abbreviation_offset(name: str, timezone: str | None, longitude: float | None) -> float:
    """In seconds; NaN if it is left to ``timezone``, which also picks among its meanings."""
    meanings = ABBREVIATIONS.get(name, ())
    if len(meanings) == 1:
        return 3600.0 * meanings[0]
    if timezone:
        zone = zone_named(timezone)
        seasons = [datetime.datetime(2024, month, 15, tzinfo=zone) for month in (1, 7)]
        hours = [
            (each.utcoffset() or datetime.timedelta()).total_seconds() / 3600 for each in seasons
        ]
        own = [hour for hour, each in zip(hours, seasons, strict=True) if each.tzname() == name]
        if fitting := own or [hour for hour in meanings if hour in hours]:
            return 3600.0 * fitting[0]
        if not meanings:
            return np.nan
    elsewhere = longitude is not None and any(
        abs(hour - longitude / 15) < FURTHEST_FROM_THE_SUN < abs(meanings[0] - longitude / 15)
        for hour in meanings[1:]
    )
    if not meanings or elsewhere:
        raise InputError(f"the zone {name} could be several; name it with --timezone")
    return 3600.0 * meanings[0]


def localised(wall: Floats, timezone: str | None, who: pd.Series | None) -> Floats:
    """Times on the wall as UTC. An hour that the clocks repeat is told by each sensor's repeats."""
    if not timezone or np.isnan(wall).all():
        return wall
    whole = np.floor(wall)
    clock = pd.DatetimeIndex(pd.to_datetime(whole, unit="s"))
    seen = pd.DataFrame({"wall": wall, "who": 0 if who is None else who.to_numpy()})
    summer = ~seen.duplicated().to_numpy()
    zoned = clock.tz_localize(zone_named(timezone), ambiguous=summer, nonexistent="NaT")
    if (skipped := zoned.isna() & ~clock.isna()).any():
        raise InputError(
            f"the clocks of {timezone} skipped {clock[skipped][0]}; for a logger that "
            "keeps winter time, give --timezone an offset such as UTC+01:00"
        )
    return epoch_seconds(zoned.tz_convert(None)) + (wall - whole)


def epoch_seconds(dates: pd.DatetimeIndex) -> Floats:
    return np.where(dates.isna(), np.nan, dates.as_unit("us").asi8 / 1e6)
