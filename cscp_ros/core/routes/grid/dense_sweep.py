"""The search over every (vertex, step), for small grids and for fields that defeat the bounds."""

import math
from collections.abc import Iterator

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.routes.grid.journey import Journey
from cscp_ros.core.routes.grid.terrain import Terrain

# A step costs this many vertices' worth, however few it has.
STEP_COST = 1500
# Edge costs are computed for several steps at once, as far as they fit the processor's cache.
EDGE_COSTS_IN_A_BLOCK = 100_000
# Past this many, only each stretch's first step is kept, and the rest are computed again.
COSTS_IN_A_STRETCH = 30_000_000
STEPS_BETWEEN_CHECKS = 8


def dense_sweep(
    terrain: Terrain, journey: Journey, state: Floats, to_go: Floats, horizon: int, ceiling: float
) -> tuple[float, Indices]:
    """The least cost and its route, among routes of at most ``horizon`` moves.

    ``to_go`` must never exceed what is still to pay on the best one. If none costs less than
    ``ceiling``, the route is the goal alone.
    """
    colours, arrival = journey.colours, journey.fewest_moves % 2
    goal = int(colours[arrival].vertices.searchsorted(journey.goal))
    bounds = [to_go[colour.vertices] for colour in colours]
    span = max(2 * COSTS_IN_A_STRETCH // terrain.grid.size, math.isqrt(horizon))
    # The spare last cost is where NO_NEIGHBOUR points.
    first = np.append(np.where(colours[0].vertices == journey.start, 0.0, np.inf), np.inf)
    checkpoints, stretch = [(state, first)], [first]

    best, length = ceiling, 0
    for step, forecast, costs in _steps(terrain, journey, state, first, 0, horizon):
        if step % span == 0:
            checkpoints.append((forecast, costs))
            stretch = []
        stretch.append(costs)
        if step % 2 == arrival and costs[goal] < best:
            best, length = float(costs[goal]), step
        due = best < math.inf and step % STEPS_BETWEEN_CHECKS == 0
        if due and (costs[:-1] + bounds[step % 2]).min() >= best:
            break

    held, place, route = len(checkpoints) - 1, goal, [journey.goal]
    for step in reversed(range(length)):
        if step // span != held:
            held = step // span
            stretch = [checkpoints[held][1]]
            again = _steps(terrain, journey, *checkpoints[held], held * span, step)
            stretch += (costs for _, _, costs in again)
        options = colours[(step + 1) % 2].neighbours[:, place]
        place = options[stretch[step % span][options].argmin()]
        route.append(colours[step % 2].vertices[place])
    return best, np.array(route[::-1])


def _steps(
    terrain: Terrain, journey: Journey, state: Floats, costs: Floats, step: int, last: int
) -> Iterator[tuple[int, Floats, Floats]]:
    """Each later step up to ``last``, its forecast, and the least cost of each of its vertices."""
    field = terrain.field
    block = min(max(EDGE_COSTS_IN_A_BLOCK // terrain.grid.size, 1), 63)
    while step < last:
        forecasts = terrain.move.forecasts(state, min(block, last - step))
        edge_costs = terrain.raster.combine(forecasts)
        edge_costs += field.offset
        for state, entering in zip(
            forecasts, np.fmax(edge_costs, field.floor, out=edge_costs), strict=True
        ):
            step += 1
            colour = journey.colours[step % 2]
            options = costs.take(colour.neighbours, mode="wrap")
            costs = np.empty(len(colour.vertices) + 1)
            costs[-1] = np.inf
            np.add(np.minimum.reduce(options), entering.take(colour.vertices), out=costs[:-1])
            yield step, state, costs
