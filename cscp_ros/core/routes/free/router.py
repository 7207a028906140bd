"""The free route of least cost in a field, and how far other fields would regret it."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import NoRouteError
from cscp_ros.core.field.threats import Threats
from cscp_ros.core.routes.free.frames import Frames, sample
from cscp_ros.core.routes.free.kernels import Graph, Refinement
from cscp_ros.core.routes.free.roadmap import Roadmap
from cscp_ros.core.routes.free.space import FreeSpace
from cscp_ros.core.routes.route import Route

FEWEST_STEPS = 32  # Of a lattice, along the workspace's longer side.
FEWEST_POINTS, MOST_POINTS = 64, 250  # Of a planned route, but for those that walls add.
# The horizon starts at twice the straight drive, and may grow to the longer of these.
MOST_DRIVES, MOST_PACES = 8, 32
# A wait must save this share of the cost, so that there are few.
WAIT_CHARGE = 5e-4
# In a changing field, doubling a route's length must save this share, or it waits instead.
DRIVING_CHARGE = 0.01
# A draw gets a second look if its regret is this close to those that decide the bound.
CLOSE_CALL = 0.004
GAUSS_NODES = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)


@dataclass(frozen=True)
class Effort:
    """A search's limits: its edges' stride, and the most nodes, samples and (node, slot) pairs."""

    stride: int
    nodes: int
    samples: int
    labels: int
    slots_in_a_frame: int


FOR_THE_PLAN = Effort(stride=3, nodes=40_000, samples=4_000_000, labels=400_000, slots_in_a_frame=2)
FOR_A_DRAW = Effort(stride=2, nodes=20_000, samples=300_000, labels=16_000, slots_in_a_frame=1)


class FreeRouter:
    """Minimises ``speed × ∫ max(threat, floor) dt``. It caches roadmaps, and nothing else."""

    def __init__(self, space: FreeSpace, speed: float, floor: float) -> None:
        self.space, self.speed, self.floor = space, speed, floor
        self.negligible = 1e-9 * self._side  # A distance too short to plan for.
        self._kernels = space.kernels
        self._roadmap = lru_cache(maxsize=8)(partial(Roadmap, space))
        self._check = lru_cache(maxsize=2)(space.check)

    def best(self, threats: Threats, start: Floats, goal: Floats, departure: float) -> Route:
        """The best route in a batch of one field, leaving ``start`` at ``departure`` [s].

        Raises ``NoRouteError`` if none joins the ends.
        """
        ends = np.array([start, goal], dtype=float)
        self._check(*map(tuple, ends))
        distance = math.dist(*ends)
        if distance <= self.negligible:
            return Route.at_speed(ends[: 2 if distance else 1], departure, self.speed)
        graph, pitch = self._graph(threats, ends, FOR_THE_PLAN)
        horizon = 2 * distance
        longest = max(MOST_DRIVES * distance, MOST_PACES * threats.pace * self.speed)
        while True:
            (frames,) = self._frames(threats, departure, horizon, FOR_THE_PLAN, fineness=2)
            rows, latest = self._search(frames, graph, FOR_THE_PLAN)
            longest = max(longest, MOST_DRIVES * _length(rows))
            if math.isinf(threats.pace) or latest < frames.horizon or horizon >= longest:
                break
            horizon = min(3 * frames.horizon, longest)

        if latest > 1.5 * distance and len(frames.values) > 3:
            surcharge = DRIVING_CHARGE * self._kernels.cost(frames, rows) / distance
            frames = replace(frames, surcharge=surcharge)
            rows = self._search(frames, graph, FOR_THE_PLAN)[0]

        coarse, fine = self._spacings(pitch, _length(rows))
        rows = self._refine(frames, rows, coarse, 0.4, 5, WAIT_CHARGE)
        rows = self._refine(frames, rows, fine, 0.2, 7, WAIT_CHARGE)
        return self._route(rows, departure)

    def regrets(self, threats: Threats, route: Route, keep: int) -> tuple[Floats, list[Route]]:
        """For each field, how much more ``route`` costs than the best, as a share; and that best.

        For the ``keep`` largest, the best route is refined as finely as ``route`` was. Any other
        may fall short by a few tenths of a percent.
        """
        departure, kernels = float(route.times[0]), self._kernels
        ours = np.column_stack([(route.times - departure) * self.speed, route.points])
        graph, pitch = self._graph(threats, route.points[[0, -1]], FOR_A_DRAW)
        coarse, fine = self._spacings(pitch, route.length)
        largest, regrets, rivals = [-math.inf] * keep, [], []
        for frames in self._frames(threats, departure, ours[-1, 0] + route.length, FOR_A_DRAW):
            cost = kernels.cost(frames, ours)
            rival = self._refine(frames, self._search(frames, graph, FOR_A_DRAW)[0], coarse, 0.3, 1)
            regret = cost / kernels.cost(frames, rival) - 1
            if regret + CLOSE_CALL > largest[0]:
                # The search may have taken the wrong side of a ridge, so ours is a candidate too.
                near = [self._refine(frames, each, coarse, 0.25, 2) for each in (rival, ours)]
                rival = min(near, key=partial(kernels.cost, frames))
                rival = self._refine(frames, rival, fine, 0.15, 3)
                regret = cost / kernels.cost(frames, rival) - 1
                heapq.heappushpop(largest, regret)
            regrets.append(max(regret, 0.0))
            rivals.append(self._route(rival, departure))
        return np.array(regrets), rivals

    def costs(self, threats: Threats, route: Route) -> Floats:
        """The cost of ``route`` in each field, waits included; shape (count,)."""
        lapses = np.diff(route.times)
        if not lapses.any():
            return np.zeros(threats.count)
        lengths = np.linalg.norm(np.diff(route.points, axis=0), axis=1)
        spans = np.maximum(lengths / threats.detail, lapses / threats.pace)
        pieces = np.ceil(2 * spans).clip(1, 2000).astype(int)
        widths = (lapses / pieces).repeat(pieces)
        times = route.times[0] + (widths.cumsum()[:, None] - widths[:, None] * GAUSS_NODES).ravel()
        values = np.maximum(threats.at(route.at(times), times), self.floor)
        return self.speed * values @ widths.repeat(2) / 2

    @property
    def _side(self) -> float:
        left, right, bottom, top = self.space.extent
        return max(right - left, top - bottom)

    def _shape(self, detail: float, most: float) -> tuple[int, int]:
        """A lattice that resolves ``detail`` if ``most`` points can. Like details share one."""
        left, right, bottom, top = self.space.extent
        pitch = max(
            detail, math.sqrt((right - left) * (top - bottom) / most), self._side / most * 5
        )
        steps = 2 ** (math.ceil(4 * math.log2(max(self._side / pitch, FEWEST_STEPS)) - 0.1) / 4)
        rows, columns = (round(steps * s / self._side) for s in (top - bottom, right - left))
        return max(rows, 4) + 1, max(columns, 4) + 1

    def _graph(self, threats: Threats, ends: Floats, effort: Effort) -> tuple[Graph, float]:
        roadmap = self._roadmap(self._shape(threats.detail, effort.nodes), effort.stride)
        return roadmap.between(*map(tuple, ends)), roadmap.pitch

    def _frames(
        self, threats: Threats, departure: float, horizon: float, effort: Effort, fineness: int = 1
    ) -> Iterator[Frames]:
        """Each field up to ``horizon``. With too many samples, place and then time are coarsened."""
        shape = self._shape(threats.detail / fineness, effort.nodes * fineness**2)
        interval, count = horizon, 1
        if math.isfinite(threats.pace):
            interval = threats.pace * self.speed / fineness
            if horizon / interval * math.prod(shape) > effort.samples / 8:
                shape = self._shape(threats.detail, effort.nodes)
            while horizon / interval * math.prod(shape) > effort.samples:
                interval *= 2
            count += math.ceil(horizon / interval)
            interval = min(interval, horizon)
        times = departure + interval / self.speed * np.arange(count)
        for values in sample(threats, self.space.extent, shape, times):
            yield Frames(values, self.space.extent, interval, self.floor)

    def _search(self, frames: Frames, graph: Graph, effort: Effort) -> tuple[Floats, float]:
        wanted = effort.slots_in_a_frame * (len(frames.values) - 1)
        slots = 1 + min(wanted, max(effort.labels // len(graph.points), 4))
        rows, latest = self._kernels.search(frames, graph, slots)
        if not len(rows):
            ends = graph.points[[graph.start, graph.goal]]
            if not self.space.is_clear(*ends):
                raise NoRouteError("no route joins actor.start to actor.goal")
            rows = np.column_stack([[0, math.dist(*ends)], ends])
        return rows, latest

    def _spacings(self, pitch: float, length: float) -> tuple[float, float]:
        """Between a route's points, as it is refined first and last."""
        fine = max(min(pitch / 2, length / FEWEST_POINTS), length / MOST_POINTS)
        return min(pitch, length / 16), fine

    def _refine(
        self, frames: Frames, rows: Floats, gap: float, step: float, passes: int, charge: float = 0
    ) -> Floats:
        """Points are ``gap`` apart, and first move by ``step`` of that."""
        settings = Refinement(gap, step * gap, charge, self.space.reach, passes)
        return self._kernels.refine(frames, self.space.walls, settings, rows)

    def _route(self, rows: Floats, departure: float) -> Route:
        return Route(rows[:, 1:], departure + rows[:, 0] / self.speed)


def _length(rows: Floats) -> float:
    return float(np.linalg.norm(np.diff(rows[:, 1:], axis=0), axis=1).sum())
