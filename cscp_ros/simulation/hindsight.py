"""The route that an actor would take if it knew the whole future of the field."""

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.routes.grid.journey import Journey
from cscp_ros.core.routes.grid.terrain import Terrain
from cscp_ros.simulation.world import World


def best_route_in_hindsight(terrain: Terrain, world: World, journey: Journey) -> Floats:
    """The route of least exposure that departs at time 0, process noise and all.

    A threat below zero counts as none, or the best route would loiter in it.
    """
    grid = terrain.grid
    # The spare last entry stays infinite: it is the one that NO_NEIGHBOUR indexes.
    costs = np.full(grid.size + 1, np.inf)
    costs[journey.start] = 0.0
    least, moves = costs[journey.goal], 0
    came_by = []
    for move in range(1, journey.most_moves + 1):
        if costs.min() >= least:
            break
        before = costs[grid.neighbours]
        came_by.append(before.argmin(axis=1).astype(np.int8))
        time = move * terrain.move_time
        threats = world.truth(time).threats(terrain.field, time)
        frame = threats.on_lattice(grid.xs, grid.ys, np.array([time]), slice(1))
        edge_costs = frame.ravel().clip(min=0)
        costs[:-1] = before.min(axis=1) + edge_costs
        if costs[journey.goal] < least:
            least, moves = costs[journey.goal], move
    backwards = [journey.goal]
    for sides in reversed(came_by[:moves]):
        backwards.append(grid.neighbours[backwards[-1], sides[backwards[-1]]])
    return grid.points[backwards[::-1]]
