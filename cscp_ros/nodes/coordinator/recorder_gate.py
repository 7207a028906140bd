"""Holds a mission back until a recorder will hear all of it, and notices if that one goes."""

from cscp_ros.core.errors import MissionError
from cscp_ros.nodes import topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.coordinator.waiting import Waiter

AWAITED = (topics.ROUNDS, topics.BELIEF, topics.MEASUREMENTS)
# Another node may have missed a new recorder's announcement, which Fast DDS repeats after 3 s.
MATCHING_SEC = 3.5
LOST = "the recorder has gone, so nothing is recorded from here on"


class RecorderGate:
    """``worry`` says if the recorder has gone, and is empty otherwise."""

    def __init__(self, node: CscpNode, timeout_sec: float) -> None:
        self._node, self._timeout_sec = node, timeout_sec
        self._matched: set[bytes] = set()
        self.worry = ""
        node.every(1.0, self._watch)

    async def wait(self, waiter: Waiter) -> None:
        if not await waiter.until(lambda: all(map(self._listeners, AWAITED)), self._timeout_sec):
            raise MissionError(
                f"no recorder listens to rounds, belief and measurements after "
                f"{self._timeout_sec:g} s; is it running, and the estimator and sensors too?"
            )
        if not (listeners := self._listeners(topics.ROUNDS)) <= self._matched:
            await waiter.sleep(MATCHING_SEC)
            self._matched = listeners

    def _watch(self) -> None:
        is_lost = bool(self._matched) and not self._listeners(topics.ROUNDS)
        if is_lost and not self.worry:
            self._node.get_logger().error(LOST)
        self.worry = LOST if is_lost else ""

    def _listeners(self, topic: topics.Topic) -> set[bytes]:
        name = self._node.resolve_topic_name(topic.name)
        endpoints = self._node.get_subscriptions_info_by_topic(name)
        return {bytes(each.endpoint_gid) for each in endpoints if "recorder" in each.node_name}
