"""The serialised messages of a bag.

The storage files are read from the front, and not through metadata.yaml or an index, because
a recorder that was killed has written neither.
"""

import re
import sqlite3
import struct
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import zstandard
from mcap import records
from mcap.exceptions import McapError
from mcap.stream_reader import StreamReader

from cscp_ros.core.errors import InputError

SUFFIXES = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd")
MCAP, SQLITE, ROS_1, ZSTD = b"\x89MCAP", b"SQLite format 3", b"#ROSBAG", b"\x28\xb5\x2f\xfd"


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
                data = zstandard.ZstdDecompressor().decompressobj().decompress(raw.data)
                yield Raw(raw.channel, raw.log_time_ns, data)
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
                zstandard.ZstdDecompressor().copy_stream(packed, plain)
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


def _read_mcap(file: Path, wanted: Wanted) -> Iterator[Raw]:
    schemas: dict[int, records.Schema] = {}
    channels: dict[int, Channel] = {}
    with file.open("rb") as stream:
        limit = file.stat().st_size
        for record in StreamReader(stream, validate_crcs=True, record_size_limit=limit).records:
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
