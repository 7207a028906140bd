"""Readings as a file gives them, and an account of those left out."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask
from cscp_ros.core.errors import InputError

# What loggers write for "no reading". 999 and -99 are real readings too often to be among them.
FILL_VALUES = (-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999, -32768)
FILL_VALUES_IF_ALONE = (-99, -99.9, -99.99, 999, 999.9, 999.99, 9999, 9999.9, 65535, 99999, 999999)
LARGEST = 1e20


@dataclass(frozen=True, eq=False)
class Places:
    """``times`` (rows,) and ``positions`` (rows, 2), NaN where the file gives none.

    Times count from 1970 if ``dated``. Positions are longitude and latitude if ``geographic``.
    """

    path: Path
    times: Floats
    dated: bool
    positions: Floats
    geographic: bool

    @property
    def known(self) -> Mask:
        return np.isfinite(self.times) & np.isfinite(self.positions).all(axis=1)


@dataclass(frozen=True, eq=False)
class Log(Places):
    """Readings. ``notes`` tell the user what was left out; ``stations`` has positions by name."""

    values: Floats
    notes: tuple[str, ...] = ()
    stations: dict[str, Floats] = field(default_factory=dict)

    def without(self, faulty: Mask, reason: str) -> "Log":
        if not faulty.any():
            return self
        note = f"{self.path.name}: left out {faulty.sum():,} {reason}"
        return replace(self._take(np.flatnonzero(~faulty)), notes=(*self.notes, note))

    def cleaned(self, missing: list[float]) -> "Log":
        """Only whole readings, in an order that does not depend on the file's."""
        log = self.without(np.isnan(self.values), "with a blank or NA value")
        fills = np.isin(log.values, [*FILL_VALUES, *_lone_fills(log.values), *missing])
        fills |= np.abs(log.values) >= LARGEST
        shown = ", ".join(f"{value:g}" for value in np.unique(log.values[fills])[:5])
        log = log.without(fills, f"with a fill value ({shown})")
        log = log.without(np.isnan(log.times), "with no time")
        log = log.without(~log.known, "with no position")
        at_zero = np.abs(log.positions).sum(axis=1) == 0
        if log.geographic and not (np.abs(log.positions[~at_zero]).max(axis=1) < 5).any():
            log = log.without(at_zero, "at 0°N 0°E, which means no GPS fix")
        if not len(log.values):
            raise InputError("; ".join([f"{self.path}: it holds no usable reading", *log.notes]))
        return log._take(np.lexsort((log.values, *log.positions.T, log.times)))

    def _take(self, rows: Indices) -> "Log":
        return replace(
            self, times=self.times[rows], positions=self.positions[rows], values=self.values[rows]
        )


def _lone_fills(values: Floats) -> list[float]:
    """Those with a wide gap between them and all other readings."""
    others = values[~np.isin(values, FILL_VALUES + FILL_VALUES_IF_ALONE) & (abs(values) < LARGEST)]
    if len(others) < 20:
        return []
    low, high = others.min(), others.max()
    return [v for v in FILL_VALUES_IF_ALONE if not 2 * low - high <= v <= 2 * high - low]
