"""The free route of least cost in a field, and how far other fields would regret it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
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
GAUSS_NODES = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)


@dataclass(frozen=True)
class Effort:
    """A search's limits: its edges' stride, and the most nodes, samples and (node, slot) pairs."""

    stride: int
    nodes: int
    samples: int
    labels: int
    slots_in_a_frame: int


FOR_THE_PLAN = Effort(stride=3, nodes=40_000, samples=8_000_000, labels=400_000, slots_in_a_frame=2)
FOR_A_DRAW = Effort(stride=2, nodes=20_000, samples=300_000, labels=40_000, slots_in_a_frame=1)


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

        length = _length(rows)
        coarse = min(pitch, length / 16)
        fine = max(min(pitch / 2, length / FEWEST_POINTS), length / MOST_POINTS)
        for spacing, step, passes in ((coarse, 0.4, 5), (fine, 0.2, 7)):
            settings = Refinement(spacing, step * spacing, WAIT_CHARGE, self.space.reach, passes)
            rows = self._kernels.refine(frames, self.space.walls, settings, rows)
        return self._route(rows, departure)

    def regrets(self, threats: Threats, route: Route) -> tuple[Floats, list[Route]]:
        """For each field, how much more ``route`` costs than the best, as a share; and that best.

        Each best route is refined off the roadmap as ``route`` was, and the two are costed alike.
        """
        departure, kernels = float(route.times[0]), self._kernels
        ours = np.column_stack([(route.times - departure) * self.speed, route.points])
        graph, pitch = self._graph(threats, route.points[[0, -1]], FOR_A_DRAW)
        spacing = min(pitch, route.length / 16)
        settings = Refinement(spacing, 0.35 * spacing, 0.0, self.space.reach, passes=3)
        horizon = ours[-1, 0] + route.length
        regrets, rivals = [], []
        for frames in self._frames(threats, departure, horizon, FOR_A_DRAW):
            found = self._search(frames, graph, FOR_A_DRAW)[0]
            found = kernels.refine(frames, self.space.walls, settings, found)
            regrets.append(kernels.cost(frames, ours) / kernels.cost(frames, found) - 1)
            rivals.append(self._route(found, departure))
        return np.maximum(regrets, 0.0), rivals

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

    def _route(self, rows: Floats, departure: float) -> Route:
        return Route(rows[:, 1:], departure + rows[:, 0] / self.speed)


def _length(rows: Floats) -> float:
    return float(np.linalg.norm(np.diff(rows[:, 1:], axis=0), axis=1).sum())
