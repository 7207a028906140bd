"""The node `recorder`: writes a bag where `ros2 bag record` is absent."""

import time
from functools import partial
from pathlib import Path

from cscp_ros.formats.bag.writer import BagWriter
from cscp_ros.nodes import topics
from cscp_ros.nodes.base import CscpNode

FLUSHED_AT_ONCE = (topics.MISSION, topics.STATUS, topics.ROUNDS, topics.GROUND_TRUTH)


class Recording:
    """Records a node's namespace. In the bag, the topics lie under ``namespace``."""

    def __init__(self, node: CscpNode, folder: Path, namespace: str) -> None:
        self._bag = BagWriter(folder)
        for topic in topics.RECORDED:
            name = f"{namespace.rstrip('/')}/{topic.name}"
            self._bag.add_topic(name, topic.type_name, topic.depth, topic.latched)
            write = partial(self._write, name, topic in FLUSHED_AT_ONCE)
            node.create_subscription(
                topic.type, topic.name, write, topic.qos(topics.HISTORY), raw=True
            )

    def close(self) -> None:
        self._bag.close()

    def _write(self, name: str, flush: bool, data: bytes) -> None:
        self._bag.write(name, time.time_ns(), data)
        if flush:
            self._bag.flush()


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
