"""A route, and what is known of it."""

import math
from dataclasses import dataclass

from cscp_ros.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Rival:
    """The best route in a ``share`` of the drawn states, beating the plan's by up to ``regret``."""

    route: Floats
    regret: float
    share: float


@dataclass(frozen=True, eq=False)
class Plan:
    """``route`` (moves + 1, 2) departs now. Its rivals come strongest first."""

    route: Floats
    expected_cost: float
    cost_variance: float
    variance_floor: float
    regret_bound: float | None = None
    rivals: tuple[Rival, ...] = ()

    @property
    def cost_deviation(self) -> float:
        return math.sqrt(self.cost_variance)

    @property
    def risk(self) -> float:
        return self.expected_cost + self.cost_deviation
