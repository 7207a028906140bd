"""One start, goal and departure in a batch of fields: the steps that a route is made in.

Routes here are ``[clock, x, y]`` rows; ``Frames`` defines the clock.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.threats import Threats
from cscp_ros.core.routes.free.frames import Frames, sample
from cscp_ros.core.routes.free.kernels import Graph, Refinement
from cscp_ros.core.routes.free.roadmap import Roadmap
from cscp_ros.core.routes.free.space import FreeSpace
from cscp_ros.core.routes.route import Route

FEWEST_STEPS = 32  # Of a lattice, along the workspace's longer side.
MOST_NODES = 40_000
FEWEST_POINTS, MOST_POINTS = 64, 250  # Of a finished route, but for those that walls add.
# The horizon may grow to the longer of so many times the drive, and so many of the field's paces.
MOST_DRIVES, MOST_PACES = 8, 32
SHORT_HORIZON = 4  # Straight drives.


@dataclass(frozen=True)
class Effort:
    """How hard to search.

    Nodes are ``pitch`` times the field's detail apart, and edges span up to ``stride`` of them.
    A slot of time is a frame long, if that makes no more than ``labels`` (node, slot) pairs.
    """

    pitch: float
    stride: int
    labels: int


QUICK = Effort(pitch=1.41, stride=2, labels=8_000)
CAREFUL = Effort(pitch=1, stride=2, labels=30_000)
THOROUGH = Effort(pitch=1, stride=3, labels=80_000)


@dataclass(frozen=True, eq=False)
class Trip:
    """``ends`` (2, 2) are a start and a goal that some route joins.

    ``roadmap`` takes a shape and a stride.
    """

    space: FreeSpace
    roadmap: Callable[[tuple[int, int], int], Roadmap]
    threats: Threats
    ends: Floats
    departure: float
    speed: float
    floor: float
    _graphs: dict[Effort, Graph] = field(default_factory=dict)

    def frames(
        self, horizon: float, count: int, most: int = 300_000, fineness: int = 1
    ) -> Iterator[Frames]:
        """The first ``count`` fields, up to ``horizon``, in at most ``most`` samples each."""
        shape, interval, frames = self._shape(1 / fineness), horizon, 1
        if math.isfinite(self.threats.pace):
            interval = self.threats.pace * self.speed / fineness
            if horizon / interval * math.prod(shape) > most / 8:
                shape = self._shape(1)
            while interval < horizon and horizon / interval * math.prod(shape) > most:
                interval *= 2
            frames += math.ceil(horizon / interval)
            interval = min(interval, horizon)
        times = self.departure + interval / self.speed * np.arange(frames)
        for values in sample(self.threats, count, self.space.extent, shape, times):
            yield Frames(values, self.space.extent, interval, self.floor)

    def scout(self, horizon: float, count: int) -> list[tuple[Floats, float, float]]:
        """For the first ``count`` fields: a rough route, its cost, and the latest clock looked at.

        The horizon grows, within limits, while the search presses on it. A search cannot see what
        clears up beyond the horizon, so a short one also grows if any route that long could win.
        """
        while True:
            found, longer = [], horizon
            for frames in self.frames(horizon, count):
                rows, latest = self.search(frames, QUICK)
                found.append((rows, self.cost(frames, rows), latest))
                limit = MOST_PACES * self.threats.pace * self.speed
                limit = max(limit, MOST_DRIVES * length_of(rows))
                least = frames.values.min(axis=(1, 2)).clip(min=self.floor).mean() * frames.horizon
                is_short = frames.horizon < SHORT_HORIZON * math.dist(*self.ends)
                in_doubt = latest >= frames.horizon or (is_short and least < found[-1][1])
                if in_doubt and frames.horizon <= 0.9 * limit:
                    longer = max(longer, min(3 * frames.horizon, limit))
            if longer == horizon:
                return found
            horizon = longer

    def search(self, frames: Frames, effort: Effort) -> tuple[Floats, float]:
        """The best route on a roadmap, and the latest clock that was worth a look."""
        if (graph := self._graphs.get(effort)) is None:
            roadmap = self.roadmap(self._shape(effort.pitch), effort.stride)
            graph = self._graphs[effort] = roadmap.between(*map(tuple, self.ends.tolist()))
        slots = min(len(frames.values), max(effort.labels // len(graph.points), 5))
        rows, latest = self.space.kernels.search(frames, graph, slots)
        return rows if len(rows) else self._any_way, latest

    def spacings(self, length: float) -> tuple[float, float]:
        """Between the points of a route of ``length``, as it is refined first and last."""
        pitch = self.space.side / (max(self._shape(1)) - 1)
        fine = max(min(pitch / 2, length / FEWEST_POINTS), length / MOST_POINTS)
        return max(min(pitch, length / 16), fine), fine

    def refine(
        self, frames: Frames, rows: Floats, gap: float, step: float, passes: int, charge: float = 0
    ) -> Floats:
        """Points are set ``gap`` apart, and first move by ``step`` of that."""
        settings = Refinement(gap, step * gap, charge, self.space.reach, passes)
        return self.space.kernels.refine(frames, self.space.walls, settings, rows)

    def cost(self, frames: Frames, rows: Floats) -> float:
        return self.space.kernels.cost(frames, rows)

    def cheapest(self, frames: Frames, routes: list[Floats]) -> Floats:
        """The first of those that tie, whatever the rounding."""
        costs = np.array([self.cost(frames, rows) for rows in routes])
        return routes[np.argmax(costs <= costs.min() * (1 + 1e-9))]

    def route(self, rows: Floats) -> Route:
        return Route(rows[:, 1:], self.departure + rows[:, 0] / self.speed)

    @cached_property
    def _any_way(self) -> Floats:
        """For a space so small or so narrow that the roadmap has no node in it."""
        points = self.ends if self.space.is_clear(*self.ends) else self.space.mesh.way(*self.ends)
        return Route.at_speed(points, 0, 1).rows()

    def _shape(self, coarseness: float) -> tuple[int, int]:
        """A lattice at ``coarseness`` times the detail. Like details share one, and its roadmap."""
        left, right, bottom, top = self.space.extent
        width, height, side = right - left, top - bottom, self.space.side
        finest = max(math.sqrt(width * height / MOST_NODES), 5 * side / MOST_NODES)
        wanted = max(side / max(self.threats.detail, finest), FEWEST_STEPS) / coarseness
        steps = 2 ** (math.ceil(4 * math.log2(wanted) - 0.1) / 4) / side
        return max(round(steps * height), 4) + 1, max(round(steps * width), 4) + 1


def length_of(rows: Floats) -> float:
    return float(np.linalg.norm(np.diff(rows[:, 1:], axis=0), axis=1).sum())
