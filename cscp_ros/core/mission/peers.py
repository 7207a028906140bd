"""What the mission loop talks to: plain objects in one process, ROS clients in the coordinator."""

from typing import Protocol

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.estimator import Update
from cscp_ros.core.readings import Fleet, Readings
from cscp_ros.core.routes.plan import Plan


class EstimatorPeer(Protocol):
    async def predict(self, belief: Belief, time: float) -> Belief: ...

    async def update(self, belief: Belief, readings: Readings, gate: float) -> Update: ...


class PlacerPeer(Protocol):
    async def place(
        self, belief: Belief, plan: Plan, positions: Floats, occupied: Floats
    ) -> Floats: ...


class PlannerPeer(Protocol):
    async def plan(
        self, belief: Belief, start: Floats, goal: Floats, bound_regret: bool
    ) -> Plan: ...


class SensorsPeer(Protocol):
    @property
    def fleet(self) -> Fleet: ...

    async def roll_call(self) -> Readings:
        """Round 0: where the sensors are, with no values."""

    async def measure(self, index: int, time: float, sites: Floats) -> Readings:
        """Read at ``sites``. The readings carry their true time, which need not be ``time``."""


class ActorPeer(Protocol):
    @property
    def position(self) -> Floats: ...

    def advance(self, route: Floats, time: float) -> Floats:
        """The points reached since the last call, during which ``route`` was in force."""
