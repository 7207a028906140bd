"""The route of least exposure, for each of a batch of states."""

from functools import lru_cache, partial

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.errors import MissionError
from cscp_ros.core.planning.bounds import HEADROOM, Bounds, most_moves, tighten, tolls_along
from cscp_ros.core.planning.dense_sweep import STEP_COST, dense_sweep
from cscp_ros.core.planning.graph import BatchGraph
from cscp_ros.core.planning.journey import Journey
from cscp_ros.core.planning.sweep import sweep
from cscp_ros.core.terrain import Terrain

# Larger batches fall out of the processor's cache.
NUMBERS_IN_A_BATCH = 60_000
# Up to this many (vertex, step), bounds cost more than they save.
TOO_SMALL_TO_BOUND = 1_000_000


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
            tolls_along(self._terrain, states[first : first + size], route[:, None]).sum(axis=0)
            for first in range(0, len(states), size)
        ]
        return self._terrain.grid.spacing * np.concatenate(sums)

    def best(self, states: Floats, start: int, goal: int) -> tuple[Floats, list[Indices]]:
        """The least cost and its route's vertices, for each of ``states`` (count, N)."""
        if start == goal:
            return np.zeros(len(states)), [np.array([start])] * len(states)
        grid, journey = self._terrain.grid, self.journey(start, goal)
        search = self._still if self._terrain.move.is_still else self._changing
        each = max(grid.size, states.shape[1] * journey.fewest_moves // 10)
        size = max(NUMBERS_IN_A_BATCH // each, 1)
        # An unstable field may overflow at steps that no good route reaches.
        with np.errstate(over="ignore", invalid="ignore"):
            found = [search(states[i : i + size], journey) for i in range(0, len(states), size)]
        costs = np.concatenate([costs for costs, _ in found])
        return grid.spacing * costs, [route for _, routes in found for route in routes]

    def _still(self, states: Floats, journey: Journey) -> tuple[Floats, list[Indices]]:
        field = self._terrain.field
        tolls = np.fmax(field.offset + self._terrain.raster.combine(states), field.floor)
        to_go, walks = self._graph(len(states)).cheapest(tolls, journey.start, journey.goal)
        lengths = (walks != journey.goal).sum(axis=0)
        return to_go[:, journey.start], [walks[: n + 1, i] for i, n in enumerate(lengths)]

    def _changing(self, states: Floats, journey: Journey) -> tuple[Floats, list[Indices]]:
        terrain = self._terrain
        shortest = terrain.grid.points[journey.shortest_route[:, None]]
        ceilings = HEADROOM * tolls_along(terrain, states, shortest).sum(axis=0)
        if not ceilings.max() < 1e300:
            raise MissionError("the forecast along the route overflows: field.dynamics is unstable")

        horizon = most_moves(terrain, journey, ceilings)
        if len(states) == 1 and horizon * (terrain.grid.size + STEP_COST) <= TOO_SMALL_TO_BOUND:
            to_go = terrain.field.floor * journey.moves_to_goal[None]
            return self._densely(states, journey, Bounds(ceilings, horizon, to_go))

        graph = self._graph(len(states))
        bounds = tighten(terrain, graph, journey, states, ceilings)
        found = sweep(terrain, graph, journey, states, bounds)
        # Where rounding swamps the bounds' headroom, the dense sweep still finds a route.
        if found is None or any(len(route) == 1 for route in found[1]):
            return self._densely(states, journey, bounds)
        return found

    def _densely(
        self, states: Floats, journey: Journey, bounds: Bounds
    ) -> tuple[Floats, list[Indices]]:
        found = [
            dense_sweep(self._terrain, journey, state, to_go, bounds.horizon)
            for state, to_go in zip(states, bounds.to_go, strict=True)
        ]
        return np.array([cost for cost, _ in found]), [route for _, route in found]
