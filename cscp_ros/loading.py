"""Loads what users name: a scenario that a mission can be run on, or finished missions."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cscp_ros.core.errors import InputError
from cscp_ros.formats.bag.storage import is_bag
from cscp_ros.formats.result import Result, load_result
from cscp_ros.formats.scenario_file import Source, read_scenario
from cscp_ros.scenario.keys import Scenario
from cscp_ros.worlds import SimulatedSetup


def load_setup(source: Source, overrides: Mapping[str, Any] | None = None) -> SimulatedSetup:
    try:
        setup = SimulatedSetup(*read_scenario(source, overrides))
        setup.check()
    except InputError as error:
        if isinstance(source, str | Path) and str(source) not in str(error):
            raise InputError(f"{source}: {error}") from None
        raise
    return setup


def load_scenario(source: Source, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario, or raise ``InputError``.

    ``source`` is a path, a shipped name such as ``"paper"``, a dictionary of keys, or another
    scenario. ``overrides`` has dotted keys, as in ``{"sensors.count": 3}``; ``None`` removes one.
    """
    return load_setup(source, overrides).scenario


def load_missions(path: Path) -> list[Result]:
    """The mission of a result file, or all those of a bag, oldest first."""
    if not is_bag(path):
        return [load_result(path)]
    from cscp_ros.bag_missions import missions_in_bag  # It needs the bag libraries.

    return missions_in_bag(path)
