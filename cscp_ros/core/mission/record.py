"""The record of a mission: its rounds, and how it ended."""

from dataclasses import dataclass, field
from enum import Enum

from cscp_ros.core.arrays import Floats, no_points
from cscp_ros.core.readings import Readings
from cscp_ros.core.routes.plan import Plan


class Status(str, Enum):
    CONVERGED = "converged"
    MAX_ROUNDS = "max_rounds"
    STALLED = "stalled"
    CANCELLED = "cancelled"
    FAILED = "failed"

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True)
class Verdict:
    status: Status
    message: str


@dataclass(frozen=True, eq=False)
class Round:
    """The readings of a round and the plan after them.

    ``gated`` lists the sensors whose reading was set aside; ``driven`` holds the points that a
    moving actor reached during the round.
    """

    readings: Readings
    plan: Plan
    gated: tuple[int, ...] = ()
    driven: Floats = field(default_factory=no_points)
    warnings: tuple[str, ...] = ()

    @property
    def index(self) -> int:
        return self.readings.round

    @property
    def time(self) -> float:
        return self.readings.time

    def __str__(self) -> str:
        plan, came = self.plan, self.readings.came
        line = (
            f"round {self.index:3d}  cost {plan.expected_cost:.5g} ± {plan.cost_deviation:.3g}"
            f"  variance {plan.cost_variance:.3g}"
        )
        if plan.regret_bound is not None:
            line += f"  regret ≤ {plan.regret_bound:.1%}"
        if self.index and not came.all():
            line += f"  ({came.sum()} of {len(came)} readings came)"
        for sensor in self.gated:
            line += (
                f"  (gated the wild reading {self.readings.values[sensor]:g} of sensor {sensor})"
            )
        return line
