"""Declares keys as dataclass fields. Validation, ROS parameters and the docs all read these."""

import dataclasses
import difflib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from cscp_ros.core.errors import InputError
from cscp_ros.scenario.kinds import Kind, ListOf

REQUIRED: Any = object()


@dataclasses.dataclass(frozen=True)
class Key:
    kind: Kind
    default: Any
    unit: str
    description: str


def key(kind: Kind, default: Any, unit: str, description: str) -> Any:
    """A field of a section. ``default`` is written as in the file; ``None`` means absent."""
    return dataclasses.field(metadata={"key": Key(kind, default, unit, description)})


def section(declaration: type, optional: bool = False) -> Any:
    """A field that holds further keys. An optional one is ``None`` when absent."""
    return key(Section(declaration), None if optional else {}, "", declaration.__doc__ or "")


class Section(Kind):
    def __init__(self, declaration: type) -> None:
        self.declaration = declaration
        self.keys: dict[str, Key] = {
            field.name: field.metadata["key"] for field in dataclasses.fields(declaration)
        }

    def parse(self, value: Any, key: str, folder: Path) -> Any:
        if not isinstance(value, Mapping):
            self.refuse(value, key or "the file")
        prefix = f"{key}." if key else ""
        for name in value:
            if name not in self.keys:
                nearest = prefix + self._nearest(str(name))
                raise InputError(f"unknown key {prefix}{name!s:.80}; the nearest is {nearest}")
        parsed = {}
        for name, declared in self.keys.items():
            given = declared.default if value.get(name) is None else value[name]
            if given is REQUIRED:
                raise InputError(f"{prefix}{name} is missing; it must be {declared.kind}")
            parsed[name] = (
                given if given is None else declared.kind.parse(given, prefix + name, folder)
            )
        return self.declaration(**parsed)

    def leaves(self, into_lists: bool = False) -> Iterator[tuple[str, Key]]:
        """Every key below this section that holds a value, by its dotted name."""
        for name, declared in self.keys.items():
            kind, prefix = declared.kind, f"{name}."
            if not isinstance(kind, Section):
                yield name, declared
            if into_lists and isinstance(kind, ListOf):
                kind, prefix = kind.item, f"{name}[]."
            if isinstance(kind, Section):
                yield from ((prefix + inner, leaf) for inner, leaf in kind.leaves(into_lists))

    def _nearest(self, name: str) -> str:
        # A key that is spelt right but sits too high is the likeliest mistake.
        for dotted, _ in self.leaves():
            if dotted.endswith(f".{name}"):
                return dotted
        return difflib.get_close_matches(name[:80].lower(), self.keys, n=1, cutoff=0)[0]

    def __str__(self) -> str:
        return f"a mapping with keys such as {', '.join(list(self.keys)[:3])}"


def to_plain(value: Any) -> Any:
    """Sections as dictionaries, without the absent keys."""
    if dataclasses.is_dataclass(value):
        items = ((field.name, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {name: to_plain(item) for name, item in items if item is not None}
    return [to_plain(item) for item in value] if isinstance(value, list) else value
