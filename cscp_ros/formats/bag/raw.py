"""The serialised messages of a bag.

The storage files are read from the front, and not through metadata.yaml or an index, because
a recorder that was killed has written neither.
"""

import io
import re
import sqlite3
import struct
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import zstandard
from mcap import records
from mcap.exceptions import McapError
from mcap.stream_reader import StreamReader, breakup_chunk

from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import MEGABYTE

SUFFIXES = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd")
MCAP, SQLITE, ROS_1, ZSTD = b"\x89MCAP", b"SQLite format 3", b"#ROSBAG", b"\x28\xb5\x2f\xfd"
# Unpacked: a message or an MCAP chunk; and a whole file, as a multiple of its packed size.
MOST_IN_A_RECORD = 256 * MEGABYTE
MOST_COMPRESSION = 1000


class CutOffError(InputError):
    """Raised after the last message that could still be read."""


@dataclass(frozen=True)
class Channel:
    """``definition`` is empty in bags from Humble's SQLite storage."""

    topic: str
    type_name: str
    definition: str


@dataclass(frozen=True)
class Raw:
    channel: Channel
    log_time_ns: int
    data: bytes


Wanted = Callable[[Channel], bool]


def read_raw(path: Path, wanted: Wanted) -> Iterator[Raw]:
    """The messages of the channels wanted. ``wanted`` sees each channel, even an empty one."""
    for file in _storage_files(path):
        for raw in _read_file(file, file, wanted):
            if raw.data.startswith(ZSTD):  # CDR begins with a zero byte.
                data = io.BytesIO()
                try:
                    _unpack(io.BytesIO(raw.data), data, MOST_IN_A_RECORD, file)
                except zstandard.ZstdError:
                    raise CutOffError(f"{file}: a message is cut off or damaged") from None
                yield Raw(raw.channel, raw.log_time_ns, data.getvalue())
            else:
                yield raw


def _storage_files(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path}: no such bag")
    folder = path.parent if path.name == "metadata.yaml" else path
    if not folder.is_dir():
        return [path]
    files = [file for file in folder.iterdir() if file.name.endswith(SUFFIXES)]
    if not files:
        raise InputError(f"{path}: not a bag, or an empty one: it has no .mcap or .db3 file")
    return sorted(files, key=lambda file: [int(n) for n in re.findall("[0-9]+", file.name)])


def _read_file(file: Path, shown: Path, wanted: Wanted) -> Iterator[Raw]:
    with file.open("rb") as stream:
        magic = stream.read(16)
    try:
        if magic.startswith(MCAP):
            yield from _read_mcap(file, wanted)
        elif magic.startswith(SQLITE):
            yield from _read_sqlite(file, wanted)
        elif magic.startswith(ZSTD) and file == shown:
            with tempfile.NamedTemporaryFile() as plain, file.open("rb") as packed:
                most = max(MOST_IN_A_RECORD, MOST_COMPRESSION * file.stat().st_size)
                _unpack(packed, plain, most, file)
                plain.flush()
                yield from _read_file(Path(plain.name), shown, wanted)
        elif magic.startswith(ROS_1):
            raise InputError(f"{shown}: a ROS 1 bag; convert it with rosbags-convert")
        elif MCAP.startswith(magic):
            raise CutOffError(f"{shown}: the bag is empty")
        else:
            raise InputError(f"{shown}: not a bag: neither MCAP nor SQLite")
    except InputError:
        raise
    except (McapError, sqlite3.Error, zstandard.ZstdError, struct.error, ValueError, RuntimeError):
        raise CutOffError(f"{shown}: the bag is cut off or damaged") from None


def _unpack(packed: IO[bytes], plain: IO[bytes], most: int, file: Path) -> None:
    reader = zstandard.ZstdDecompressor().stream_reader(packed, read_across_frames=True)
    while piece := reader.read(MEGABYTE):
        plain.write(piece)
        _check_size(plain.tell(), most, file)


def _check_size(size: int, most: int, file: Path) -> None:
    if size > most:
        raise InputError(f"{file}: unpacked, it passes the limit of {most // MEGABYTE:,} MB")


def _mcap_records(stream: IO[bytes], file: Path) -> Iterator[records.McapRecord]:
    size = file.stat().st_size
    reader = StreamReader(stream, emit_chunks=True, validate_crcs=True, record_size_limit=size)
    for record in reader.records:
        if isinstance(record, records.Chunk):
            claimed = (
                zstandard.frame_content_size(record.data) if record.compression == "zstd" else 0
            )
            _check_size(max(record.uncompressed_size, claimed), max(MOST_IN_A_RECORD, size), file)
            yield from breakup_chunk(record, validate_crc=True)
        else:
            yield record


def _read_mcap(file: Path, wanted: Wanted) -> Iterator[Raw]:
    schemas: dict[int, records.Schema] = {}
    channels: dict[int, Channel] = {}
    with file.open("rb") as stream:
        for record in _mcap_records(stream, file):
            if isinstance(record, records.Schema):
                schemas[record.id] = record
            elif isinstance(record, records.Channel) and record.schema_id in schemas:
                schema = schemas[record.schema_id]
                channel = Channel(record.topic, schema.name, schema.data.decode(errors="replace"))
                if record.message_encoding == "cdr" and wanted(channel):
                    channels[record.id] = channel
            elif isinstance(record, records.Message) and record.channel_id in channels:
                yield Raw(channels[record.channel_id], record.log_time, record.data)


def _read_sqlite(file: Path, wanted: Wanted) -> Iterator[Raw]:
    with closing(sqlite3.connect(f"{file.resolve().as_uri()}?mode=ro", uri=True)) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if not {"topics", "messages"} <= tables:
            raise InputError(f"{file}: an SQLite database, but not a bag")
        definitions = {}
        if "message_definitions" in tables:
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(database.execute(query))
        channels = {}
        for number, topic, type_name in database.execute("SELECT id, name, type FROM topics"):
            channel = Channel(topic, type_name, definitions.get(type_name, ""))
            if wanted(channel):
                channels[number] = channel
        marks = ", ".join("?" * len(channels))
        query = f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({marks})"
        for number, time_ns, data in database.execute(f"{query} ORDER BY id", list(channels)):
            yield Raw(channels[number], time_ns, data)
