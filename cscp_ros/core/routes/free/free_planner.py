"""The free planner: a route for a belief, with its cost and, if asked, its regret."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.model import AnyBelief, FieldModel
from cscp_ros.core.routes.free.router import FreeRouter
from cscp_ros.core.routes.free.space import FreeSpace
from cscp_ros.core.routes.plan import Plan, Rival
from cscp_ros.core.routes.regret import MOST_RIVALS, RegretTest
from cscp_ros.core.routes.route import Route
from cscp_ros.core.streams import Stream

# What the search may miss of a draw's best route. docs/routes.md has the measurement.
ALLOWANCE, ALLOWANCE_WITH_WAITS = 0.002, 0.01
# Below this, a rival is our own route with other points.
SAME_ROUTE = 1e-4
# A regret over this, and over three times the target, is far too high.
FAR_TOO_HIGH = 0.25


class FreePlanner:
    """Holds no mission state: equal requests get equal plans.

    Where draws are dear, a ``frugal`` planner takes the fewest that give a bound, for as long as
    that bound is far too high to be of use. The plan at ``last_time`` [s] is the one that a mission
    ends on, so its bound comes from the larger sample that certifies.
    """

    def __init__(
        self,
        field: FieldModel[Any],
        space: FreeSpace,
        regret: RegretTest,
        seed: int,
        frugal: bool = False,
        last_time: float = math.inf,
    ) -> None:
        self._field, self.regret, self._seed, self._last_time = field, regret, seed, last_time
        self._frugal, self._fewest = frugal, replace(regret, draws=1).sample_size(False)
        self.router = FreeRouter(space, field.speed, field.floor)

    def plan(
        self, belief: AnyBelief, start: Floats, goal: Floats, bound_regret: bool = False
    ) -> Plan:
        """The best route on the forecast, departing at the belief's time."""
        route = self.router.best(self._field.forecast(belief), start, goal, belief.time)
        cost = self._field.cost(belief, route)
        plan = Plan(route, cost.mean, cost.variance, cost.variance_floor)
        return self._with_regret(plan, belief) if bound_regret else plan

    def _with_regret(self, plan: Plan, belief: AnyBelief) -> Plan:
        if len(plan.route) <= 2 and plan.route.length <= self.router.negligible:
            return replace(plan, regret_bound=0.0)
        test, generator = self.regret, Stream.REGRET.generator(self._seed, belief.round)

        def sample(certifying: bool) -> tuple[Floats, list[Route]]:
            count = test.sample_size(certifying)
            keep = replace(test, rivals=0).largest_needed(count)
            return self.router.regrets(
                self._field.draws(belief, count, generator), plan.route, keep, self._is_enough
            )

        allowance = ALLOWANCE_WITH_WAITS if plan.route.waits else ALLOWANCE
        certifiable = self._field.can_certify(belief)
        is_last = certifiable and belief.time >= self._last_time
        regrets, routes = sample(certifying=is_last)
        if certifiable and not is_last and test.looks_met(regrets + allowance):
            regrets, routes = sample(certifying=True)
        rivals = tuple(
            Rival(routes[draw], float(regrets[draw]), 1 / len(routes))
            for draw in np.argsort(-regrets, kind="stable")[:MOST_RIVALS]
            if regrets[draw] > SAME_ROUTE
        )
        bound = test.bound(regrets) + allowance if certifiable else None
        return replace(plan, regret_bound=bound, rivals=rivals)

    def _is_enough(self, regrets: Floats) -> bool:
        if not self._frugal or len(regrets) != self._fewest:
            return False
        return bool((regrets > max(FAR_TOO_HIGH, 3 * (self.regret.target or 0))).sum() >= 3)
