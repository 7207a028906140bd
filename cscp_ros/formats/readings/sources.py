"""The files behind a path: itself, or what a folder or an archive holds."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import MEGABYTE, read_bytes

MOST_BYTES = 256 * MEGABYTE
MOST_FILES = 10_000
MOST_NESTING = 3

_COMPRESSED: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
# Which of the files in a folder or an archive are read.
_DATA = re.compile(
    r"(?!read_?me|licen[cs]e|.*\.map\.nc$).*"
    r"\.(csv|tsv|tab|txt|dat|log|xyz|xlsx|(geo|nd)?jsonl?|nc4?|tiff?|gz|tgz|bz2|xz|zip|tar)",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Source:
    """A file's bytes. If it was ``packed``, ``path`` is only a name for messages."""

    path: Path
    content: bytes
    packed: bool = False


def read_sources(
    paths: Sequence[Path], besides: Path | None = None
) -> tuple[list[Source], list[str]]:
    """The files, and notes on any passed over. In a folder, ``besides`` is not one of them."""
    unpacker = _Unpacker(besides)
    sources = [source for path in paths for source in unpacker.at(path)]
    passed = ", ".join(unpacker.passed_over[:5]) + (", …" if unpacker.passed_over[5:] else "")
    if not sources:
        held = f"only {passed}" if passed else "nothing"
        raise InputError(f"{paths[0]}: no table, raster or bag is in it: it holds {held}")
    return sources, [f"{paths[0].name}: passed over {passed}"] if passed else []


class _Unpacker:
    """One allowance of bytes and of files serves all levels, so nesting gains nothing."""

    def __init__(self, besides: Path | None) -> None:
        self.passed_over: list[str] = []
        self._besides = besides and besides.resolve()
        self._bytes_left, self._files_left = MOST_BYTES, MOST_FILES

    def at(self, path: Path) -> Iterator[Source]:
        files = [path]
        if path.is_dir():
            found = (file for file in path.rglob("*") if file.is_file())
            found = (file for file in found if file.resolve() != self._besides)
            files = sorted(file for file in found if self._wants(path, file.relative_to(path)))
        for file in files:
            yield from self._opened(Source(file, read_bytes(file, MOST_BYTES)), 0)

    def _opened(self, source: Source, depth: int) -> Iterator[Source]:
        self._spend(source.path, len(source.content))
        try:
            members = self._members(source)
            if members is None:
                yield source
                return
            if depth == MOST_NESTING:
                raise InputError(f"{source.path}: archives lie more than {MOST_NESTING} deep")
            for member in members:
                yield from self._opened(member, depth + 1)
        except _DAMAGE as error:
            raise InputError(f"{source.path}: the archive is cut off or damaged: {error}") from None

    def _members(self, source: Source) -> Iterator[Source] | None:
        """``None`` if it is no archive."""
        content = source.content
        for magic, opener in _COMPRESSED.items():
            if content.startswith(magic):
                return iter([self._read(source.path, opener(io.BytesIO(content)))])
        if content[257:262] == b"ustar":
            self._bytes_left += len(content)  # Its members are counted instead.
            return self._tar_members(source)
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not _is_workbook(source):
            return self._zip_members(source)
        return None

    def _zip_members(self, source: Source) -> Iterator[Source]:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            files = (entry for entry in archive.infolist() if not entry.is_dir())
            entries = [entry for entry in files if self._wants(source.path, Path(entry.filename))]
            if sum(entry.file_size for entry in entries) > self._bytes_left:
                raise _too_large(source.path)
            for entry in sorted(entries, key=lambda entry: entry.filename):
                # zipfile cannot stop the other methods at a limit.
                if entry.flag_bits & 1 or entry.compress_type not in (0, zipfile.ZIP_DEFLATED):
                    raise InputError(f"{source.path}: encrypted or unusually packed; unpack it")
                yield self._read(source.path / entry.filename.lstrip("/"), archive.open(entry))

    def _tar_members(self, source: Source) -> Iterator[Source]:
        with tarfile.open(fileobj=io.BytesIO(source.content), mode="r:") as archive:
            for entry in archive:
                if entry.isfile() and self._wants(source.path, Path(entry.name)):
                    name = source.path / entry.name.lstrip("/")
                    yield self._read(name, archive.extractfile(entry))

    def _read(self, path: Path, stream: Any) -> Source:
        content = bytearray()
        with stream:
            while piece := stream.read(MEGABYTE):
                content += piece
                if len(content) > self._bytes_left:
                    raise _too_large(path)
        return Source(path, bytes(content), packed=True)

    def _wants(self, holder: Path, name: Path) -> bool:
        self._files_left -= 1
        if self._files_left < 0:
            raise InputError(f"{holder}: it holds more than the limit of {MOST_FILES:,} files")
        if any(part.startswith((".", "__MACOSX", "~$")) and part != ".." for part in name.parts):
            return False
        if name.suffix in (".mcap", ".db3"):
            raise InputError(f"{holder}: it holds a bag, {name}; give the bag's own folder")
        if not _DATA.fullmatch(name.name):
            self.passed_over.append(name.name)
            return False
        return True

    def _spend(self, path: Path, size: int) -> None:
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise _too_large(path)


def _is_workbook(source: Source) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())
    except zipfile.BadZipFile:
        return source.path.suffix.lower() != ".zip"


def _too_large(path: Path) -> InputError:
    limit = MOST_BYTES // MEGABYTE
    return InputError(f"{path}: unpacked, the readings pass the limit of {limit} MB")
