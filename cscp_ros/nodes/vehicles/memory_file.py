"""Keeps a sortie's memory on disk, so that a restart forgets neither a hold nor the way home."""

import json
import time
from dataclasses import asdict
from pathlib import Path

from cscp_ros.core.errors import InputError
from cscp_ros.core.flight.sortie import FleetCommand, Memory
from cscp_ros.formats.files import read_text, write_text
from cscp_ros.nodes.base import CscpNode
from cscp_ros.scenario.kinds import FINITE, POINT


class MemoryFile:
    """At the node's parameter `state_file`. With none, nothing is kept."""

    def __init__(self, node: CscpNode) -> None:
        name, self._logger = node.setting("state_file"), node.get_logger()
        self._path = Path(name) if name else None
        self._saved: Memory | None = None

    def load(self) -> Memory | None:
        """``None`` if nothing was saved. One that cannot be read may have held a hold."""
        if self._path is None or not self._path.exists():
            return None
        try:
            saved = json.loads(read_text(self._path, 10_000))
            home = tuple(POINT.parse(saved["home"], "home", Path())) if saved["home"] else None
            began = FINITE.parse(saved["took_off_at"], "took_off_at") - _epoch() if home else None
            return Memory(FleetCommand(saved["command"]), home, began, str(saved["spent"]))
        except (ValueError, KeyError, TypeError):
            self._logger.warning(f"{self._path} is unusable, so the vehicle holds until resumed")
            return Memory(FleetCommand.HOLD)

    def save(self, memory: Memory) -> None:
        if self._path is None or memory == self._saved:
            return
        self._saved, began = memory, memory.took_off_at
        changed = {"command": memory.command.value, "took_off_at": began and began + _epoch()}
        try:
            write_text(self._path, json.dumps(asdict(memory) | changed))
        except InputError as error:
            self._logger.warning(f"a restart would forget the state: {error}")


def _epoch() -> float:
    """The wall time at which the steady clock read 0."""
    return time.time() - time.monotonic()
