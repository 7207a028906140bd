"""The route of least exposure, for each of a batch of states."""

import math
from functools import lru_cache, partial
from itertools import compress

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.errors import MissionError
from cscp_ros.core.routes.grid.bounds import HEADROOM, Bounds, edge_costs_along, most_moves, tighten
from cscp_ros.core.routes.grid.dense_sweep import STEP_COST, dense_sweep
from cscp_ros.core.routes.grid.graph import BatchGraph
from cscp_ros.core.routes.grid.journey import Journey
from cscp_ros.core.routes.grid.sweep import sweep
from cscp_ros.core.routes.grid.terrain import Terrain

# Larger batches fall out of the processor's cache.
NUMBERS_IN_A_BATCH = 60_000
# Up to this many (vertex, step), bounds cost more than they save.
TOO_SMALL_TO_BOUND = 1_000_000

Found = tuple[Floats, list[Indices]]  # For each state, a figure and a route's vertices.


class Router:
    """Minimises ``δ Σ max(forecast, floor)``. It caches what the grid fixes, and nothing else."""

    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self.journey = lru_cache(maxsize=2)(partial(Journey, terrain.grid))
        self._graph = lru_cache(maxsize=4)(partial(BatchGraph, terrain.grid))

    def costs(self, states: Floats, route: Floats) -> Floats:
        """What the router would charge for ``route`` in each of ``states`` (count, N)."""
        size = max(10 * NUMBERS_IN_A_BATCH // (len(route) * states.shape[1]), 1)
        sums = [
            edge_costs_along(self._terrain, states[first : first + size], route[:, None]).sum(
                axis=0
            )
            for first in range(0, len(states), size)
        ]
        return self._terrain.grid.spacing * np.concatenate(sums)

    def best(self, states: Floats, start: int, goal: int) -> Found:
        """The least cost and its route's vertices, for each of ``states`` (count, N)."""
        if start == goal:
            return np.zeros(len(states)), [np.array([start])] * len(states)
        journey = self.journey(start, goal)
        search = self._still if self._terrain.move.is_still else self._changing
        size = self._batch_size(journey)
        found = [search(states[i : i + size], journey) for i in range(0, len(states), size)]
        costs = np.concatenate([costs for costs, _ in found])
        return self._terrain.grid.spacing * costs, [r for _, routes in found for r in routes]

    def regrets(self, states: Floats, route: Floats, keep: int) -> Found:
        """The regret of ``route`` in each state, and the route that is best there.

        The ``keep`` largest are exact. Any other may be given as 0, with ``route`` itself: on a
        fine grid, showing that no route is much better takes less than finding the best.
        """
        grid, ours = self._terrain.grid, self.costs(states, route)
        start, goal = grid.nearest(route[0]), grid.nearest(route[-1])
        journey = self.journey(start, goal)
        if self._terrain.move.is_still or self._batch_size(journey) > 1:
            least, routes = self.best(states, start, goal)
            return ours / least - 1, routes
        regrets = np.zeros(len(states))
        routes = [np.array([grid.nearest(point) for point in route])] * len(states)
        for draw, cost in enumerate(ours / grid.spacing):
            to_beat = np.sort(regrets)[-min(keep, len(states))]
            least, better = self._changing(states[[draw]], journey, cost / (1 + to_beat))
            if len(better[0]) > 1:
                regrets[draw], routes[draw] = cost / least[0] - 1, better[0]
        return regrets, routes

    def _batch_size(self, journey: Journey) -> int:
        terrain = self._terrain
        each = max(terrain.grid.size, terrain.field.basis.size * journey.fewest_moves // 10)
        return max(NUMBERS_IN_A_BATCH // each, 1)

    def _still(self, states: Floats, journey: Journey) -> Found:
        field = self._terrain.field
        edge_costs = np.fmax(field.offset + self._terrain.raster.combine(states), field.floor)
        to_go, walks = self._graph(len(states)).cheapest(edge_costs, journey.start, journey.goal)
        lengths = (walks != journey.goal).sum(axis=0)
        return to_go[:, journey.start], [walks[: n + 1, i] for i, n in enumerate(lengths)]

    def _changing(self, states: Floats, journey: Journey, below: float = math.inf) -> Found:
        """Where no route costs less than ``below``, the one given has a single vertex."""
        # An unstable field may overflow at steps that no good route reaches.
        with np.errstate(over="ignore", invalid="ignore"):
            terrain, ceilings = self._terrain, self._ceilings(states, journey, below)
            horizon = most_moves(terrain, journey, ceilings)
            if len(states) == 1 and horizon * (terrain.grid.size + STEP_COST) <= TOO_SMALL_TO_BOUND:
                to_go = terrain.field.floor * journey.moves_to_goal[None]
                return self._densely(states, journey, Bounds(ceilings, horizon, to_go), below)

            graph = self._graph(len(states))
            bounds = tighten(terrain, graph, journey, states, ceilings)
            found = sweep(terrain, graph, journey, states, bounds)
            # Where rounding swamps the bounds' headroom, the dense sweep still finds a route.
            if found and all(len(r) > 1 for r in compress(found[1], bounds.ceilings < below)):
                return found
            return self._densely(states, journey, bounds, below)

    def _ceilings(self, states: Floats, journey: Journey, below: float) -> Floats:
        shortest = self._terrain.grid.points[journey.shortest_route[:, None]]
        ceilings = HEADROOM * edge_costs_along(self._terrain, states, shortest).sum(axis=0)
        if not ceilings.max() < 1e300:
            raise MissionError("the forecast along the route overflows: field.dynamics is unstable")
        return np.minimum(ceilings, below)

    def _densely(self, states: Floats, journey: Journey, bounds: Bounds, below: float) -> Found:
        horizon = max(bounds.horizon, journey.fewest_moves)
        found = [
            dense_sweep(self._terrain, journey, state, to_go, horizon, below)
            for state, to_go in zip(states, bounds.to_go, strict=True)
        ]
        return np.array([cost for cost, _ in found]), [route for _, route in found]
