"""A CSV, TSV or xlsx file as cells of text, whatever its encoding and delimiter."""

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
from cscp_ros.formats.files import MEGABYTE, read_bytes, wide_encoding

MOST_BYTES = 256 * MEGABYTE
MOST_CELLS = 50_000_000
SAMPLED_LINES = 300
DELIMITERS = "\t;|, "


@dataclass(frozen=True, eq=False)
class Sheet:
    """``cells`` is indexed by line number, and has no empty rows. A workbook has no delimiter."""

    path: Path
    name: str
    cells: pd.DataFrame
    delimiter: str | None


def read_sheets(path: Path) -> list[Sheet]:
    """Those that hold anything. The kind of file is told by its content."""
    content = read_bytes(path, MOST_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file; save it as .xlsx or .csv")
    if content.startswith(b"PK\x03\x04"):
        sheets = _workbook(path, content)
    else:
        sheets = [_delimited(path, _decode(path, content))]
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


def _delimited(path: Path, text: str) -> Sheet:
    lines = text[:MEGABYTE].splitlines()[:SAMPLED_LINES]
    try:
        delimiter = _delimiter(lines)
        # Only a space before a quote need go at once; a cell is otherwise kept as it is.
        padded = delimiter == " " or bool(re.search(f'[{delimiter}] "\\w', text[:MEGABYTE]))
        rows = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=padded
        )
        widths = Counter(map(len, rows))
        if max(widths, default=0) * widths.total() > MOST_CELLS:
            raise InputError(f"{path}: more than the limit of {MOST_CELLS:,} cells")
        cells = pd.read_csv(
            io.BytesIO(text.encode(errors="replace")),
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
        widths = Counter(map(len, csv.reader(lines, delimiter=delimiter)))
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
