"""The planner's inner loops: their contract, and the data that they share.

They are compiled from ``src/``. Where no compiler was at hand, ``portable/`` stands in.
Routes here are ``[clock, x, y]`` rows; ``Frames`` defines the clock.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.free.frames import Frames


@dataclass(frozen=True, eq=False)
class Walls:
    """A map's cells as a pyramid. A cell of each level is blocked if any of four below it is."""

    levels: tuple[Mask, ...] = ()
    origin: tuple[float, float] = (0.0, 0.0)
    resolution: float = 1.0

    @classmethod
    def of(cls, obstacles: Obstacles) -> "Walls":
        levels = [np.ascontiguousarray(obstacles.blocked, dtype=bool)]
        while levels[-1].size > 1:
            rows, columns = levels[-1].shape
            even = np.pad(levels[-1], ((0, rows % 2), (0, columns % 2)))
            pairs = even[::2] | even[1::2]
            levels.append(np.ascontiguousarray(pairs[:, ::2] | pairs[:, 1::2]))
        return cls(tuple(levels), obstacles.origin, obstacles.resolution)


@dataclass(frozen=True, eq=False)
class Graph:
    """Straight edges between ``points`` (n, 2), each listed both ways, in compressed rows.

    The threat is read at sites: a lattice of shape ``sites`` that spans the frames, x fastest.
    Each node and the middle of each edge has its nearest. All indices are 32-bit.
    """

    points: Floats
    offsets: Indices
    targets: Indices
    lengths: Floats
    node_sites: Indices
    edge_sites: Indices
    start: int
    goal: int
    sites: tuple[int, int]


@dataclass(frozen=True)
class Refinement:
    """How to refine a route.

    Its points are set ``spacing`` apart and moved sideways by ``step``, which shrinks in each of
    the ``passes``. It stays further than ``reach`` from the walls. A wait must save
    ``wait_charge`` of the route's cost.
    """

    spacing: float
    step: float
    wait_charge: float
    reach: float
    passes: int


class Kernels(Protocol):
    def clear(self, walls: Walls, first: Floats, second: Floats, reach: float) -> Mask:
        """Which segments, with ends of shape (n, 2), stay further than ``reach`` from the walls."""

    def cost(self, frames: Frames, route: Floats) -> float:
        """Of a route, on a bicubic through the frames."""

    def search(self, frames: Frames, graph: Graph, slots: int) -> tuple[Floats, float]:
        """The cheapest route along the graph, and the latest clock that was worth a look.

        Time is cut into ``slots``, of which the last begins at the horizon. Of the ways to a node
        within one slot, the cheapest is kept. The route is empty if there is none.
        """

    def refine(self, frames: Frames, walls: Walls, settings: Refinement, route: Floats) -> Floats:
        """The best route near one that is clear of the walls, with the same ends."""
