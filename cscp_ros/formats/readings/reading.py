"""From a path to readings, or to the points at which estimates are wanted."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.formats.bag.storage import holds_bag
from cscp_ros.formats.files import whole_file
from cscp_ros.formats.rasters import is_raster
from cscp_ros.formats.readings.bag import read_bag
from cscp_ros.formats.readings.columns import Table
from cscp_ros.formats.readings.header import read_table, stacked
from cscp_ros.formats.readings.log import Log, Places, joined
from cscp_ros.formats.readings.raster import holds_raster, read_cells, read_packed_cells
from cscp_ros.formats.readings.sources import read_sources
from cscp_ros.formats.readings.tabular import (
    Stations,
    only_table,
    places_in,
    read_stations,
    read_tabular,
)
from cscp_ros.scenario.log_keys import LayoutKeys

ADDED_COLUMNS = ("mean", "std")


def read_log(path: Path | Sequence[Path], layout: LayoutKeys, prefer_metres: bool = False) -> Log:
    """The usable readings in one or more files, folders, archives or bags, in order of time.

    ``prefer_metres`` picks x and y where a table has latitude and longitude too.
    """
    paths, logs, others = [path] if isinstance(path, Path) else path, [], []
    for each in paths:
        if holds_bag(each):
            logs.append(read_bag(each, layout))
        elif is_raster(each):
            logs.append(read_cells(each, layout.value, each))
        else:
            others.append(each)
    besides = Path(layout.stations) if layout.stations else None
    sources, notes = read_sources(others, besides) if others else ([], [])
    count = len(logs) + len(sources)
    logs += [read_packed_cells(each, layout.value) for each in sources if holds_raster(each)]
    tables = [read_table(each, layout, "time") for each in sources if not holds_raster(each)]
    del sources
    stations = read_stations(layout, prefer_metres) if tables and layout.stations else None
    logs += [read_tabular(table, stations, prefer_metres) for table in stacked(tables)]
    log = joined(logs, paths[0])
    if count > 1 and not log.dated:
        notes.append(f"{log.path.name}: its {count} files have no dates, so they share one clock")
    if not log.timed:
        notes.append(f"{log.path.name}: it has no times, so the field is taken to be still")
    return replace(log, notes=(*notes, *log.notes)).cleaned(layout.missing)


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
    """A row may name a station of ``log`` in place of a position.

    If either has no times, the points are for the moment of the last reading.
    """
    table = only_table(path, layout, "time")
    if taken := [name for name in ADDED_COLUMNS if name in table.names]:
        raise table.error(f"it has a column {taken[0]} already, which would be lost; rename it")
    stations = Stations(log.stations, log.geographic) if log.stations else None
    places = places_in(table.without_summaries(), stations, prefer_metres, log)[0]
    notes = places.notes
    if log.timed and not places.timed:
        notes += (table.note("it has no times, so it gets the estimates for the last reading's"),)
    if not (log.timed and places.timed):
        places = replace(places, times=np.full(len(places.times), log.times[-1]), dated=log.dated)
    rows = np.full((len(table.rows), 3), np.nan)
    rows[~table.summaries] = np.column_stack([places.times, places.positions])
    return Points(table, replace(places, times=rows[:, 0], positions=rows[:, 1:], notes=notes))
