"""One variable of a raster file, whatever the file's format."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.sensing.readings import LARGEST_READING

MOST_VALUES = 32_000_000  # Read at once; the file may hold any number.
MOST_LINES = 2_000_000  # Frames, rows or columns.
EPOCH = "seconds since 1970-01-01"
ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Raster:
    """Values at the cell centres ``xs`` and ``ys``, at ``times``. All three rise.

    Places are degrees of longitude and latitude if ``geographic``, and otherwise metres, whatever
    the file's unit. ``crs`` is their coordinate system as pyproj takes it, if the file names one.
    Times are seconds: since 1970 in the CF ``calendar``, if there is one. A still raster has the
    one time 0. No value is read until it is asked for.
    """

    path: Path
    variable: str
    xs: Floats
    ys: Floats
    times: Floats
    crs: str | None
    geographic: bool
    calendar: str | None
    # Which of time, y and x fall in the file, and what reads a block in the file's own order.
    falling: tuple[bool, ...]
    read_block: Callable[[slice, slice, slice], np.ma.MaskedArray]

    @property
    def dated(self) -> bool:
        return self.calendar is not None

    @cached_property
    def values(self) -> Floats:
        """All of them; see ``read``."""
        return self.read()

    def read(self, frames: slice = ALL, rows: slice = ALL, columns: slice = ALL) -> Floats:
        """A block of values, unpacked, with NaN for gaps; shape (frames, rows, columns)."""
        axes = (self.times, self.ys, self.xs)
        wanted = [
            range(len(axis))[part] for axis, part in zip(axes, (frames, rows, columns), strict=True)
        ]
        self.check_size(*map(len, wanted))
        stored = (
            slice(len(axis) - 1 - part[-1], len(axis) - part[0], part.step)
            if falls
            else slice(part[0], part[-1] + 1, part.step)
            for axis, part, falls in zip(axes, wanted, self.falling, strict=True)
        )
        values = np.ma.filled(self.read_block(*stored).astype(float), np.nan)
        values[~(np.abs(values) < LARGEST_READING)] = np.nan
        return np.flip(values, tuple(np.flatnonzero(self.falling)))

    def check_size(self, frames: int, rows: int, columns: int) -> None:
        if frames * rows * columns > MOST_VALUES:
            raise InputError(
                f"{self.path}: {columns:,} × {rows:,} cells in {frames:,} frames are needed, but "
                f"the limit is {MOST_VALUES:,} values; use a smaller area, or coarser cells"
            )

    def seconds(self, text: str, key: str) -> float:
        """The time that ``key`` names: a date, or seconds, from the first frame if it is dated."""
        try:
            return float(text) + (self.times[0] if self.dated else 0)
        except ValueError:
            if not self.dated:
                raise InputError(f"{key} must be seconds, as {self.path} has no dates") from None
        import cftime  # It comes with netCDF4, and only NetCDF has dates.

        try:
            moment = datetime.datetime.fromisoformat(text.upper().replace("Z", "+00:00"))
            offset = moment.utcoffset() or datetime.timedelta()
            wall = cftime.datetime(
                *moment.timetuple()[:6], moment.microsecond, calendar=self.calendar
            )
        except ValueError:
            raise InputError(
                f"{key} must be seconds or a date such as 2024-05-01T12:00Z, not {text!r}"
            ) from None
        return float(cftime.date2num(wall, EPOCH, self.calendar)) - offset.total_seconds()

    def moment(self, seconds: float) -> str:
        """A time in words."""
        if not self.dated:
            return f"{seconds:.10g} s"
        import cftime

        return f"{cftime.num2date(seconds, EPOCH, self.calendar).isoformat()}Z"


def rising(path: Path, name: str, axis: Floats) -> tuple[Floats, bool]:
    """The axis in rising order, and whether it fell."""
    falls = bool(axis[-1] < axis[0])
    axis = axis[::-1] if falls else axis
    if not (np.isfinite(axis).all() and (np.diff(axis) > 0).all()):
        raise InputError(f"{path}: {name} must rise or fall throughout, with no gap or repeat")
    return axis, falls


def check_lines(path: Path, name: str, count: int, least: int = 2) -> None:
    if not least <= count <= MOST_LINES:
        raise InputError(
            f"{path}: {name} has {count:,} values, but needs from {least} to {MOST_LINES:,}"
        )


def choose(path: Path, kind: str, names: Sequence[str], wanted: str | None) -> int:
    """The index of the variable or band that is wanted, or of the only one."""
    if wanted in names:
        return names.index(wanted)
    if wanted is None and len(names) == 1:
        return 0
    listed = ", ".join(names[:20]) + (", …" if len(names) > 20 else "")
    problem = f"has {len(names)} {kind}s" if wanted is None else f"has no {kind} {wanted}"
    raise InputError(f"{path} {problem}; give one of these as the variable: {listed}")
