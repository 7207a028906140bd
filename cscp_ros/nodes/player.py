"""The node `player`: plays a bag's missions slowly enough to follow, from any namespace."""

import time
from collections.abc import Iterator
from pathlib import Path

from cscp_ros.core.errors import InputError
from cscp_ros.formats.bag.raw import Channel, CutOffError, read_raw
from cscp_ros.nodes import topics
from cscp_ros.nodes.base import CscpNode

LONGEST_GAP_SEC = 5.0
# The pause falls before these, while the next sites or the flights are on show.
OPEN_A_ROUND = (
    *(topics.GROUND_TRUTH, topics.MEASUREMENTS, topics.BELIEF, topics.ROUNDS),
    *(topics.FIELD_BELIEF, topics.TIMED_ROUNDS),
)


class Player(CscpNode):
    def __init__(self) -> None:
        super().__init__("player")
        self._bag, self._pace_sec = Path(self.setting("bag")), self.setting("pace")
        prefix = _recorded_prefix(self._bag)
        self._topics = {prefix + topic.name: topic for topic in topics.MISSION_RECORD}
        self._outputs = {topic: self.advertise(topic) for topic in topics.MISSION_RECORD}
        self._steps, self._due = self._play(), time.monotonic() + 1
        self._timer = self.every(0.01, self._tick)

    def _tick(self) -> None:
        while time.monotonic() >= self._due:
            try:
                self._due = next(self._steps)
            except (StopIteration, CutOffError) as end:
                self.get_logger().info(str(end) or "the bag has been played")
                self._timer.cancel()
                return

    def _play(self) -> Iterator[float]:
        """Yields the time at which each message is due, and then publishes it."""
        due, next_round, previous_ns = time.monotonic(), 0.0, None
        for raw in read_raw(self._bag, self._is_ours):
            topic = self._topics[raw.channel.topic]
            gap_sec = (raw.log_time_ns - (previous_ns or raw.log_time_ns)) / 1e9
            due, previous_ns = due + min(max(gap_sec, 0), LONGEST_GAP_SEC), raw.log_time_ns
            if topic in OPEN_A_ROUND:
                due = max(due, next_round)
            yield due
            self._outputs[topic].publish(raw.data)
            if topic is topics.ROUNDS:
                next_round = due + self._pace_sec

    def _is_ours(self, channel: Channel) -> bool:
        topic = self._topics.get(channel.topic)
        return topic is not None and topic.type_name == channel.type_name


def _recorded_prefix(bag: Path) -> str:
    """The namespace of the bag's first mission."""
    for raw in read_raw(bag, lambda channel: channel.type_name == topics.MISSION.type_name):
        return raw.channel.topic.removesuffix(topics.MISSION.name)
    raise InputError(f"{bag}: the bag holds no cscp_ros mission")
