"""A route, and what is known of it."""

import math
from dataclasses import dataclass

from cscp_ros.core.routes.route import Route


@dataclass(frozen=True, eq=False)
class Rival:
    """The best route in a ``share`` of the drawn fields, beating the plan's by up to ``regret``."""

    route: Route
    regret: float
    share: float


@dataclass(frozen=True, eq=False)
class Plan:
    """A ``route`` that departs now, and the mean and variance of its cost [threat m].

    No route is better by more than the fraction ``regret_bound``, if that was computed. The
    ``rivals`` come strongest first.
    """

    route: Route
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
