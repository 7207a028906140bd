"""What the grid alone says about getting from a start to a goal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.errors import NoRouteError
from cscp_ros.core.routes.grid.grid import NO_NEIGHBOUR, Grid

# A route may double back to let a hazard pass, so its length needs a limit.
LONGEST_DETOUR = 10
LONGEST_ROUTE_AT_LEAST = 1000


@dataclass(frozen=True, eq=False)
class Colour:
    """The reachable ``vertices`` of one colour of the chessboard; every move changes colour.

    ``neighbours`` (4, vertices) are places in the other colour's list, or ``NO_NEIGHBOUR``.
    """

    vertices: Indices
    neighbours: Indices


class Journey:
    def __init__(self, grid: Grid, start: int, goal: int) -> None:
        self._grid, self.start, self.goal = grid, start, goal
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

    @cached_property
    def colours(self) -> tuple[Colour, ...]:
        """Where the actor can be after an even number of moves, and after an odd one."""
        reachable = np.flatnonzero(np.isfinite(self.moves_from_start))
        parts = [reachable[self.moves_from_start[reachable] % 2 == odd] for odd in (0, 1)]
        places = np.full(self._grid.size + 1, NO_NEIGHBOUR)
        for part in parts:
            places[part] = np.arange(len(part))
        return tuple(Colour(part, places[self._grid.neighbours[part].T].copy()) for part in parts)

    def _descend(self, grid: Grid) -> Indices:
        route = [self.start]
        for left in reversed(range(self.fewest_moves)):
            options = grid.neighbours[route[-1]]
            route.append(next(v for v in options if v >= 0 and self.moves_to_goal[v] == left))
        return np.array(route)
