"""What columns are usually called."""

import re
from collections.abc import Sequence

from cscp_ros.formats.readings.table import tidy

MOST_LISTED = 30
_WHEN = "(date_?time|time_?stamp|date_time_stamp|time|stamp|t|ts|epoch|unix_?time|seconds|secs?)"
_UNIT = "(_(utc|gmt|local|s|sec|secs|seconds|ms|ns|iso))?"
# For each role, the usual names: those that are taken first, then those that are a fair guess.
USUAL = {
    "time": [
        _WHEN + _UNIT,
        "date" + _UNIT,
        r"(\w+_)?(time|date|datetime|timestamp|utc|gmt)(_\w+)?|days?|hours?|t_(h|min)",
        r"(\w+_)?(stamp_sec|elapsed|millis|hhmm(ss)?|datum|zeit|fecha)(_\w+)?|when|minutes?|heure",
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


def usual(names: Sequence[str], role: str) -> list[int]:
    """The columns with the most usual of the names for ``role``."""
    plains = [plain(name) for name in names]
    for pattern in USUAL[role]:
        if found := [i for i, name in enumerate(plains) if re.fullmatch(pattern, name)]:
            return found
    return []


def named(names: Sequence[str], given: str | None) -> list[int]:
    """The columns called ``given``: exactly, or else in any case, or else without their units."""
    for form in (tidy, lambda name: tidy(name).casefold(), plain) if given else ():
        wanted = form(given or "")
        if wanted and (found := [i for i, name in enumerate(names) if form(name) == wanted]):
            return found
    return []


def plain(name: str) -> str:
    """``Time (UTC)`` and ``# time`` are both ``time``; ``stationID`` is ``station_id``."""
    return "_".join(words(re.sub(r"[(\[].*", "", name[:60])))


def words(name: str) -> list[str]:
    """In lower case, those in brackets included."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100]).casefold())


def station_name(cell: str) -> str:
    """In a form that is the same in two tables, though a spreadsheet made 007 into 7.0."""
    return re.sub(r"^0*(\d+?)(\.0+)?$", r"\1", tidy(cell)).casefold()


def listed(names: Sequence[str], most: int = MOST_LISTED) -> str:
    """For a message, which says so if there are more."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(name[:40] for name in names[:most]) + more
