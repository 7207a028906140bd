"""The messages of a bag, MCAP or SQLite, as objects with the fields that rclpy gives them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cscp_ros.core.errors import InputError

if TYPE_CHECKING:
    from cscp_ros.formats.bag.own_types import OwnTypes
    from cscp_ros.formats.bag.raw import Channel


@dataclass(frozen=True)
class Recorded:
    topic: str
    type_name: str
    log_time_ns: int
    message: Any


def is_bag(path: Path) -> bool:
    """Judged by the name alone, and with none of the libraries that reading needs."""
    suffixes = (".mcap", ".db3", ".zstd", ".bag")
    return path.is_dir() or path.name == "metadata.yaml" or path.suffix.lower() in suffixes


def holds_bag(path: Path) -> bool:
    """Like ``is_bag``, but a folder must have a bag's files in it."""
    if not path.is_dir():
        return is_bag(path)
    return any(
        each.is_file() and each.suffix != ".yaml" and is_bag(each) for each in path.iterdir()
    )


def topics_of(path: Path) -> dict[str, str]:
    """Each topic's type, as far as the bag can be read."""
    from cscp_ros.formats.bag.raw import CutOffError, read_raw

    topics = {}

    def note(channel: "Channel") -> bool:
        topics[channel.topic] = channel.type_name
        return False

    try:
        list(read_raw(path, note))
    except CutOffError:
        if not topics:
            raise
    return topics


def read_messages(
    path: Path, wanted: Callable[[str, str], bool], own_types: "OwnTypes | None" = None
) -> Iterator[Recorded]:
    """In the order recorded. ``wanted`` is asked about each topic and its type.

    ``own_types`` are asked for any type that is neither standard nor defined in the bag.
    """
    from cscp_ros.formats.bag.definitions import deserialised, types_of
    from cscp_ros.formats.bag.raw import CutOffError, read_raw

    for raw in read_raw(path, lambda channel: wanted(channel.topic, channel.type_name)):
        topic, type_name = raw.channel.topic, raw.channel.type_name
        types = types_of(type_name, raw.channel.definition)
        if type_name not in types.types and own_types:
            yield Recorded(topic, type_name, raw.log_time_ns, own_types.read(raw.data, type_name))
            continue
        if type_name not in types.types:
            raise InputError(f"{path}: it does not define {type_name}, the type of {topic}")
        try:
            message = deserialised(raw.data, type_name, types)
        except ValueError:
            raise CutOffError(f"{path}: a message on {topic} is cut off or damaged") from None
        yield Recorded(topic, type_name, raw.log_time_ns, message)
