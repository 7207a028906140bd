"""A file of readings as cells of text, whatever its encoding and delimiter."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import charset_normalizer
import openpyxl
import pandas as pd

from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import MEGABYTE, wide_encoding
from cscp_ros.formats.readings.records import SAFECAST, Rows, is_json, json_rows, safecast_rows
from cscp_ros.formats.readings.sources import MOST_BYTES, Source

MOST_CELLS = 50_000_000
SAMPLED_LINES = 300
DELIMITERS = "\t;|, "
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file",
    b"PAR1": "a Parquet file",
    b"ARROW1": "an Arrow file",
    b"SQLite format 3": "an SQLite database or a GeoPackage",
    b"\0\0\x27\x0a": "a shapefile",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"%PDF": "a PDF document",
    b"GRIB": "a GRIB file",
    b"MATLAB": "a MATLAB file",
    b"<?xml": "XML, such as KML or GPX",
}


@dataclass(frozen=True, eq=False)
class Sheet:
    """``cells`` is indexed by line number, and has no empty rows. A workbook has no delimiter.

    ``value`` names the column of readings, in a format that fixes it.
    """

    path: Path
    name: str
    cells: pd.DataFrame
    delimiter: str | None
    value: str | None = None


def read_sheets(source: Source) -> list[Sheet]:
    """Those that hold anything. The kind of file is told by its content."""
    path, content = source.path, source.content
    for magic, name in OTHER_FORMATS.items():
        if content.startswith(magic):
            raise InputError(f"{path}: {name}; save its readings as .csv or .xlsx")
    if content.startswith(b"PK\x03\x04"):
        sheets = _workbook(path, content)
    else:
        sheets = [_text_sheet(path, _decode(path, content))]
    sheets = [sheet for sheet in sheets if not sheet.cells.empty]
    if not sheets:
        raise InputError(f"{path}: it is empty")
    return sheets


def tidy(text: str) -> str:
    """Without the marks and spaces that cannot be seen, or the ``="…"`` of spreadsheets."""
    text = " ".join(re.sub("[\u200b-\u200f\u2060\ufeff]", "", text).split())
    return re.sub(r"""^(?:=?"(.*)"|'(.*?)'?)$""", r"\1\2", text).strip()


def _decode(path: Path, content: bytes) -> str:
    for encoding in wide_encoding(content) or ["utf-8-sig", *_code_page(content)]:
        try:
            # Zeros are left by loggers that lose power, and by exports of fixed width.
            text = content.decode(encoding).rstrip("\0\x1a")
        except UnicodeDecodeError:
            continue
        if text.count("\0") <= len(text) / 20 and not re.search("[\x01-\x08]", text[:1000]):
            return text.replace("\0", "")
    raise InputError(f"{path}: neither text nor an xlsx workbook")


def _code_page(content: bytes) -> list[str]:
    """Windows-1252, unless whole words lie outside ASCII, as in Cyrillic or Japanese."""
    words = re.findall(rb"[\x80-\xff]{4,}[^\r\n]*", content[:MEGABYTE])
    guess = charset_normalizer.from_bytes(b"\n".join(words[:200])).best() if words else None
    return [*([guess.encoding] if guess else []), "cp1252", "latin-1"]


def _text_sheet(path: Path, text: str) -> Sheet:
    if SAFECAST.search(text[:MEGABYTE]):
        return Sheet(path, "", _frame(safecast_rows(text)), ",", value="cpm")
    if not is_json(text):
        return _delimited(path, text)
    try:
        return Sheet(path, "", _frame(json_rows(text)), ",")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _frame(rows: Rows) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), index=list(rows), dtype=object)


def _delimited(path: Path, text: str) -> Sheet:
    lines = text[:MEGABYTE].splitlines()[:SAMPLED_LINES]
    try:
        delimiter = _delimiter(lines)
        # Only a space before a quote need go at once; a cell is otherwise kept as it is.
        padded = delimiter == " " or bool(re.search(f'[{delimiter}] "\\w', text[:MEGABYTE]))
        too_many = InputError(f"{path}: more than the limit of {MOST_CELLS:,} cells")
        if text.count("\n") + (0 if padded else text.count(delimiter)) > MOST_CELLS:
            raise too_many
        content = text.encode(errors="replace")
        stream = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8")
        widths = Counter(map(len, csv.reader(stream, delimiter=delimiter, skipinitialspace=padded)))
        if max(widths, default=0) * widths.total() > MOST_CELLS:
            raise too_many
        cells = pd.read_csv(
            io.BytesIO(content),
            sep=delimiter,
            names=range(max([1, *widths])),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=padded,
        )
    except (csv.Error, pd.errors.ParserError) as error:
        raise InputError(f"{path}: not a table; is a quote left open? ({error})") from None
    return Sheet(path, "", _without_empty_rows(cells), delimiter)


def _delimiter(lines: list[str]) -> str:
    """The one that splits the most lines alike. Commas lose ties: they may be decimal marks."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0])):
        return declared[1]

    def agreement(delimiter: str) -> int:
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter == " ")
        widths = Counter(map(len, rows))
        return max((count for width, count in widths.items() if width > 1), default=0)

    scores = {delimiter: agreement(delimiter) for delimiter in DELIMITERS}
    best = max(scores.values())
    return next((each for each, score in scores.items() if score > best / 2), ",")


def _workbook(path: Path, content: bytes) -> list[Sheet]:
    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MOST_BYTES:
            raise ValueError(f"unpacked it passes the limit of {MOST_BYTES // MEGABYTE} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which we do not read.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return [Sheet(path, sheet.title, _cells(sheet), None) for sheet in book.worksheets]
    except (zipfile.BadZipFile, ParseError, OSError, KeyError, ValueError) as error:
        raise InputError(f"{path}: not a readable xlsx workbook: {error}") from None


def _cells(worksheet: Any) -> pd.DataFrame:
    worksheet.reset_dimensions()  # Many writers record them wrongly.
    rows, widest = [], 0
    for row in worksheet.iter_rows(values_only=True):
        rows.append([_cell_text(cell) for cell in row])
        widest = max(widest, len(row))
        if widest * len(rows) > MOST_CELLS:
            raise ValueError(f"it has more than the limit of {MOST_CELLS:,} cells")
    padded = [row + [""] * (widest - len(row)) for row in rows]
    return _without_empty_rows(pd.DataFrame(padded, dtype=object))


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        return repr(cell.total_seconds())
    return "" if cell is None else str(cell)


def _without_empty_rows(cells: pd.DataFrame) -> pd.DataFrame:
    cells.index = cells.index + 1
    empty = cells
    for column in cells:
        blanks = [text for text in empty[column].unique() if not text.strip()]
        empty = empty[empty[column].isin(blanks)]
    return cells.drop(empty.index)
