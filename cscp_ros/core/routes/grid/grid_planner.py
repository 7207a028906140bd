"""The grid planner: a route for a belief, with its cost and, if asked, its regret."""

from collections import Counter
from dataclasses import replace

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.routes.grid.router import Router
from cscp_ros.core.routes.grid.terrain import Terrain
from cscp_ros.core.routes.plan import Plan, Rival
from cscp_ros.core.routes.regret import MOST_RIVALS, RegretTest
from cscp_ros.core.routes.route import Route
from cscp_ros.core.streams import Stream

# Below this, a rival is the same cost summed in another order.
ROUNDING = 1e-9


class GridPlanner:
    """Holds no mission state: equal requests get equal plans."""

    def __init__(self, terrain: Terrain, regret: RegretTest, seed: int) -> None:
        self._terrain, self.regret, self._seed = terrain, regret, seed
        self._router = Router(terrain)

    def plan(self, belief: Belief, start: Floats, goal: Floats, bound_regret: bool = False) -> Plan:
        route = self._timed(self.route(belief.mean, start, goal), belief)
        cost = self._terrain.field.cost(belief, route)
        plan = Plan(route, cost.mean, cost.variance, cost.variance_floor)
        return self._with_regret(plan, belief) if bound_regret else plan

    def route(self, state: Floats, start: Floats, goal: Floats) -> Floats:
        """The best route if the state were known to be ``state``."""
        grid = self._terrain.grid
        ends = grid.locate(start, "the start"), grid.locate(goal, "the goal")
        return grid.points[self._router.best(state[None], *ends)[1][0]]

    def _timed(self, points: Floats, belief: Belief) -> Route:
        return Route.in_steps(points, belief.time, self._terrain.move_time)

    def _with_regret(self, plan: Plan, belief: Belief) -> Plan:
        if len(plan.route) == 1:
            return replace(plan, regret_bound=0.0)
        test, generator = self.regret, Stream.REGRET.generator(self._seed, belief.round)
        regrets, routes = self._regrets(plan, belief.draw(test.sample_size(False), generator))
        if test.looks_met(regrets):
            regrets, routes = self._regrets(plan, belief.draw(test.sample_size(True), generator))
        return replace(
            plan, regret_bound=test.bound(regrets), rivals=self._rivals(regrets, routes, belief)
        )

    def _regrets(self, plan: Plan, states: Floats) -> tuple[Floats, list[Indices]]:
        exact = self.regret.largest_needed(len(states))
        regrets, routes = self._router.regrets(states, plan.route.points, exact)
        return np.where(regrets > ROUNDING, regrets, 0.0), routes

    def _rivals(self, regrets: Floats, routes: list[Indices], belief: Belief) -> tuple[Rival, ...]:
        wins = Counter(route.tobytes() for route in routes)
        rivals = []
        for draw in np.argsort(-regrets, kind="stable"):
            if regrets[draw] > 0 and (count := wins.pop(routes[draw].tobytes(), 0)):
                route = self._timed(self._terrain.grid.points[routes[draw]], belief)
                rivals.append(Rival(route, float(regrets[draw]), count / len(routes)))
        return tuple(rivals[:MOST_RIVALS])
