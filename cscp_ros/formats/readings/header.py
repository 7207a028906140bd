"""Finds the table in a file, and the row that names its columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from cscp_ros.core.errors import InputError
from cscp_ros.formats.readings.columns import LINES_IN_A_FILE, Table
from cscp_ros.formats.readings.names import USUAL, named, usual
from cscp_ros.formats.readings.sources import Source
from cscp_ros.formats.readings.table import MOST_CELLS, Sheet, read_sheets, tidy
from cscp_ros.scenario.log_keys import LayoutKeys

MOST_TITLE_ROWS = 100
_FIGURE = re.compile(r"[-+−]?[.,]?\d[-+\d.,:/ ]*(?:[eET][-+\d:.]+)?Z?")


def read_table(source: Source, layout: LayoutKeys, role: str) -> Table:
    """The table whose header has a column for ``role``, or else the most other roles."""
    path, sheets = source.path, read_sheets(source)
    if layout.sheet and sheets[0].delimiter is None:
        names = ", ".join(sheet.name for sheet in sheets)
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == layout.sheet.casefold()]
        if not sheets:
            raise InputError(f"{path}: no sheet {layout.sheet!r} among {names}; see --sheet")
    ranked = [(*_header(sheet, layout, role), sheet) for sheet in sheets]
    best, header, sheet = max(ranked, key=lambda each: each[0])
    if len(rivals := [each.name for score, _, each in ranked if score == best > 0]) > 1:
        raise InputError(f"{path}: the sheets {', '.join(rivals)} are alike; pick one with --sheet")
    cells = sheet.cells
    if _is_data(cells, header):
        figures = [sum(_figures(row)) for row in cells.iloc[: header + 1].to_numpy()]
        first = next(row for row, count in enumerate(figures) if count > 1)
        numbers = pd.DataFrame([[str(column + 1) for column in range(cells.shape[1])]])
        return Table(sheet, layout, numbers, cells.iloc[first:], has_header=False)
    table = Table(sheet, layout, cells.iloc[: header + 1], cells.iloc[header + 1 :])
    if table.rows.empty:
        raise table.error("it has no rows below its header")
    return table


def stacked(tables: Sequence[Table]) -> list[Table]:
    """Tables with one header become one, so that what any of them settles holds for all."""
    if sum(table.rows.size for table in tables) > MOST_CELLS:
        raise tables[0].error(f"with the others it passes the limit of {MOST_CELLS:,} cells")
    alike: dict[tuple[str | None, ...], list[Table]] = {}
    for table in tables:
        alike.setdefault((table.sheet.delimiter, *table.names), []).append(table)
    return [_stack(group) if group[1:] else group[0] for group in alike.values()]


def _stack(tables: list[Table]) -> Table:
    parts = [
        each.rows.set_axis(each.rows.index + i * LINES_IN_A_FILE) for i, each in enumerate(tables)
    ]
    first = tables[0]
    return replace(
        first,
        sheet=replace(first.sheet, path=first.sheet.path.parent.resolve()),
        rows=pd.concat(parts),
        files=tuple(table.sheet.path.name for table in tables),
    )


def _header(sheet: Sheet, layout: LayoutKeys, role: str) -> tuple[int, int]:
    """The score and the place of the row that names the most roles, ``role`` above all."""
    # A column's number may be any row's cell.
    given = {each: name for each in USUAL if not (name := getattr(layout, each) or "").isdigit()}
    scores = []
    for row in sheet.cells.head(MOST_TITLE_ROWS).to_numpy():
        names = [tidy(cell) for cell in row]
        texts = [name for name in names if name and not _FIGURE.fullmatch(name)]
        roles = [each for each in USUAL if named(texts, given.get(each)) or usual(texts, each)]
        filled = sum(map(bool, names))
        # A title may hold the word "time" too, but not among as many cells.
        scores.append((len(roles) + 2 * (role in roles) if filled > 1 else 0, filled))
    header = scores.index(max(scores))
    return scores[header][0], header


def _is_data(cells: pd.DataFrame, row: int) -> bool:
    """Whether it has figures in all the columns where the next rows do."""
    own, *others = map(_figures, cells.iloc[row : row + 6].to_numpy())
    below = [all(column) for column in zip(*others, strict=True)] if others else own
    return sum(below) > 1 and all(mine for mine, theirs in zip(own, below, strict=True) if theirs)


def _figures(row: Sequence[str]) -> list[bool]:
    return [bool(_FIGURE.fullmatch(tidy(cell)[:60])) for cell in row]
