"""Numbers as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings.table import tidy

_MARKS = {"point": ".", "comma": ","}
# Such as 1,234: a thousand and more, or one and a bit.
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_ONE_WAY = re.compile(r"[-+]?(?:\d*|\d{1,3}(?:[., ]\d{3})+)([.,])\d+")
_GROUPED = re.compile(r"([-+]?\d{1,3})((?:([., '’])\d{3})(?:\3\d{3})*)(?!\3)([.,]\d*)?")
_ANGLE = re.compile(
    r"([NSEW]?) ?(-?[\d.,]+) ?[°º]? ?(?:([\d.,]+) ?['′] ?)?(?:([\d.,]+) ?[\"″] ?)?([NSEW]?)"
)


def decimal_mark(cells: Iterable[str], delimiter: str | None, given: str | None) -> str | None:
    """The mark that a table's cells show, or else the one that goes with its delimiter."""
    if given:
        return _MARKS[given]
    texts = [*map(tidy, cells)]
    clear = [text for text in texts if not _TWO_WAYS.fullmatch(text)]
    marks = [match[1] for text in clear if (match := _ONE_WAY.fullmatch(text))]
    if marks:
        return max(".,", key=marks.count)
    return "," if delimiter == ";" and any("," in text for text in texts) else None


def parse_numbers(cells: pd.Series, mark: str | None, angles: bool = False) -> Floats:
    """NaN for what is no number. ``angles`` lets in the likes of 95°12'30"W."""
    codes, texts = pd.factorize(cells)
    parse = _angle if angles else _number
    return np.array([parse(text, mark) for text in texts], dtype=float)[codes]


def _number(text: str, mark: str | None) -> float:
    if mark != "," and "_" not in text:
        try:
            return float(text)
        except ValueError:
            pass
    text = unicodedata.normalize("NFKC", tidy(text)).replace("−", "-").replace("–", "-")
    text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)  # As accountants write it.
    if _TWO_WAYS.fullmatch(text):
        if mark is None and "," in text:
            raise InputError(
                f"{text} could have a decimal comma or a thousands separator; "
                "say which with --decimal comma or --decimal point"
            )
        if (mark or ".") not in text:
            text = re.sub("[.,]", "", text)
    elif text.count(".") + text.count(",") > 1 or re.search("[ '’]", text):
        grouped = _GROUPED.fullmatch(text)
        text = (
            grouped[1] + grouped[2].replace(grouped[3], "") + (grouped[4] or "") if grouped else ""
        )
    try:
        return math.nan if "_" in text else float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _angle(text: str, _: str | None) -> float:
    """No angle has thousands, so either mark is the decimal one."""
    plain = _number(text.replace(",", "."), ".")
    match = math.isnan(plain) and _ANGLE.fullmatch(tidy(text).replace("−", "-").upper())
    if not match:
        return plain
    before, *parts, after = match.groups("0")
    size = sum(abs(_number(part.replace(",", "."), ".")) / 60**i for i, part in enumerate(parts))
    return -size if parts[0].startswith("-") or (before or after) in ("S", "W") else size
