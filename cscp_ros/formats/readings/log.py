"""Readings as a file gives them, and an account of those left out."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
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
    A file that is not ``timed`` has no times, and gets 0. ``assumed_metres`` names the columns
    of x and y if only their names say that they are metres, and ``projection`` is the one that
    the file names for them. ``notes`` tell the user what was assumed or left out.
    """

    path: Path
    times: Floats
    dated: bool
    positions: Floats
    geographic: bool
    _: KW_ONLY
    timed: bool = True
    assumed_metres: tuple[str, str] | None = None
    projection: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def known(self) -> Mask:
        return np.isfinite(self.times) & np.isfinite(self.positions).all(axis=1)


@dataclass(frozen=True)
class Column:
    """How a column, or a bag's field, was read. One that was not used has no ``role``."""

    file: str
    name: str
    role: str
    first_cells: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Log(Places):
    """Readings. ``stations`` has positions by name."""

    values: Floats
    stations: dict[str, Floats] = field(default_factory=dict)
    columns: tuple[Column, ...] = ()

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


def joined(logs: Sequence[Log], path: Path) -> Log:
    """The readings of several files, which must agree on what they hold."""
    first = logs[0]
    for other in logs[1:]:
        for mine, theirs in zip(_traits(first), _traits(other), strict=True):
            if mine != theirs:
                raise InputError(
                    f"{first.path} has {mine}, but {other.path} has {theirs}; give only files "
                    "that belong together"
                )
    if len(logs) == 1:
        return first
    return replace(
        first,
        path=path,
        times=np.concatenate([log.times for log in logs]),
        positions=np.vstack([log.positions for log in logs]),
        values=np.concatenate([log.values for log in logs]),
        notes=tuple(note for log in logs for note in log.notes),
        stations={name: place for log in logs for name, place in log.stations.items()},
        columns=tuple(column for log in logs for column in log.columns),
    )


def _traits(log: Log) -> tuple[str, ...]:
    value = next((each.name for each in log.columns if each.role == "value"), "stations")
    return (
        "dates" if log.dated else "plain seconds" if log.timed else "no times",
        "degrees" if log.geographic else f"metres of {log.projection or 'no named system':.80}",
        f"readings of {value.casefold()!r}",
    )


def _lone_fills(values: Floats) -> list[float]:
    """Those with a wide gap between them and all other readings."""
    others = values[~np.isin(values, FILL_VALUES + FILL_VALUES_IF_ALONE) & (abs(values) < LARGEST)]
    if len(others) < 20:
        return []
    low, high = others.min(), others.max()
    return [v for v in FILL_VALUES_IF_ALONE if not 2 * low - high <= v <= 2 * high - low]
