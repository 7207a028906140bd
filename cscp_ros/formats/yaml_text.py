"""YAML as people mean it, with limits."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar

import yaml

from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import MEGABYTE, read_text

MOST_BYTES = 32 * MEGABYTE
MOST_VALUES = 1_500_000  # With aliases written out.
MOST_DEPTH = 20

_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TAG = "tag:yaml.org,2002:"
_HINTS = {
    r"(?m)^ *\t": "; indent with spaces, not tabs",
    r"(?m)^```": "; remove the ``` lines of the Markdown fence",
}


class _Loader(_SafeLoader):
    """YAML 1.2's numbers, where 1e-3 is one, 010 is ten, and 1:30 and dates are text."""

    yaml_implicit_resolvers: ClassVar[dict[str, Any]] = {
        first: [each for each in resolvers if each[0][len(_TAG) :] in ("bool", "null", "merge")]
        for first, resolvers in _SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value} appears twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver(
    f"{_TAG}int", re.compile(r"^[-+]?\d[\d_]{0,30}$"), list("-+0123456789")
)
_Loader.add_implicit_resolver(
    f"{_TAG}float",
    re.compile(r"^[-+]?((\d[\d_]*\.?\d*|\.\d+)(e[-+]?\d+)?|\.inf|\.nan)$", re.IGNORECASE),
    list("-+.0123456789"),
)
_Loader.add_constructor(f"{_TAG}int", lambda _, node: int(node.value.replace("_", "")))


def read_yaml(path: Path) -> Any:
    # Text pasted from a web page is often indented with non-breaking spaces.
    text = re.sub(
        "(?m)^[ \xa0]+|(?<=[:,-])\xa0+|\xa0+(?=[ \t]*(#|\r?$))",
        lambda blank: " " * len(blank[0]),
        read_text(path, MOST_BYTES),
    )
    return parse_yaml(text, str(path))


def parse_yaml(text: str, source: str) -> Any:
    """``source`` names the text in errors."""
    try:
        _check_size(text)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hints = "".join(hint for sign, hint in _HINTS.items() if re.search(sign, text))
        raise InputError(f"{source}{line}: not valid YAML: {error.problem}{hints}") from None
    except (yaml.YAMLError, ValueError, TypeError, LookupError, AttributeError) as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None


def dotted_keys(nested: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """``{a: {b: 1}}`` as ``("a.b", 1)``."""
    for name, value in nested.items():
        if isinstance(value, Mapping):
            yield from dotted_keys(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _check_size(text: str) -> None:
    """Count values as if aliases were written out, before anything is built."""
    total, sizes = 0, dict[str, int]()
    unclosed: list[tuple[str, int]] = []
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.AliasEvent):
            recursive = any(anchor == event.anchor for anchor, _ in unclosed)
            total += MOST_VALUES if recursive else sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = unclosed.pop()
            sizes[anchor] = total - before
        else:
            if isinstance(event, yaml.CollectionStartEvent):
                unclosed.append((event.anchor, total))
            total += 1
        if total > MOST_VALUES:
            raise ValueError(f"with its aliases it holds more than {MOST_VALUES:,} values")
        if len(unclosed) > MOST_DEPTH:
            raise ValueError(f"it is nested more than {MOST_DEPTH} deep")
