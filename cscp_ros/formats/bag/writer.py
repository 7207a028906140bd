"""Writes a rosbag2 folder with one MCAP file.

``rosbags`` has a writer too, but it cannot flush, so a kill would lose finished rounds.
"""

from collections import Counter
from pathlib import Path
from typing import Any

import yaml
from mcap.writer import Writer

from cscp_ros.core.errors import InputError
from cscp_ros.formats.bag.definitions import known_types
from cscp_ros.formats.files import write_text

# Jazzy writes version 9, which Humble cannot read. Both read 8.
METADATA_VERSION = 8
FOREVER = {"sec": 9223372036, "nsec": 854775807}
KEEP_LAST = RELIABLE = TRANSIENT_LOCAL = AUTOMATIC = 1
VOLATILE = 2
TF_STATIC, TF_MESSAGE = "/tf_static", "tf2_msgs/msg/TFMessage"


class BagWriter:
    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            raise InputError(f"{folder}: exists already, and a bag is never overwritten") from None
        self._path = folder / f"{folder.name}_0.mcap"
        self._file = self._path.open("xb")
        self._writer = Writer(self._file)
        self._writer.start(profile="ros2")
        self._channels: dict[str, int] = {}
        self._topics: dict[str, dict[str, str]] = {}
        self._counts: Counter[str] = Counter()
        self._first_ns = self._last_ns = 0

    def add_topic(self, topic: str, type_name: str, depth: int, latched: bool) -> None:
        types = known_types()
        definition, _ = types.generate_msgdef(type_name, ros_version=2)
        qos, type_hash = _offered_qos(depth, latched), types.hash_rihs01(type_name)
        schema = self._writer.register_schema(type_name, "ros2msg", definition.encode())
        self._channels[topic] = self._writer.register_channel(
            topic, "cdr", schema, {"offered_qos_profiles": qos, "topic_type_hash": type_hash}
        )
        self._topics[topic] = {
            "name": topic,
            "type": type_name,
            "serialization_format": "cdr",
            "offered_qos_profiles": qos,
            "type_description_hash": type_hash,
        }

    def write(self, topic: str, time_ns: int, data: bytes) -> None:
        self._last_ns = max(time_ns, self._last_ns)
        self._first_ns = self._first_ns or time_ns
        self._counts[topic] += 1
        self._writer.add_message(self._channels[topic], self._last_ns, data, self._last_ns)

    def write_fixed_frame(self, frame: str, time_ns: int) -> None:
        """Hangs a leaf on ``frame`` in /tf_static, so that a viewer of the bag finds it in TF.

        It is not recorded from the topic, as `tf2_msgs` may not be installed.
        """
        if TF_STATIC not in self._topics:
            self.add_topic(TF_STATIC, TF_MESSAGE, depth=1, latched=True)
        self.write(TF_STATIC, time_ns, _leaf_on(frame))

    def flush(self) -> None:
        """What has been written so far will outlive a kill."""
        self._writer.flush()

    def close(self) -> None:
        with self._file:
            self._writer.finish()
        document = {"rosbag2_bagfile_information": self._metadata()}
        write_text(self._path.with_name("metadata.yaml"), yaml.safe_dump(document))

    def _metadata(self) -> dict[str, Any]:
        def span() -> dict[str, Any]:  # Afresh each time, or the YAML would hold aliases.
            return {
                "starting_time": {"nanoseconds_since_epoch": self._first_ns},
                "duration": {"nanoseconds": self._last_ns - self._first_ns},
                "message_count": self._counts.total(),
            }

        return {
            "version": METADATA_VERSION,
            "storage_identifier": "mcap",
            **span(),
            "topics_with_message_count": [
                {"topic_metadata": metadata, "message_count": self._counts[topic]}
                for topic, metadata in self._topics.items()
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [self._path.name],
            "files": [{"path": self._path.name, **span()}],
            "custom_data": {},
            "ros_distro": "",
        }


def _leaf_on(frame: str) -> bytes:
    store = known_types()

    def new(name: str, *fields: Any) -> Any:
        return store.types[name.replace("/", "/msg/")](*fields)

    header = new("std_msgs/Header", new("builtin_interfaces/Time", 0, 0), frame)
    shift, turn = new("geometry_msgs/Vector3", 0, 0, 0), new("geometry_msgs/Quaternion", 0, 0, 0, 1)
    identity = new("geometry_msgs/Transform", shift, turn)
    leaf = new("geometry_msgs/TransformStamped", header, "cscp_bag/workspace", identity)
    return bytes(store.serialize_cdr(new("tf2_msgs/TFMessage", [leaf]), TF_MESSAGE))


def _offered_qos(depth: int, latched: bool) -> str:
    profile = {
        "history": KEEP_LAST,
        "depth": depth,
        "reliability": RELIABLE,
        "durability": TRANSIENT_LOCAL if latched else VOLATILE,
        "liveliness": AUTOMATIC,
        "avoid_ros_namespace_conventions": False,
        **{name: dict(FOREVER) for name in ("deadline", "lifespan", "liveliness_lease_duration")},
    }
    return yaml.safe_dump([profile])
