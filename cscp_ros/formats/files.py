"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cscp_ros.core.errors import InputError

MEGABYTE = 2**20


def read_bytes(path: Path, most_bytes: int) -> bytes:
    content = bytearray()
    try:
        with path.open("rb") as file:
            # In pieces, as a pipe has no size to ask for, and one read would allocate the limit.
            while len(content) <= most_bytes and (piece := file.read(MEGABYTE)):
                content += piece
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(content) > most_bytes:
        raise InputError(f"{path}: larger than the limit of {most_bytes // MEGABYTE} MB")
    return bytes(content)


def read_text(path: Path, most_bytes: int) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252.

    Text in another code page is let through garbled, as it is usually only in comments.
    """
    content = read_bytes(path, most_bytes)
    for encoding in wide_encoding(content) or ["utf-8-sig", "cp1252"]:
        try:
            return content.decode(encoding).removesuffix("\x1a")
        except UnicodeDecodeError:
            continue
    if b"\0" in content:
        raise InputError(f"{path}: not a text file")
    return content.decode("cp1252", errors="replace")


def wide_encoding(content: bytes) -> list[str]:
    """UTF-16 or UTF-32, if the first bytes say so; else nothing."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    if b"\0" in content[:2]:
        return ["utf-16-le" if content[0] else "utf-16-be"]
    return []


def check_writable(path: Path) -> None:
    """Refuse an output now, not after the work that would have filled it."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{path}: cannot write in {folder}")


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A temporary name, with the same suffix, that becomes ``path`` if the block succeeds."""
    if path.is_char_device() or path.is_fifo():
        yield path
        return
    check_writable(path)
    path = path.resolve()
    partial = path.with_name(f".{path.stem:.40}.{os.getpid()}.partial{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            if path.exists():
                shutil.copymode(path, partial)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


def write_text(path: Path, text: str) -> None:
    with whole_file(path) as partial:
        partial.write_text(text, encoding="utf-8")
