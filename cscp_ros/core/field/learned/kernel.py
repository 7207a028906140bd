"""The covariance of a field between events. An event is a row ``[x, y, time]``."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats

# Entries worked on at a time: few enough to stay in the processor's cache.
_BLOCK = 40_000


@dataclass(frozen=True)
class Kernel:
    """A Matérn covariance that may drift with a wind and fade.

    At ``r`` lengths apart the correlation is ``(1 + (1 − roughness) r) exp(−r)``: Matérn 3/2 at a
    ``roughness`` of 0, and Matérn 1/2 at 1. ``stretch`` is the log of how much the field is drawn
    out along the x axis, and along the diagonal. A share ``persistence`` of the variance stands
    still. The rest drifts with ``wind`` [m/s], and for it ``memory`` seconds count as one length.
    ``nugget`` is the variance of a reading's noise beyond what is known of it.
    """

    variance: float
    length: float
    roughness: float = 0.0
    stretch: tuple[float, float] = (0.0, 0.0)
    nugget: float = 0.0
    memory: float = math.inf
    wind: tuple[float, float] = (0.0, 0.0)
    persistence: float = 0.0

    @property
    def is_still(self) -> bool:
        return self.memory == math.inf

    def parts(self) -> list[tuple[float, Floats]]:
        """The variance of each part, and the matrix that takes events to its lengths.

        The part that stands still comes first, and its matrix has two rows; the other's has three.
        """
        along, diagonal = self.stretch
        size = math.hypot(along, diagonal)
        shear = np.array([[along, diagonal], [diagonal, -along]]) / (size or 1.0)
        space = (math.cosh(size) * np.eye(2) - math.sinh(size) * shear) / self.length
        still = np.column_stack([space, np.zeros(2)])
        if self.is_still:
            return [(self.variance, still)]
        drifting = np.vstack(
            [np.column_stack([space, -space @ self.wind]), [0, 0, 1 / self.memory]]
        )
        kept = self.persistence * self.variance
        return [(kept, still), (self.variance - kept, drifting)]

    def between(self, first: Floats, second: Floats) -> Floats:
        """Of events (..., n, 3) with events (..., m, 3); (..., n, m), in single precision."""
        total = np.zeros((*first.shape[:-1], second.shape[-2]), dtype=np.float32)
        for variance, matrix in self.parts():
            self._add(total, variance, matrix, first, second)
        return total

    def over_time(self, points: Floats, times: Floats, second: Floats) -> Iterator[Floats]:
        """``between`` for ``points`` (n, 2) at each of ``times``; the still part is found once."""
        still, *drifting = self.parts()
        common = np.zeros((len(points), len(second)), dtype=np.float32)
        self._add(common, *still, events_at(points, 0.0), second)
        for time in times:
            total = common.copy()
            for part in drifting:
                self._add(total, *part, events_at(points, time), second)
            yield total

    def _add(
        self, total: Floats, variance: float, matrix: Floats, first: Floats, second: Floats
    ) -> None:
        if not total.size:
            return
        origin = second.reshape(-1, 3)[0]  # Single precision cannot hold UTM or Unix time.
        ours, theirs = (in_lengths(matrix, events - origin) for events in (first, second))
        step = max(1, _BLOCK * len(total) // total.size)
        for start in range(0, len(total), step):
            rows = slice(start, start + step)
            apart = _distances(ours[:, rows], theirs if second.ndim == 2 else theirs[:, rows])
            total[rows] += self._matern(apart, variance)

    def _matern(self, apart: Floats, variance: float) -> Floats:
        """Overwrites ``apart``."""
        decay = np.exp(-apart.clip(0, 40, out=apart))  # Subnormal numbers are slow.
        apart *= float(variance * (1 - self.roughness))
        apart += float(variance)
        apart *= decay
        return apart

    def spectrum(self, wavenumbers: Floats) -> Floats:
        """The share of variance for each unit of wavenumber [1/length], in three dimensions."""
        inverse = 1 / (1 + wavenumbers**2)
        mixture = self.roughness + 4 * (1 - self.roughness) * inverse
        return 4 / math.pi * (wavenumbers * inverse) ** 2 * mixture


def events_at(points: Floats, times: Floats | float) -> Floats:
    """``points`` (n, 2) at ``times`` (n,), or all at one time; shape (n, 3)."""
    return np.column_stack([points, np.broadcast_to(times, len(points))])


def in_lengths(matrix: Floats, events: Floats) -> Floats:
    """The events' coordinates under one of a kernel's matrices; shape (axes, ...)."""
    return np.ascontiguousarray(np.moveaxis(events @ matrix.T, -1, 0), dtype=np.float32)


def _distances(first: Floats, second: Floats) -> Floats:
    total = np.square(first[0][..., None] - second[0][..., None, :])
    for ours, theirs in zip(first[1:], second[1:], strict=True):
        gaps = ours[..., None] - theirs[..., None, :]
        total += np.square(gaps, out=gaps)
    return np.sqrt(total, out=total)
