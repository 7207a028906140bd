"""True costs in a yard, by searches that share no code with the planner or the simulator."""

import math
from functools import cached_property, lru_cache
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import map_coordinates
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

Floats = NDArray[np.float64]

STILL_SPACING, MOVING_SPACING = 2.5, 5.0  # Of the lattices [m].
REACH = 3
# The 32 directions, in rows and columns.
MOVES = [
    (up, across)
    for up in range(-REACH, REACH + 1)
    for across in range(-REACH, REACH + 1)
    if math.gcd(up, across) == 1
]
SAMPLE = 0.25  # Between the samples of a route's cost [m].


def scorer(scenario: dict[str, Any]) -> "Scorer":
    """That of a scenario from ``yard``. It remembers its searches."""
    actor = scenario["actor"]
    file = scenario["simulation"]["raster"]["file"]
    return _scorer(file, tuple(actor["start"]), tuple(actor["goal"]), actor["speed"])


class Scorer:
    """A square yard from the origin, with even cells and frames, and nowhere under the floor."""

    def __init__(self, file: str, start: ArrayLike, goal: ArrayLike, speed: float) -> None:
        with netCDF4.Dataset(file) as data:
            self._values, self._times = np.array(data["threat"][:]), np.array(data["time"][:])
            self._side, self._cell = float(data["x"][-1]), float(data["x"][1])
        self._start, self._goal, self._speed = np.array(start), np.array(goal), speed

    def cost(self, path: ArrayLike, times: ArrayLike | None = None) -> float:
        """Speed × ∫ threat dt. With no ``times``, the path is driven at full speed from time 0."""
        points = np.asarray(path, dtype=float)
        clock = _run(points) / self._speed if times is None else np.asarray(times, dtype=float)
        count = max(1, math.ceil((clock[-1] - clock[0]) * self._speed / SAMPLE))
        step = (clock[-1] - clock[0]) / count
        moments = clock[0] + step * (np.arange(count) + 0.5)
        places = np.column_stack([np.interp(moments, clock, axis) for axis in points.T])
        return float(self._speed * step * self._threat(places, moments).sum())

    def straight(self, departure: float = 0.0) -> float:
        """The cost of the straight line."""
        line = np.array([self._start, self._goal])
        return self.cost(line, departure + _run(line) / self._speed)

    def best(self, departure: float = 0.0) -> float:
        """The least cost of any route, in hindsight; in a moving yard, to about a percent."""
        if departure >= self._times[-1]:
            return self._best_when_still
        return float(np.interp(departure, *self._best_by_departure))

    def regret(self, path: ArrayLike, times: ArrayLike | None = None) -> float:
        """How far a route's cost is above the best, as a share of the best."""
        departure = 0.0 if times is None else float(np.asarray(times)[0])
        return self.cost(path, times) / self.best(departure) - 1

    def _threat(self, places: Floats, moments: ArrayLike) -> Floats:
        frames = np.interp(moments, self._times, np.arange(len(self._times)))
        columns, rows = np.moveaxis(places, -1, 0) / self._cell
        if len(self._times) == 1:
            return map_coordinates(self._values[0], [rows, columns], order=1, mode="nearest")
        indices = np.broadcast_arrays(frames, rows, columns)
        return map_coordinates(self._values, indices, order=1, mode="nearest")

    def _lines(self, origins: Floats, ends: Floats, moment: float, samples: int = 6) -> Floats:
        """The costs of straight lines, in the field as it is at ``moment``."""
        shares = (np.arange(samples) + 0.5) / samples
        spans = ends - origins
        places = origins[..., None, :] + shares[:, None] * spans[..., None, :]
        return self._threat(places, moment).mean(axis=-1) * np.linalg.norm(spans, axis=-1)

    def _lattice(self, spacing: float) -> Floats:
        axis = np.linspace(0, self._side, round(self._side / spacing) + 1)
        return np.stack(np.meshgrid(axis, axis), axis=-1)

    def _links(self, end: Floats, nodes: Floats, spacing: float) -> NDArray[np.intp]:
        """The nodes that the exact start or goal is joined to."""
        return np.flatnonzero(np.linalg.norm(nodes - end, axis=1) <= REACH * spacing)

    def _search(self, spacing: float) -> tuple[Floats, Floats, NDArray[np.int32]]:
        """Dijkstra in the last frame: the nodes, each one's cost to the goal, and its next node."""
        lattice = self._lattice(spacing)
        nodes = np.vstack([lattice.reshape(-1, 2), self._start, self._goal])
        index = np.arange(len(nodes) - 2).reshape(lattice.shape[:2])
        padded = np.pad(index, REACH, constant_values=-1)
        pairs = [(index, _shifted(padded, move)) for move in MOVES if move > (0, 0)]
        pairs = [(tail[head >= 0], head[head >= 0]) for tail, head in pairs]
        for end in (len(nodes) - 2, len(nodes) - 1):
            near = self._links(nodes[end], nodes[:-2], spacing)
            pairs.append((np.full(len(near), end), near))
        tails, heads = map(np.concatenate, zip(*pairs, strict=True))
        costs = self._lines(nodes[tails], nodes[heads], self._times[-1], 3) + 1e-12
        graph = coo_matrix((costs, (tails, heads)), (len(nodes), len(nodes))).tocsr()
        return nodes, *dijkstra(graph, False, len(nodes) - 1, return_predecessors=True)

    @cached_property
    def _best_when_still(self) -> float:
        nodes, _, following = self._search(STILL_SPACING)
        walk = [len(nodes) - 2]
        while following[walk[-1]] >= 0:
            walk.append(following[walk[-1]])
        # Even 32 directions cost up to 1.3% too much, which would flatter every regret.
        paths = [nodes[walk]]
        for width in STILL_SPACING * 0.7 ** np.arange(10):
            paths.append(self._relaxed(paths[-1], width))
        return min(self.cost(path, self._times[-1] + _run(path) / self._speed) for path in paths)

    def _relaxed(self, path: Floats, width: float) -> Floats:
        """The best path through gates across this one, which reach ``width`` to either side."""
        run = _run(path)
        stations = np.linspace(0, run[-1], math.ceil(run[-1] / (1.5 * STILL_SPACING)) + 2)
        middles = np.column_stack([np.interp(stations, run, axis) for axis in path.T])
        normals = np.gradient(middles, axis=0)[:, ::-1] * [1, -1]
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        normals[[0, -1]] = 0
        offsets = np.linspace(-width, width, 9)[:, None]
        gates = (middles[:, None] + offsets * normals[:, None]).clip(0, self._side)
        totals, choices = np.zeros(len(offsets)), []
        for costs in self._lines(gates[:-1, :, None], gates[1:, None], self._times[-1], 3):
            choices.append((totals[:, None] + costs).argmin(axis=0))
            totals = (totals[:, None] + costs).min(axis=0)
        chosen = [0]
        for choice in reversed(choices):
            chosen.append(choice[chosen[-1]])
        return gates[np.arange(len(gates)), chosen[::-1]]

    @cached_property
    def _best_by_departure(self) -> tuple[Floats, Floats]:
        """Backwards from the last frame: the cost to go from each node at each tick, with waits."""
        spacing, lattice = MOVING_SPACING, self._lattice(MOVING_SPACING)
        nodes, tick = lattice.reshape(-1, 2), MOVING_SPACING / self._speed
        clock = np.arange(0, self._times[-1] + tick, tick)
        inner = (slice(REACH, -REACH),) * 2
        far = 1e30  # Not infinite, as it is interpolated.
        to_go = np.full((len(clock) + 2 * REACH, *(np.array(lattice.shape[:2]) + 2 * REACH)), far)
        to_go[len(clock) - 1 :, inner[0], inner[1]] = self._search(spacing)[1][:-2].reshape(
            lattice.shape[:2]
        )
        # A line's cost is linear in the field, so those in the frames give all between.
        moves = {
            move: np.array(
                [self._lines(lattice, lattice + spacing * np.flip(move), t, 4) for t in self._times]
            )
            for move in MOVES
        }
        moves[0, 0] = np.array([spacing * self._threat(lattice, t) for t in self._times])
        first, last = (self._links(end, nodes, spacing) for end in (self._start, self._goal))
        lead_in = np.linalg.norm(nodes[first] - self._start, axis=1) / spacing
        frame_seconds, best = self._times[1], np.full(len(clock), self._best_when_still)
        for now in reversed(range(len(clock) - 1)):
            least = np.full(lattice.shape[:2], far)
            least.flat[last] = self._lines(nodes[last], self._goal, clock[now] + tick)
            for move, costs in moves.items():
                ticks = math.hypot(*move) or 1
                cost = _between(costs, (clock[now] + tick * ticks / 2) / frame_seconds)
                np.minimum(least, cost + _between(_shifted(to_go, move), now + ticks), out=least)
            to_go[now][inner] = least
            ahead = _shifted(to_go, (0, 0))[now : now + REACH + 2].reshape(REACH + 2, -1)[:, first]
            rest = map_coordinates(ahead, [lead_in, np.arange(len(first))], order=1)
            best[now] = (self._lines(self._start, nodes[first], clock[now] + tick) + rest).min()
        return clock, best


_scorer = lru_cache(maxsize=512)(Scorer)


def _run(points: Floats) -> Floats:
    """The distance to each point, along the path."""
    return np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1).cumsum()


def _shifted(padded: NDArray[Any], move: tuple[int, int]) -> NDArray[Any]:
    """What lies one move from each node, in an array with a margin of ``REACH``."""
    (up, across), (rows, columns) = move, padded.shape[-2:]
    return padded[..., REACH + up : rows - REACH + up, REACH + across : columns - REACH + across]


def _between(layers: Floats, position: float) -> Floats:
    below = min(int(position), len(layers) - 2)
    share = min(position - below, 1)
    return (1 - share) * layers[below] + share * layers[below + 1]
