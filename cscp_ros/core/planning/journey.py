"""What the grid alone says about getting from a start to a goal."""

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.errors import NoRouteError
from cscp_ros.core.grid import Grid

# A route may double back to let a hazard pass, so its length needs a limit.
LONGEST_DETOUR = 10
LONGEST_ROUTE_AT_LEAST = 1000


class Journey:
    def __init__(self, grid: Grid, start: int, goal: int) -> None:
        self.start, self.goal = start, goal
        self.moves_from_start: Floats = grid.moves_from(start)
        if np.isinf(self.moves_from_start[goal]):
            ends = " to ".join("({:g}, {:g})".format(*grid.points[end]) for end in (start, goal))
            raise NoRouteError(
                f"no route leads from {ends}: check actor.start, actor.goal and actor.radius, "
                "or try a finer workspace.spacing"
            )
        self.moves_to_goal: Floats = grid.moves_from(goal)
        self.fewest_moves = int(self.moves_to_goal[start])
        self.most_moves = max(LONGEST_DETOUR * self.fewest_moves, LONGEST_ROUTE_AT_LEAST)
        self.shortest_route = self._descend(grid)

    def _descend(self, grid: Grid) -> Indices:
        route = [self.start]
        for left in reversed(range(self.fewest_moves)):
            options = grid.neighbours[route[-1]]
            route.append(next(v for v in options if v >= 0 and self.moves_to_goal[v] == left))
        return np.array(route)
