"""Pools readings that tell much the same, so that a long mission costs no more than a short one."""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask
from cscp_ros.core.field.learned.kernel import Kernel
from cscp_ros.core.sensing.readings import INDEPENDENT_RATE, Readings

MOST_POOLS, COLUMNS = 512, 8
# Pools taken in at a time, which bounds the memory.
_BATCH = 256


@dataclass(frozen=True, eq=False)
class Pools:
    """Means of readings: ``rows`` (n, COLUMNS) of x, y, time, threat, weight, blur and noise.

    A weight counts independent readings. A blur is the error of taking the pool for a reading at
    one event, as a share of the field's variance. The noise of one of its readings is the next
    column [threat²], plus the last column times the model's own.
    """

    rows: Floats

    @classmethod
    def none(cls) -> "Pools":
        return cls(np.empty((0, COLUMNS)))

    @classmethod
    def each(cls, readings: Readings) -> "Pools":
        """A pool for each reading."""
        ones = np.ones(len(readings))
        given = np.nan * ones if readings.variances is None else readings.variances
        is_given = np.isfinite(given) & (given >= 0)
        places, noise = (readings.points, readings.times), (np.where(is_given, given, 0), ~is_given)
        return cls(np.column_stack([*places, readings.values, ones, 0 * ones, *noise]))

    @classmethod
    def of(cls, readings: Readings, cell: Floats, origin: Floats) -> tuple["Pools", Indices]:
        """A pool for each sensor in each ``cell`` (3,) of space and time; and each reading's."""
        each = cls.each(readings)
        # Rounded first, so that a reading on an edge falls the same way in any unit.
        cells = np.floor(((each.events - origin) / cell).round(6))
        members = _groups(np.column_stack([cells[:, ::-1], readings.sensors]))
        moments = _groups(
            np.column_stack([np.floor(readings.times * INDEPENDENT_RATE), readings.sensors])
        )
        shares = 1 / np.bincount(moments)[moments]
        weights = np.bincount(members, shares)
        rows = np.column_stack([np.bincount(members, shares * c) / weights for c in each.rows.T])
        rows[:, 4] = weights
        return cls(rows), members

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: Mask | Indices | slice) -> "Pools":
        return Pools(self.rows[which])

    @property
    def events(self) -> Floats:
        return self.rows[:, :3]

    @property
    def threats(self) -> Floats:
        return self.rows[:, 3]

    @property
    def weights(self) -> Floats:
        return self.rows[:, 4]

    @property
    def blurs(self) -> Floats:
        return self.rows[:, 5]

    def noise(self, usual: Floats) -> Floats:
        """The variance of a reading in each, where the model's own is ``usual`` (n,)."""
        return self.rows[:, 6] + self.rows[:, 7] * usual

    def joined(self, new: "Pools", kernel: Kernel, recent: float) -> "Pools":
        """Both, in at most ``MOST_POOLS``: those that ``kernel`` finds most alike are merged.

        The last ``recent`` seconds are kept apart from the rest, so that a change can be seen.
        """
        pools = self
        for start in range(0, len(new), _BATCH):
            pools = Pools(np.vstack([pools.rows, new.rows[start : start + _BATCH]]))
            while len(pools) > MOST_POOLS:
                pools = pools._thinned(kernel, recent)
        return pools

    def _thinned(self, kernel: Kernel, recent: float) -> "Pools":
        """Merges the pairs that lose least by it, as in Ward's clustering."""
        unlike = (1 - kernel.between(self.events, self.events) / kernel.variance).clip(min=0)
        ages = (self.events[:, 2].max() - self.events[:, 2]).astype(np.float32)
        freshness = 1 / (1 + ages / recent) ** 2
        worth = np.sqrt(self.weights).astype(np.float32) / (1 + ages / kernel.memory) ** 3
        losses = unlike + 0.05 * np.abs(freshness[:, None] - freshness)
        losses *= worth[:, None] + worth
        np.fill_diagonal(losses, np.inf)

        partners = losses.argmin(axis=1)
        cheapest = np.argsort(losses.min(axis=1), kind="stable")[: len(self) // 2]
        rows, free = self.rows.copy(), np.ones(len(self), dtype=bool)
        dropped: list[int] = []
        for one, other in zip(cheapest, partners[cheapest], strict=True):
            if free[one] and free[other] and len(self) - len(dropped) > MOST_POOLS:
                weight = rows[one, 4] + rows[other, 4]
                share = rows[other, 4] / weight
                rows[one] += share * (rows[other] - rows[one])
                rows[one, 4] = weight
                rows[one, 5] += share * (1 - share) * unlike[one, other]
                free[[one, other]] = False
                dropped.append(other)
        return Pools(np.delete(rows, dropped, axis=0))


def _groups(keys: Floats) -> Indices:
    """Numbers the distinct rows, in their sorted order."""
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()
