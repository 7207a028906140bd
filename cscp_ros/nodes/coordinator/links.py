"""The coordinator's endpoints and settings, which outlast a mission."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.coordinator.calling import Caller
from cscp_ros.nodes.coordinator.recorder_gate import RecorderGate


@dataclass(frozen=True)
class Links:
    node: CscpNode
    callers: dict[str, Caller]
    configurations: Any
    flight_plans: Any
    pace: Callable[[], float]
    timeout_sec: float
    recorder: RecorderGate | None
