"""From a path to readings, or to the points at which estimates are wanted."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.formats.bag.storage import is_bag
from cscp_ros.formats.files import whole_file
from cscp_ros.formats.readings.bag import read_bag
from cscp_ros.formats.readings.columns import Table, lenient, read_table
from cscp_ros.formats.readings.log import Log, Places
from cscp_ros.formats.readings.tabular import Stations, places_in, read_tabular
from cscp_ros.scenario.log_keys import LayoutKeys

ADDED_COLUMNS = ("mean", "std")


def read_log(path: Path, layout: LayoutKeys, prefer_metres: bool = False) -> Log:
    """``prefer_metres`` picks x and y where a table has latitude and longitude too."""
    log = read_bag(path, layout) if is_bag(path) else read_tabular(path, layout, prefer_metres)
    return log.cleaned(layout.missing)


@dataclass(frozen=True, eq=False)
class Points:
    table: Table
    places: Places

    def write(self, path: Path, means: Floats, deviations: Floats) -> None:
        """The user's own cells as they came, and the estimates after them."""
        header, rows = self.table.above.iloc[-1], self.table.rows
        used = [column for column in rows if header[column] or rows[column].any()]
        added = (["" if np.isnan(v) else repr(v) for v in c.tolist()] for c in (means, deviations))
        with whole_file(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
            delimiter = "\t" if path.suffix.lower() == ".tsv" else ","
            writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
            writer.writerow([*header[used], *ADDED_COLUMNS])
            writer.writerows(zip(*(rows[column] for column in used), *added, strict=True))


def read_points(path: Path, layout: LayoutKeys, log: Log, prefer_metres: bool) -> Points:
    """A row may name a station of ``log`` in place of a position."""
    table = lenient(read_table(path, replace(layout, sheet=None), "time"))
    if taken := [name for name in ADDED_COLUMNS if name in table.names]:
        raise table.error(f"it has a column {taken[0]} already, which would be lost; rename it")
    stations = Stations(log.stations, log.geographic) if log.stations else None
    return Points(table, places_in(table, stations, prefer_metres))
