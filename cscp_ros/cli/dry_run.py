"""What `cscp fit --dry-run` prints: how each column was read, and the first readings."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from cscp_ros.formats.readings.log import Log
from cscp_ros.formats.readings.table import tidy
from cscp_ros.formats.readings.times import iso_date

SHOWN_READINGS = 5
WIDEST_CELL = 32


def account(log: Log) -> Iterator[str]:
    for file, columns in groupby(log.columns, lambda column: column.file):
        yield file
        rows = [(each.name, each.role or "not used", *each.first_cells) for each in columns]
        yield from _aligned([("column", "read as", "first cells"), *rows])
        yield ""
    yield f"{len(log.values):,} readings; the earliest, the latest, and their range:"
    header = ("time", *(("longitude", "latitude") if log.geographic else ("x", "y")), "value")
    table = [(t, *p, v) for t, p, v in zip(*_ends(log), strict=True)]
    table += [
        (extreme(log.times), *map(extreme, log.positions.T), extreme(log.values))
        for extreme in (min, max)
    ]
    labels = [""] * (len(table) - 3) + ["last", "least", "most"]
    rows = [
        (label, _time(log, time), *(f"{number:.10g}" for number in numbers))
        for label, (time, *numbers) in zip(labels, table, strict=True)
    ]
    yield from _aligned([("", *header), *rows])


def _ends(log: Log) -> list[Sequence]:
    rows = [*range(min(SHOWN_READINGS, len(log.values) - 1)), -1]
    return [each[rows].tolist() for each in (log.times, log.positions, log.values)]


def _time(log: Log, seconds: float) -> str:
    return iso_date(seconds) if log.dated else f"{seconds:.10g} s" if log.timed else "none"


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    shown = [["".join(filter(str.isprintable, tidy(c)))[:WIDEST_CELL] for c in r] for r in rows]
    widths = [max(len(row[i]) for row in shown if row[i:]) for i in range(max(map(len, shown)))]
    for row in shown:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
