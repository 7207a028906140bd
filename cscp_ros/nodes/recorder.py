"""The node `recorder`: writes a bag where `ros2 bag record` is absent."""

import json
import re
import time
from functools import partial
from pathlib import Path

from ament_index_python import PackageNotFoundError, get_package_share_directory
from rosbags.typesys import TypesysError, get_types_from_msg

from cscp_ros.core.errors import InputError
from cscp_ros.formats.bag.definitions import known_types
from cscp_ros.formats.bag.writer import BagWriter
from cscp_ros.formats.scenario_file import recorded_scenario
from cscp_ros.msg import MissionInfo
from cscp_ros.nodes import topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.bringup.roster import recorded_robot_topics
from cscp_ros.nodes.vehicles.listening import best_effort, installed_type

FLUSHED_AT_ONCE = (
    *(topics.MISSION, topics.STATUS, topics.ROUNDS, topics.GROUND_TRUTH),
    *(topics.TIMED_ROUNDS, topics.TRUE_FIELD),
)


class Recording:
    """Records a node's namespace, and the robots' own topics once a mission has named them.

    In the bag, relative topics lie under ``namespace``.
    """

    def __init__(self, node: CscpNode, folder: Path, namespace: str) -> None:
        self._node, self._bag, self._prefix = node, BagWriter(folder), namespace.rstrip("/") + "/"
        for topic in topics.RECORDED:
            name = self._prefix + topic.name
            self._bag.add_topic(name, topic.type_name, topic.depth, topic.latched)
            write = partial(self._write, name, topic in FLUSHED_AT_ONCE)
            node.create_subscription(
                topic.type, topic.name, write, topic.qos(topics.HISTORY), raw=True
            )
        self._is_found: dict[str, bool] = {}
        node.subscribe(topics.MISSION, self._on_mission)
        node.every(1.0, self._find_robot_topics)

    def close(self) -> None:
        self._bag.close()

    def _on_mission(self, info: MissionInfo) -> None:
        self._bag.write_fixed_frame(info.header.frame_id, time.time_ns())
        try:
            names = recorded_robot_topics(recorded_scenario(json.loads(info.scenario), None))
        except (InputError, json.JSONDecodeError):
            return
        self._is_found = dict.fromkeys(names, False) | self._is_found
        self._find_robot_topics()

    def _find_robot_topics(self) -> None:
        node = self._node
        for topic in [name for name, is_found in self._is_found.items() if not is_found]:
            if publishers := node.get_publishers_info_by_topic(node.resolve_topic_name(topic)):
                self._is_found[topic] = True
                self._record_robot_topic(topic, publishers[0].topic_type)

    def _record_robot_topic(self, topic: str, type_name: str) -> None:
        if (kind := installed_type(type_name)) is None or not _learn_definition(type_name):
            warning = f"{topic} is not recorded: its type {type_name} is not installed here"
            self._node.get_logger().warning(warning)
            return
        name = topic if topic.startswith("/") else self._prefix + topic
        self._bag.add_topic(name, type_name, topics.HISTORY, latched=False)
        write = partial(self._write, name, False)
        self._node.create_subscription(kind, topic, write, best_effort(topics.HISTORY), raw=True)

    def _write(self, name: str, flush: bool, data: bytes) -> None:
        self._bag.write(name, time.time_ns(), data)
        if flush:
            self._bag.flush()


def _learn_definition(type_name: str) -> bool:
    """From the installed `.msg` file, with all that it names. A bag must hold each definition."""
    store = known_types()
    if type_name in store.fielddefs:
        return True
    package, _, name = type_name.split("/")
    try:
        folder = Path(get_package_share_directory(package), "msg")
        found = get_types_from_msg((folder / f"{name}.msg").read_text("utf-8"), type_name)
    except (PackageNotFoundError, OSError, ValueError, TypesysError):
        return False
    store.register(found)
    return all(map(_learn_definition, re.findall(r"\w+/msg/\w+", str(found[type_name][1]))))


class RecorderNode(CscpNode):
    # The others' last words are still on their way when all are told to stop.
    LINGER_SEC = 0.5

    def __init__(self) -> None:
        super().__init__("recorder")
        self._recording = Recording(self, Path(self.setting("bag")), self.get_namespace())
        self._close_at: float | None = None

    def wind_down(self) -> bool:
        self._close_at = self._close_at or time.monotonic() + self.LINGER_SEC
        return time.monotonic() > self._close_at

    def destroy_node(self) -> None:
        self._recording.close()
        super().destroy_node()
