"""From a file, a shipped name or a dictionary, to a scenario."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cscp_ros.core.errors import InputError
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.formats.maps import read_map
from cscp_ros.formats.yaml_text import parse_yaml, read_yaml
from cscp_ros.scenario.keys import SCENARIO, Scenario
from cscp_ros.scenario.migration import get_key, migrated, set_key
from cscp_ros.scenario.rules import resolve
from cscp_ros.scenario.vehicle_rules import check_georeference

SHIPPED = Path(__file__).parents[1] / "scenarios"

Source = str | Path | Mapping[str, Any] | Scenario


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.yaml"))


def read_scenario(
    source: Source, overrides: Mapping[str, Any] | None = None
) -> tuple[Scenario, Obstacles | None]:
    """The resolved scenario and its map. ``overrides`` has dotted keys; ``None`` removes one."""
    if isinstance(source, Scenario | Mapping):
        document = source.to_dict() if isinstance(source, Scenario) else copy.deepcopy(dict(source))
        folder = Path.cwd()
    else:
        path = _find(source)
        document, folder = read_yaml(path), path.parent
        if not isinstance(document, dict):
            raise InputError(f"{path}: not a scenario, which is a YAML mapping of keys")
        document.setdefault("name", "".join(filter(str.isprintable, path.stem)) or None)
    for dotted, value in (overrides or {}).items():
        set_key(document, dotted, value)
    if get_key(document, "workspace.geofence") is not None:
        from cscp_ros.formats.geofence_keys import expand_geofence  # PROJ is slow to load.

        expand_geofence(document, folder)
    scenario = _parse(document, folder)
    try:
        obstacles = read_map(Path(scenario.workspace.map)) if scenario.workspace.map else None
    except InputError as error:
        raise InputError(f"workspace.map: {error}") from None
    scenario = resolve(scenario, obstacles)
    _check_ends(scenario)
    check_georeference(scenario)
    return scenario, obstacles


def recorded_scenario(document: Any, obstacles: Obstacles | None) -> Scenario:
    """A scenario out of a result or a message. No file that it names is opened."""
    return resolve(_parse(document, Path.cwd()), obstacles)


def parse_assignment(text: str) -> tuple[str, Any]:
    """``KEY=VALUE``, with the value in YAML."""
    dotted, equals, value = text.partition("=")
    if not equals or not dotted.strip():
        raise InputError(f"{text!r} is not KEY=VALUE, such as sensors.count=3")
    return dotted.strip(), parse_yaml(value, dotted)


def _find(source: str | Path) -> Path:
    if str(source) in shipped_names() and not Path(source).is_file():
        return SHIPPED / f"{source}.yaml"
    try:
        if Path(source).exists():
            return Path(source)
    except OSError as error:
        raise InputError(f"{source!s:.200}: {error.strerror}") from None
    raise InputError(
        f"{source}: no such file, nor a shipped scenario ({', '.join(shipped_names())})"
    )


def _parse(document: Any, folder: Path) -> Scenario:
    return SCENARIO.parse(migrated(document), "", folder)


def _check_ends(scenario: Scenario) -> None:
    """The grid lets a point lie up to a cell beyond its last line; the workspace does not."""
    workspace = scenario.workspace
    assert workspace.x and workspace.y
    for name, (x, y) in (("start", scenario.actor.start), ("goal", scenario.actor.goal)):
        for value, (low, high) in ((x, workspace.x), (y, workspace.y)):
            if abs(value - (low + high) / 2) > (0.5 + 1e-9) * (high - low):
                raise InputError(
                    f"actor.{name} ({x:g}, {y:g}) is outside the workspace, "
                    "[{:g}, {:g}] × [{:g}, {:g}]".format(*workspace.x, *workspace.y)
                )
