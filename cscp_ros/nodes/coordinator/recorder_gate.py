"""Holds a mission back until a recorder will hear all of it."""

from cscp_ros.core.errors import MissionError
from cscp_ros.nodes import topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.coordinator.waiting import Waiter

AWAITED = (topics.ROUNDS, topics.BELIEF, topics.MEASUREMENTS)
# Another node may have missed a new recorder's announcement, which Fast DDS repeats after 3 s.
MATCHING_SEC = 3.5


class RecorderGate:
    def __init__(self, node: CscpNode, timeout_sec: float) -> None:
        self._node, self._timeout_sec = node, timeout_sec
        self._matched: set[bytes] = set()

    async def wait(self, waiter: Waiter) -> None:
        if not await waiter.until(lambda: all(map(self._listeners, AWAITED)), self._timeout_sec):
            raise MissionError(
                f"no recorder listens to rounds, belief and measurements after "
                f"{self._timeout_sec:g} s; is it running, and the estimator and sensors too?"
            )
        if not (listeners := self._listeners(topics.ROUNDS)) <= self._matched:
            await waiter.sleep(MATCHING_SEC)
            self._matched = listeners

    def _listeners(self, topic: topics.Topic) -> set[bytes]:
        name = self._node.resolve_topic_name(topic.name)
        endpoints = self._node.get_subscriptions_info_by_topic(name)
        return {bytes(each.endpoint_gid) for each in endpoints if "recorder" in each.node_name}
