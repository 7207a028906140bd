"""Slow, plain searches to judge the free planner by. They share no code with it.

Walls are tested by Shapely, and routes follow a fine lattice in many directions.
"""

import math

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from cscp_ros.core.arrays import Extent, Floats
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.route import Route


class TrueField:
    """A basis model's floored threat, from ``state`` at time 0. It is exact every ``tick`` [s]."""

    def __init__(self, model: BasisModel, state: Floats, tick: float, until: float) -> None:
        self.model, self.tick, states = model, tick, [state]
        while (len(states) - 2) * tick < until:
            states.append(model.dynamics.over(tick)(states[-1]))
        self._states = np.array(states)

    def frame(self, xs: Floats, ys: Floats, time: float) -> Floats:
        across, up = self._factor(xs, 0), self._factor(ys, 1)
        return self._threat((up * self._state(np.array([time]))) @ across.T)

    def cost(self, route: Route, samples: int = 2000) -> float:
        """By the midpoint rule. The route departs at the field's time 0."""
        lapses = (np.arange(samples) + 0.5) * route.duration / samples
        x, y = route.at(route.times[0] + lapses).T
        sums = (self._factor(x, 0) * self._factor(y, 1) * self._state(lapses)).sum(axis=1)
        return float(self.model.speed * route.duration * self._threat(sums).mean())

    def _state(self, times: Floats) -> Floats:
        whole, part = np.divmod(times / self.tick, 1)
        before, after = self._states[whole.astype(int)], self._states[whole.astype(int) + 1]
        return before + part[:, None] * (after - before)

    def _factor(self, coordinates: Floats, axis: int) -> Floats:
        basis = self.model.basis
        return np.exp(-0.5 * ((coordinates[:, None] - basis.centers[:, axis]) / basis.widths) ** 2)

    def _threat(self, sums: Floats) -> Floats:
        return np.maximum(self.model.unscaled(self.model.offset + sums), self.model.floor)


def wall_shape(obstacles: Obstacles) -> shapely.Geometry:
    rows, columns = np.nonzero(obstacles.blocked)
    xs, ys = (
        [start + obstacles.resolution * (cells + side) for side in (0, 1)]
        for start, cells in zip(obstacles.origin, (columns, rows), strict=True)
    )
    walls = shapely.union_all(shapely.box(xs[0], ys[0], xs[1], ys[1])).simplify(1e-9)
    shapely.prepare(walls)
    return walls


class FineLattice:
    """Points ``spacing`` apart, with moves of up to ``stride`` points on each axis.

    Strides of 3, 5 and 6 give 32, 80 and 96 directions. The start and the goal must be points.
    """

    def __init__(
        self,
        extent: Extent,
        obstacles: Obstacles | None,
        radius: float,
        spacing: float,
        stride: int,
    ) -> None:
        self.spacing = spacing
        self._halves = [
            low + spacing / 2 * np.arange(2 * int((high - low) / spacing + 1e-9) + 1)
            for low, high in (extent[:2], extent[2:])
        ]
        xs, ys = (axis[::2] for axis in self._halves)
        row, column = np.divmod(np.arange(len(xs) * len(ys)), len(xs))
        self.points = np.column_stack([xs[column], ys[row]])
        reach = range(-stride, stride + 1)
        moves = np.array([(i, j) for i in reach for j in reach if math.gcd(i, j) == 1])
        up, across = row[:, None] + moves[:, 0], column[:, None] + moves[:, 1]
        first, move = np.nonzero((up >= 0) & (up < len(ys)) & (across >= 0) & (across < len(xs)))
        second, lengths = (up * len(xs) + across)[first, move], spacing * np.hypot(*moves[move].T)
        if obstacles is not None:
            walls = wall_shape(obstacles)
            nearest = shapely.STRtree(shapely.get_parts(walls)).query_nearest(
                shapely.points(self.points), return_distance=True, all_matches=False
            )
            room = nearest[1] - radius
            clear = (room[first] > 1e-9) & (room[second] > 1e-9)
            unsure = np.flatnonzero(clear & (room[first] + room[second] <= lengths + 1e-9))
            ends = np.stack([self.points[first[unsure]], self.points[second[unsure]]], axis=1)
            clear[unsure] = ~shapely.dwithin(walls, shapely.linestrings(ends), radius + 1e-9)
            first, second, lengths = first[clear], second[clear], lengths[clear]
        self._first, self._second, self._lengths = first, second, lengths
        self._offsets = np.searchsorted(first, np.arange(len(row) + 1))
        self._half = 2 * (row * len(self._halves[0]) + column)
        self._middle = (self._half[first] + self._half[second]) // 2

    def best_drive(self, field: TrueField, start: Floats, goal: Floats) -> Route:
        """The best route with no waits, in a field that changes little during one crossing.

        Each place is priced at the time when a straight drive from the start would reach it.
        """
        xs, ys = self._halves
        lapses = np.hypot(xs - start[0], ys[:, None] - start[1]) / field.model.speed
        early, late = field.frame(xs, ys, 0), field.frame(xs, ys, lapses.max())
        threat = (early + lapses / lapses.max() * (late - early)).ravel()
        at_points = threat[self._half]
        sums = at_points[self._first] + 4 * threat[self._middle] + at_points[self._second]
        size = len(self.points)
        graph = csr_matrix((self._lengths * sums, self._second, self._offsets), shape=(size, size))
        parents = dijkstra(graph, indices=self._node(start), return_predecessors=True)[1]
        nodes = [self._node(goal)]
        while parents[nodes[-1]] >= 0:
            nodes.append(parents[nodes[-1]])
        return Route.at_speed(self.points[nodes[::-1]], 0, field.model.speed)

    def least_cost(self, field: TrueField, start: Floats, goal: Floats, until: float) -> float:
        """By brute force: the cost to go from every point at every time, backwards from ``until``.

        The actor may move or wait. Costs to go are joined linearly between times.
        """
        tick, size = self.spacing / field.model.speed, len(self.points)
        ticks = self._lengths / self.spacing
        later, part = ticks.astype(int) - 1, ticks % 1
        depth, arrival = later.max() + 2, self._node(goal)
        entered, moving = later * size + self._second, np.flatnonzero(np.diff(self._offsets))
        passed = np.rint(ticks / 2).astype(int) * self._halves[0].size * self._halves[1].size
        to_go = np.full((depth, size), 1e9)
        to_go[:, arrival] = 0
        frames = np.array([field.frame(*self._halves, until).ravel()] * (depth + 1))
        for step in reversed(range(int(until / tick))):
            frames = np.vstack([field.frame(*self._halves, step * tick).ravel(), frames[:-1]])
            threats = frames[:, self._half]
            # What is met at a move's end is added to the cost to go from there.
            ends = [
                to_go.take(entered + k * size) + self._lengths / 6 * threats[1 + k :].take(entered)
                for k in (0, 1)
            ]
            before = threats[0, self._first] + 4 * frames.take(passed + self._middle)
            moves = self._lengths / 6 * before + ends[0] + part * (ends[1] - ends[0])
            best = to_go[0] + self.spacing * (threats[0] + threats[1]) / 2
            best[moving] = np.minimum(
                best[moving], np.minimum.reduceat(moves, self._offsets[moving])
            )
            best[arrival] = 0
            to_go = np.vstack([best, to_go[:-1]])
        return float(to_go[0, self._node(start)])

    def _node(self, point: Floats) -> int:
        distances = np.linalg.norm(self.points - point, axis=1)
        assert distances.min() < 1e-6 * self.spacing, f"{point} is not on the lattice"
        return int(distances.argmin())
