"""A Gaussian process that answers each question from the readings around it."""

import math
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.field.learned.kernel import Kernel, events_at
from cscp_ros.core.field.learned.posterior import JITTER
from cscp_ros.core.field.learned.scales import LinearScale, LogScale, Scale
from cscp_ros.fitting.estimation.samples import Queries, Samples, distinct
from cscp_ros.fitting.kriging.neighbours import NEIGHBOURS, Neighbours
from cscp_ros.scenario.log_keys import KrigingKeys

SEARCHED_AT_ONCE, SOLVED_AT_ONCE = 16_384, 256


@dataclass(frozen=True)
class Process:
    """A field that is Gaussian on ``scale``, with the mean ``level`` there, and ``kernel``.

    In the search for neighbours a second counts as ``pace`` metres.
    """

    scale: Scale
    level: float
    kernel: Kernel
    pace: float

    @classmethod
    def from_keys(cls, keys: KrigingKeys) -> "Process":
        is_log = keys.scale == "log"
        scale = LogScale(keys.unit, max(keys.top or math.inf, keys.unit)) if is_log else None
        kernel = Kernel(
            keys.variance,
            keys.length,
            keys.roughness,
            (keys.stretch[0], keys.stretch[1]),
            keys.nugget,
            keys.memory or math.inf,
            (keys.wind[0], keys.wind[1]),
            keys.persistence,
        )
        return cls(scale or LinearScale(keys.unit), keys.level, kernel, keys.pace)

    def to_keys(self) -> dict[str, object]:
        """Those under `estimate.kriging`."""
        scale, kernel = self.scale, self.kernel
        keys: dict[str, object] = {"scale": self.scale_name, "unit": scale.unit}
        if isinstance(scale, LogScale):
            keys["top"] = scale.top
        keys |= {"level": self.level, "variance": kernel.variance, "nugget": kernel.nugget}
        keys |= {"length": kernel.length, "roughness": kernel.roughness}
        keys["stretch"] = list(kernel.stretch)
        if not kernel.is_still:
            keys |= {"memory": kernel.memory, "wind": list(kernel.wind)}
            keys |= {"persistence": kernel.persistence, "pace": self.pace}
        return keys

    @property
    def scale_name(self) -> str:
        return "log" if isinstance(self.scale, LogScale) else "linear"

    def neighbours(self, samples: Samples, queries: Queries) -> Indices:
        """The rows of ``samples`` for each query, or -1; shape (queries, NEIGHBOURS)."""
        axes = 3
        usable: Indices = np.arange(len(samples))
        if self.kernel.is_still:  # A place's first reading stands for all that follow there.
            axes, usable = 2, np.sort(np.unique(distinct(samples.points)[1], return_index=True)[1])
        search = Neighbours(events_at(samples.points, self.pace * samples.times)[usable, :axes])
        seen, usable = np.searchsorted(usable, queries.seen), np.append(usable, -1)
        # From far in the future all readings would seem equally near.
        latest = samples.times[(queries.seen - 1).clip(min=0)]
        asked = events_at(queries.points, self.pace * latest)[:, :axes]
        rows = np.empty((len(asked), NEIGHBOURS), dtype=np.int32)
        for first in range(0, len(asked), SEARCHED_AT_ONCE):
            some = slice(first, first + SEARCHED_AT_ONCE)
            rows[some] = usable[search.of(asked[some], seen[some])]
        return rows

    def predict(
        self, samples: Samples, queries: Queries, neighbours: Indices | None = None
    ) -> tuple[Floats, Floats]:
        """The mean and the variance of a new reading at each query, in the readings' units."""
        rows = self.neighbours(samples, queries) if neighbours is None else neighbours
        events, asked = (events_at(each.points, each.times) for each in (samples, queries))
        anomalies = self.scale.value(samples.values) - self.level
        means, variances = np.empty((2, len(asked)))
        averages = _Averages(samples.points, anomalies) if self.kernel.is_still else None
        for first in range(0, len(asked), SOLVED_AT_ONCE):
            some = slice(first, first + SOLVED_AT_ONCE)
            around = events[rows[some]] - asked[some, None]
            values = (
                averages.at(rows[some], queries.seen[some]) if averages else anomalies[rows[some]]
            )
            means[some], variances[some] = self._krige(around, values, rows[some] >= 0)
        return self.scale.moments(self.level + means, variances)[:2]

    def _krige(self, around: Floats, values: Floats, exists: np.ndarray) -> tuple[Floats, Floats]:
        """At the origin, from events ``around`` it. The local mean is as unsure as the field."""
        kernel, diagonal = self.kernel, np.arange(NEIGHBOURS)
        around = around * exists[..., None]
        noise = kernel.nugget + JITTER * kernel.variance
        among = (kernel.between(around, around) + kernel.variance).astype(float)
        among[:, diagonal, diagonal] += np.where(exists, noise, 1e15 * kernel.variance)
        cross = kernel.between(around, np.zeros_like(around[:, :1])) + kernel.variance
        weights = np.linalg.solve(among, cross)[..., 0] * exists
        left = 2 * kernel.variance - (weights * cross[..., 0]).sum(axis=1)
        return (weights * values).sum(axis=1), left.clip(min=0) + noise


class _Averages:
    """Running means of the values at each distinct place."""

    def __init__(self, points: Floats, values: Floats) -> None:
        self._starts = distinct(points)[1] * len(values)
        order = np.argsort(self._starts, kind="stable")
        self._keys = self._starts[order] + order
        self._sums = np.append(0, np.cumsum(values[order]))

    def at(self, rows: Indices, seen: Indices) -> Floats:
        """At the places of ``rows`` (n, k), over the first ``seen`` (n,) of all readings."""
        first = np.searchsorted(self._keys, self._starts[rows])
        last = np.searchsorted(self._keys, self._starts[rows] + seen[:, None])
        return (self._sums[last] - self._sums[first]) / (last - first).clip(min=1)
