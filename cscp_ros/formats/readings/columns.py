"""A table with its header found: its columns by role, as numbers, places and names."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings.names import USUAL, listed, named, station_name, usual
from cscp_ros.formats.readings.numbers import decimal_mark, parse_numbers
from cscp_ros.formats.readings.table import Sheet, tidy
from cscp_ros.scenario.log_keys import LayoutKeys

BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "missing"}
LINES_IN_A_FILE = 10**9
SAMPLED_CELLS = 400
MOST_FOOTER_ROWS = 8
_SUMMARY = re.compile(
    r"(grand |sub-?)?totals?|sum(me)?|gesamt|mean|average|avg|median|count|m(in|ax)(imum)?"
)


@dataclass(frozen=True, eq=False)
class Table:
    """``above`` holds the header's row and those before it; with no header, the columns' numbers.

    ``rows`` are indexed by line, plus ``LINES_IN_A_FILE`` for each of ``files`` before theirs.
    """

    sheet: Sheet
    layout: LayoutKeys
    above: pd.DataFrame
    rows: pd.DataFrame
    has_header: bool = True
    files: tuple[str, ...] = ()

    @cached_property
    def names(self) -> list[str]:
        return [tidy(name) for name in self.above.iloc[-1]]

    @cached_property
    def mark(self) -> str | None:
        sample = self.rows.iloc[:: 1 + self.rows.size // 20_000].to_numpy().ravel()
        return decimal_mark(set(sample), self.sheet.delimiter, self.layout.decimal)

    def column(self, given: str | None) -> int | None:
        """The one of that name, or else of that number, counted from 1."""
        if found := named(self.names, given):
            return found[0]
        is_number = given and re.fullmatch("[1-9][0-9]{0,5}", given)
        return int(given) - 1 if given and is_number and int(given) <= len(self.names) else None

    def find(self, role: str) -> int | None:
        """The column that a flag names for ``role``, or the one with a usual name."""
        if given := getattr(self.layout, role):
            return self.column(given)
        found = usual(self.names, role)
        if len(found) > 1 and role != "station":
            names = " and ".join(repr(self.names[each]) for each in found[:3])
            raise self.error(f"{names} could each be the {role}; name one with --{role}")
        return found[0] if found else None

    def lenient(self) -> "Table":
        """For a second file: flags for columns that it lacks give way to the usual names."""

        def has(given: str) -> bool:
            if not self.has_header:
                return True
            return any(named(self.names, part) for part in (given, *given.split(",")))

        absent = {role: None for role in USUAL if not has(getattr(self.layout, role) or "")}
        return replace(self, layout=replace(self.layout, **absent))  # type: ignore[arg-type]

    def line(self, index: int) -> str:
        file, line = divmod(int(index), LINES_IN_A_FILE)
        return f"line {line} of {self.files[file]}" if self.files else f"line {line}"

    def note(self, message: str) -> str:
        return f"{self.sheet.path.name}: {message}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self.sheet.path}: {message}")

    def lacks(self, what: str, flags: str, among: list[int] | None = None) -> InputError:
        if not self.has_header:
            cells = [f"{i}: {tidy(cell)}" for i, cell in enumerate(self.rows.iloc[0], 1)]
            return self.error(
                "it has no header, so give its columns by number, as in --time 1 --lat 2 --lon 3 "
                f"--value 4. No column of {what} is given. Its first row is {listed(cells)}"
            )
        names = [self.names[each] for each in among or self.rows if self.names[each]]
        which = "its columns of numbers, " if among else ""
        return self.error(f"no column of {what} among {which}{listed(names)}; name it with {flags}")

    def sample(self, column: int) -> Counter[str]:
        """Cells from all over the column that are not blank, and how often each came."""
        cells, found = self.rows[column], Counter[str]()
        for cell, count in Counter(cells.iloc[:: 1 + len(cells) // SAMPLED_CELLS | 1]).items():
            if (text := tidy(cell)[:100]).lower() not in BLANKS:
                found[text] += count
        return found

    def is_numeric(self, column: int) -> bool:
        cells = self.rows[column]
        texts = [
            cell for cell in cells.unique()[:SAMPLED_CELLS] if tidy(cell).lower() not in BLANKS
        ]
        some = cells[cells.isin(texts)]
        return bool(np.isfinite(parse_numbers(some, self.mark or ".")).sum() > len(some) / 2)

    def numbers(self, column: int, angles: bool = False) -> Floats:
        with self.naming_the_file():
            return parse_numbers(self.rows[column], self.mark, angles)

    def texts(self, column: int) -> pd.Series:
        cells = self.rows[column]
        return cells.map({cell: station_name(cell) for cell in cells.unique()})

    def without_summaries(self) -> "Table":
        return replace(self, rows=self.rows[~self.summaries]) if self.summaries.any() else self

    @cached_property
    def summaries(self) -> Mask:
        """Which rows, at the foot of each file, hold the totals or averages of the others."""
        file = self.rows.index.to_numpy() // LINES_IN_A_FILE
        found = np.zeros(len(file), dtype=bool)
        for rows in np.split(np.arange(len(file)), 1 + np.flatnonzero(np.diff(file))):
            for row in rows[1:][-MOST_FOOTER_ROWS:]:
                found[row] = self._is_labelled(rows[0], row)
            if 3 < len(rows) < 100_000 and not found[rows].any():
                found[rows[-1]] = self._sums_up(self.rows.iloc[rows])
        return found

    def _is_labelled(self, first: int, row: int) -> bool:
        """A station may be called Max, but then its row is as full as any."""
        cells, usual = ([tidy(cell).lower() for cell in self.rows.iloc[i]] for i in (row, first))
        labels = [i for i, cell in enumerate(cells) if _SUMMARY.fullmatch(cell.rstrip(" :"))]
        emptier = sum(map(bool, cells)) < sum(map(bool, usual))
        return any(
            (emptier or "total" in cells[i] or not usual[i][:1].isalpha())
            and (self.rows[i] == self.rows[i].iloc[row]).sum() <= max(1, len(self.files))
            for i in labels
        )

    def _sums_up(self, rows: pd.DataFrame) -> bool:
        """Whether the last row holds the sums of three columns, or of two and nothing else."""
        sums, last = 0, parse_numbers(rows.iloc[-1], self.mark or ".")
        for column in np.flatnonzero(np.abs(last) > 0):
            # Nearly every table is told by its first rows.
            if (
                np.abs(parse_numbers(rows[column][:3], self.mark or ".")) < abs(last[column])
            ).all():
                total = np.nansum(parse_numbers(rows[column][:-1], self.mark or "."))
                sums += bool(np.isclose(total, last[column], rtol=1e-5, atol=0))
        return sums >= 3 or sums == 2 == np.isfinite(last).sum()

    @contextmanager
    def naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None
