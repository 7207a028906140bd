"""Threat fields sampled in place and time, as the search and the refinement read them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Extent, Floats
from cscp_ros.core.errors import MissionError
from cscp_ros.core.field.threats import Threats

# A model may share work among the fields of a batch, but each takes memory.
BATCH = 64
# Sums of threats above this could overflow.
GREATEST_THREAT = 1e150
# Of the two-point rule, as shares of an interval.
GAUSS_NODES = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


@dataclass(frozen=True, eq=False)
class Frames:
    """One field: ``values`` (frames, rows, columns) span ``extent``, and the last frame holds.

    Time is kept as a clock in metres: the actor's speed times the seconds since departure. So a
    route's cost is the integral of ``max(threat, floor)`` by its clock, whether it drives or
    waits. Frames are ``interval`` apart on that clock. Each metre driven adds ``surcharge``.
    """

    values: Floats
    extent: Extent
    interval: float
    floor: float
    surcharge: float = 0.0

    @property
    def horizon(self) -> float:
        """The clock of the last frame."""
        return (len(self.values) - 1) * self.interval


def axes(extent: Extent, shape: tuple[int, int]) -> tuple[Floats, Floats]:
    """The xs and ys of a lattice of (rows, columns) that spans ``extent``."""
    return np.linspace(*extent[:2], shape[1]), np.linspace(*extent[2:], shape[0])


def sample(
    threats: Threats, count: int, extent: Extent, shape: tuple[int, int], times: Floats
) -> Iterator[Floats]:
    """The first ``count`` fields in turn, each with shape (times, *shape)."""
    xs, ys = axes(extent, shape)
    for first in range(0, count, BATCH):
        which = slice(first, min(first + BATCH, count))
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.ascontiguousarray(threats.on_lattice(xs, ys, times, which), dtype=float)
        if not -GREATEST_THREAT < values.min() <= values.max() < GREATEST_THREAT:
            if not np.isfinite(values[:, 0]).all():
                raise MissionError("the forecast overflows: the field's model is unstable")
            # An unstable field may overflow at times that no good route reaches.
            values = np.fmax(np.fmin(values, GREATEST_THREAT), -GREATEST_THREAT)
        yield from values
