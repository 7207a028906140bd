"""A way through place and time: the actor's route, or a sensor's flight."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cscp_ros.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Route:
    """``points`` (n, 2) in metres, reached at ``times`` (n,), in seconds of the mission.

    It runs straight and steadily from each point to the next. Times never fall, and a wait is a
    point twice. A route with no points stands for "unknown" or "nowhere".

    >>> route = Route.at_speed([[0, 0], [30, 40]], departure=10, speed=2)
    >>> route.times.tolist(), route.at(22.5).tolist()
    ([10.0, 35.0], [15.0, 20.0])
    """

    points: Floats
    times: Floats

    @classmethod
    def at_speed(cls, points: ArrayLike, departure: float, speed: float) -> "Route":
        """Along ``points`` at ``speed`` [m/s], with no waits."""
        places = np.asarray(points, dtype=float).reshape(-1, 2)
        steps = np.linalg.norm(np.diff(places, axis=0, prepend=places[:1]), axis=1)
        return cls(places, departure + steps.cumsum() / speed)

    @classmethod
    def in_steps(cls, points: Floats, departure: float, step: float) -> "Route":
        """One point every ``step`` seconds, as on the grid."""
        return cls(points, departure + step * np.arange(len(points)))

    @classmethod
    def empty(cls) -> "Route":
        return cls(np.empty((0, 2)), np.empty(0))

    @classmethod
    def joined(cls, parts: Iterable["Route"]) -> "Route":
        """One after another. A point that only repeats the one before, time and all, is dropped."""
        rows = np.vstack([np.empty((0, 3)), *(part.rows() for part in parts)])
        rows = rows[np.diff(rows, axis=0, prepend=np.nan).any(axis=1)]
        return cls(rows[:, 1:], rows[:, 0])

    def __len__(self) -> int:
        return len(self.times)

    @property
    def length(self) -> float:
        """The distance gone [m]."""
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())

    @property
    def duration(self) -> float:
        """From departure to arrival, waits included [s]."""
        return float(self.times[-1] - self.times[0]) if len(self) else 0.0

    @property
    def waits(self) -> list[tuple[Floats, float]]:
        """The place of each wait, and its seconds."""
        still = ~np.diff(self.points, axis=0).any(axis=1)
        edges = np.flatnonzero(np.diff(still, prepend=False, append=False)).reshape(-1, 2)
        spans = [(self.points[a], float(self.times[b] - self.times[a])) for a, b in edges]
        return [(place, seconds) for place, seconds in spans if seconds > 0]

    def rows(self) -> Floats:
        """``[time, x, y]`` for each point."""
        return np.column_stack([self.times, self.points])

    def at(self, times: ArrayLike) -> Floats:
        """The places at ``times``, shape (..., 2). The ends hold before and after."""
        return np.stack([np.interp(times, self.times, axis) for axis in self.points.T], axis=-1)  # type: ignore[arg-type]

    def between(self, start: float, end: float) -> "Route":
        """The part from ``start`` to ``end``, standing at an end where that lies outside."""
        inner = (self.times > start) & (self.times < end)
        times = np.concatenate([[start], self.times[inner], [end] * bool(end > start)])
        return Route(self.at(times), times)
