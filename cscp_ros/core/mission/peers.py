"""What the mission loop talks to: plain objects in one process, ROS clients in the coordinator.

Any of their methods may raise ``MissionError`` or ``MissionCancelledError``, which ends it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.field.model import Update
from cscp_ros.core.mission.record import SensorData
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route


@dataclass(frozen=True, eq=False)
class Fleet:
    """Where the sensors are (sensors, 2) at ``time``, and which of them can be sent."""

    time: float
    positions: Floats
    available: Mask

    def without(self, sensors: Sequence[int]) -> "Fleet":
        """With those left where they are, unless that leaves none to send."""
        available = self.available.copy()
        available[list(sensors)] = False
        return Fleet(self.time, self.positions, available) if available.any() else self


class MethodPeer(Protocol):
    """The estimator, the placer and the planner. None keeps any state of the mission."""

    async def predict(self, belief: Any, time: float) -> Any:
        """As ``FieldModel.predict``."""

    async def update(self, belief: Any, data: SensorData, gate: float) -> Update:
        """As ``FieldModel.update``, to the data's time and round."""

    async def place(self, belief: Any, plan: Plan, fleet: Fleet, barred: Floats) -> Sequence[Route]:
        """A leg for each sensor: a flight, or a site not ``barred``; empty if unavailable."""

    async def plan(self, belief: Any, start: Floats, goal: Floats, bound_regret: bool) -> Plan:
        """The best route that departs at the belief's time."""


class SensorsPeer(Protocol):
    """The sensors, simulated or real."""

    async def roll_call(self) -> SensorData:
        """Round 0: where the sensors are, with no readings."""

    async def fleet(self) -> Fleet:
        """Once at least one can be sent. Raises ``SensorsSpentError`` if none ever will."""

    async def measure(self, index: int, time: float, legs: Sequence[Route]) -> SensorData:
        """Follow ``legs`` until ``time``, or as long as it takes. No reading is given twice."""


class ActorPeer(Protocol):
    """The robot that must cross."""

    @property
    def position(self) -> Floats:
        """Where the next route must begin."""

    def advance(self, route: Route, time: float) -> Route:
        """The points reached from the last call until ``time``, while ``route`` was in force."""
