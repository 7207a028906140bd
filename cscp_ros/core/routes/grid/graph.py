"""Copies of the grid side by side, so that one search serves a batch of states."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.routes.grid.grid import NO_NEIGHBOUR, Grid, adjacency


class BatchGraph:
    """Node ``copy · grid.size + vertex`` is a vertex in one copy of the grid."""

    def __init__(self, grid: Grid, copies: int) -> None:
        self.grid = grid
        self.firsts = grid.size * np.arange(copies)
        shifted = grid.neighbours + self.firsts[:, None, None]
        self.neighbours = np.where(grid.neighbours < 0, NO_NEIGHBOUR, shifted).reshape(-1, 4)
        self._matrix = adjacency(self.neighbours)
        self._degrees = np.diff(self._matrix.indptr)

    def cheapest(self, edge_costs: Floats, start: int, goal: int) -> tuple[Floats, Indices]:
        """Dijkstra's search, where entering a vertex costs ``edge_costs`` (copies, vertices).

        Returns each vertex's cost to go, in that shape, and each copy's best route from
        the start, as a column of vertices that repeats the goal once it is there.
        """
        # The search runs backwards from the goal, so an edge carries the cost of its source.
        self._matrix.data = np.repeat(edge_costs.ravel(), self._degrees)
        goals = self.firsts + goal
        to_go, onward, _ = dijkstra(
            self._matrix, indices=goals, min_only=True, return_predecessors=True
        )
        onward[goals] = goals
        walk = [self.firsts + start]
        while (walk[-1] != goals).any():
            for _ in range(8):  # The test above costs more than a move does.
                walk.append(onward[walk[-1]])
        return to_go.reshape(edge_costs.shape), np.array(walk) - self.firsts
