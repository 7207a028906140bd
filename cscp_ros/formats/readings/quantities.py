"""Keeps a table to one quantity in one unit: by the rows that `--where` picks, or by a refusal."""

import re
import shlex
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from cscp_ros.core.arrays import Floats
from cscp_ros.formats.readings.columns import BLANKS, Table
from cscp_ros.formats.readings.names import listed, plain, station_name

MOST_QUANTITIES = 50
_QUANTITY = re.compile(
    r"(\w+_)?(param(eter)?|pollutant|variable|species|quantity|measurand|metric|analyte|compound"
    r"|characteristic|phenomenon|nuclide|isotope)s?(_?(name|code|id|type))?"
    r"|element|gas|field|(value|sensor|measurement|reading|data)_?type"
)
_UNIT = re.compile(r"(\w+_)?units?(_(of_measure(ment)?|name|code))?|uom|einheit|unité|unidad")


def picked_rows(table: Table) -> tuple[Table, dict[int, str]]:
    """The rows that `--where` allows, and the role of each column that it names."""
    wanted: dict[int, list[str]] = {}
    for condition in table.layout.where:
        name, _, value = condition.partition("=")
        if (column := table.column(name)) is None:
            raise table.lacks(f"the name {name!r}", "--where")
        wanted.setdefault(column, []).append(value)
    rows = table.rows
    for column, values in wanted.items():
        cells = _spelt_alike(rows[column])
        if absent := [value for value in values if not (cells == _spelling(value)).any()]:
            held = listed([*rows[column].unique()])
            raise table.error(f"--where: no {table.names[column]} is {absent[0]!r}; it has {held}")
        rows = rows[cells.isin([*map(_spelling, values)])]
    roles = {column: f"only {listed(values)}" for column, values in wanted.items()}
    return replace(table, rows=rows) if wanted else table, roles


def check_one_quantity(table: Table, taken: set[int], keys: Floats, values: Floats) -> None:
    """``keys`` (rows, 3) hold each row's time and place. Columns ``taken`` have a role already."""
    usable = np.isfinite(values) & np.isfinite(keys).all(axis=1)
    rows, keys, values = table.rows[usable], keys[usable], values[usable]
    free = [column for column in rows if column not in taken]
    for form in (_QUANTITY, _UNIT):
        for column in (c for c in free if form.fullmatch(plain(table.names[c]))):
            kinds = _kinds(rows[column])
            # Under "gas" or "field" there may be readings, not their names.
            if len(kinds) > 1 and not (table.is_numeric(column) and _has_fractions(kinds)):
                raise _mixed(table, column, kinds, "units" if form is _UNIT else "quantities")
    # Under any other name, such a column tells apart rows of one time and place.
    spots = pd.DataFrame(keys)
    repeats = spots.duplicated().sum() if free else 0
    for column in free if repeats > len(rows) / 4 else ():
        cells = rows[column].to_numpy()
        if 1 < len(kinds := _kinds(rows[column])) <= MOST_QUANTITIES and not _has_fractions(kinds):
            parts = spots.assign(kind=cells).duplicated().sum() < repeats / 4
            if parts and _differ(values, cells):
                raise _mixed(table, column, kinds, "quantities")


def _differ(values: Floats, kinds: np.ndarray) -> bool:
    """Whether the middle halves of two kinds' values lie apart, as two like sensors' would not."""
    groups = pd.Series(values).groupby(kinds)
    return bool(
        groups.size().median() > 2 and groups.quantile(0.25).max() > groups.quantile(0.75).min()
    )


def _mixed(table: Table, column: int, kinds: list[str], what: str) -> Exception:
    example = shlex.quote(f"{table.names[column]}={kinds[0]}")
    return table.error(
        f"its column {table.names[column]!r} shows several {what}: {listed(kinds)}. Pick one, as "
        f"with --where {example}; repeat the flag for any that belong together"
    )


def _kinds(cells: pd.Series) -> list[str]:
    kinds = {_spelling(cell): cell.strip() for cell in cells.unique()[:1000]}
    return [cell for spelling, cell in kinds.items() if spelling not in BLANKS]


def _has_fractions(cells: list[str]) -> bool:
    return any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", cell) for cell in cells)


def _spelt_alike(cells: pd.Series) -> pd.Series:
    return cells.map({cell: _spelling(cell) for cell in cells.unique()})


def _spelling(cell: str) -> str:
    """µg/m³ is ug/m3."""
    return re.sub(r"[ ^]", "", unicodedata.normalize("NFKC", station_name(cell))).replace("μ", "u")
