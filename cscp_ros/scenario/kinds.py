"""The kinds of value that a key can hold. Each checks a value and describes itself."""

import math
import re
import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, NoReturn

from cscp_ros.core.errors import InputError

# Products of a few such numbers still fit a float.
LARGEST = 1e30
SMALLEST = 1e-30


class Kind:
    """``str(kind)`` completes "must be …"."""

    def parse(self, value: Any, key: str, folder: Path) -> Any:
        """The value in plain JSON types. Paths are relative to ``folder``."""
        raise NotImplementedError

    def refuse(self, value: Any, key: str) -> NoReturn:
        raise InputError(f"{key} must be {self}, not {reprlib.repr(value)}")


@dataclass(frozen=True)
class Number(Kind):
    least: float = -LARGEST
    most: float = LARGEST
    whole: bool = False

    def parse(self, value: Any, key: str, folder: Path = Path()) -> Any:
        # Text is let in because other YAML tools turn 1e-3 into it.
        if isinstance(value, bool) or not isinstance(value, Real | str):
            self.refuse(value, key)
        try:
            number = float(value)
        except (ValueError, OverflowError):
            number = math.nan
        if not self.least <= number <= self.most or (self.whole and not number.is_integer()):
            self.refuse(value, key)
        return int(number) if self.whole else number

    def __str__(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        if self.least == self.most:
            return f"{self.least:g}"
        if self.most < LARGEST:
            return f"{noun} from {self.least:,} to {self.most:,}"
        if self.least == SMALLEST:
            return f"{noun} above 0"
        return f"{noun} of at least {self.least:g}" if self.least > -LARGEST else "a finite number"


FINITE, POSITIVE, NOT_NEGATIVE = Number(), Number(SMALLEST), Number(0)


class Flag(Kind):
    def parse(self, value: Any, key: str, folder: Path) -> bool:
        if not isinstance(value, bool):
            self.refuse(value, key)
        return value

    def __str__(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Text(Kind):
    meaning: str = "one line of text"
    pattern: str = r"[^\x00-\x1f\x7f-\x9f\ud800-\udfff]{1,1000}"

    def parse(self, value: Any, key: str, folder: Path) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            self.refuse(value, key)
        if not re.fullmatch(self.pattern, str(value), re.ASCII):
            self.refuse(value, key)
        return str(value)

    def __str__(self) -> str:
        return self.meaning


@dataclass(frozen=True)
class Word(Text):
    """A name whose case does not matter."""

    pattern: str = r" *[\w.-]{1,100} *"

    def parse(self, value: Any, key: str, folder: Path) -> str:
        return super().parse(value, key, folder).strip().lower()


_WORD = r"[A-Za-z_]\w{0,99}"
NAME = Text("a name of letters, digits and underscores", _WORD)
TOPIC = Text("a ROS name such as /uav1/pose", rf"/?{_WORD}(/{_WORD}){{0,20}}")
FRAME = Text("a TF frame with no leading slash", r"\w[\w/.-]{0,99}")


class File(Kind):
    def parse(self, value: Any, key: str, folder: Path) -> str:
        name = Text(str(self)).parse(str(value) if isinstance(value, Path) else value, key, folder)
        return str(locate_file(name, folder))

    def __str__(self) -> str:
        return "a path"


def locate_file(name: str, folder: Path) -> Path:
    """An absolute path. ``~/`` is the home folder, and Windows' backslashes are let through."""
    path = Path.home() / name[2:] if name.startswith("~/") else folder / name
    if "\\" in name and not path.exists():
        path = folder / name.replace("\\", "/")
    return path.parent.resolve() / path.name


class OneOf(Kind):
    def __init__(self, *options: str) -> None:
        self.options = options

    def parse(self, value: Any, key: str, folder: Path) -> str:
        if not isinstance(value, str) or value.strip().lower() not in self.options:
            self.refuse(value, key)
        return value.strip().lower()

    def __str__(self) -> str:
        return f"{', '.join(self.options[:-1])} or {self.options[-1]}"


@dataclass(frozen=True)
class ListOf(Kind):
    """With ``or_one``, a single item may stand for all."""

    item: Kind
    meaning: str
    fewest: int = 1
    most: int = 10_000
    or_one: bool = False

    def parse(self, value: Any, key: str, folder: Path) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, str) or not isinstance(value, Sequence):
            return self.item.parse(value, key, folder) if self.or_one else self.refuse(value, key)
        if len(value) > self.most > self.fewest:
            raise InputError(f"{key} has {len(value):,} items; the limit is {self.most:,}")
        if not self.fewest <= len(value) <= self.most:
            self.refuse(value, key)
        return [self.item.parse(each, f"{key}[{i}]", folder) for i, each in enumerate(value)]

    def __str__(self) -> str:
        return self.meaning


def pair(item: Kind, meaning: str) -> ListOf:
    return ListOf(item, meaning, 2, 2)


def one_or_each(item: Kind) -> ListOf:
    return ListOf(item, f"{item}, or a list with one for each basis function", or_one=True)


POINT = pair(FINITE, "[x, y]")
POINTS = ListOf(POINT, "a list of [x, y]")
