"""Format 1 becomes format 2 as it is read, by writing out the defaults that have changed."""

from collections.abc import Mapping
from typing import Any

from cscp_ros.core.errors import InputError
from cscp_ros.scenario.keys import FORMAT
from cscp_ros.scenario.schema import REQUIRED, Key, Section

FORMAT_1_DEFAULTS: dict[str, Any] = {
    "time_step": 1,
    "actor.motion": "grid",
    "field.scale": "linear",
    "field.basis": {},
    "sensors.noise_variance": REQUIRED,
    "placement.criterion": "crmi",
    "stop.max_rounds": 100,
}
# A format 1 mission keeps to the messages of format 1, which cannot carry what these bring.
NEED_FORMAT_2 = (
    "sensors.rate",
    "sensors.noise_fraction",
    "stop.max_time",
    "simulation.raster",
    "simulation.plume",
)
ONLY_VALUES_IN_FORMAT_1 = ("actor.motion", "field.scale")


def migrated(document: Any) -> Any:
    """The document with its format's defaults. ``format`` still says what it was written in."""
    if not isinstance(document, Mapping):
        return document
    version = document.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"format {version} needs a newer cscp_ros; this one reads formats up to {FORMAT}"
        )
    if version not in (None, 1, "1"):
        return document
    for name in (*NEED_FORMAT_2, *ONLY_VALUES_IN_FORMAT_1):
        if get_key(document, name) not in (None, FORMAT_1_DEFAULTS.get(name)):
            raise InputError(f"{name} needs `format: 2` at the top of the scenario")
    document = dict(document)
    for name, default in FORMAT_1_DEFAULTS.items():
        section = get_key(document, name.rpartition(".")[0])
        is_absent = get_key(document, name) is None and isinstance(section, Mapping | None)
        if is_absent and default is not REQUIRED:
            set_key(document, name, default)
    return document


def format_1_keys(scenario: Section) -> dict[str, Key]:
    """Every key by its dotted name, with the default that it has in format 1."""
    return {
        name: Key(key.kind, FORMAT_1_DEFAULTS.get(name, key.default), key.unit, key.description)
        for name, key in scenario.leaves(into_lists=True)
    }


def get_key(document: Any, dotted: str) -> Any:
    for name in filter(None, dotted.split(".")):
        document = document.get(name) if isinstance(document, Mapping) else None
    return document


def set_key(document: Any, dotted: str, value: Any) -> None:
    *parents, last = dotted.split(".")
    for depth, name in enumerate(parents):
        inner = document.get(name) or {}
        if not isinstance(inner, Mapping):
            holder = ".".join(parents[: depth + 1])
            raise InputError(f"cannot set {dotted}: {holder} holds no keys; set it whole")
        # A copy, in case a YAML alias shares this mapping with another key.
        document[name] = document = dict(inner)
    document[last] = value
