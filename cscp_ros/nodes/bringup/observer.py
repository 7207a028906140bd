"""The command's own node: starts one mission, and follows it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient

from cscp_ros.action import RunMission
from cscp_ros.core.mission.record import Round
from cscp_ros.mission_log import MissionLog
from cscp_ros.nodes import topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.worlds import SimulatedSetup


class Observer(CscpNode):
    def __init__(
        self, setup: SimulatedSetup, on_round: Callable[[Round], None], has_display: bool
    ) -> None:
        super().__init__("cscp_run")
        self.log, self.mission, self.rounds_seen = MissionLog(), 0, 0
        self.drive_status = ""
        self._on_round, self._coordinator_is_up = on_round, False
        self._setup = setup
        rounds = topics.ROUNDS if setup.scenario.format == 1 else topics.TIMED_ROUNDS
        for topic in (topics.STATUS, rounds, topics.GROUND_TRUTH, topics.TRUE_FIELD):
            self.subscribe(topic, partial(self._on_message, topic), depth=topics.HISTORY)
        self.subscribe(topics.DRIVE_STATUS, self._on_drive_status)
        self._display_is_awaited = has_display
        if has_display:
            self.subscribe(topics.LAYERS["estimate"], self._on_picture)
        self._missions = ActionClient(self, RunMission, "run_mission")
        self._cancellation = self.create_client(CancelGoal, "run_mission/_action/cancel_goal")

    def absent(self, sensors: int) -> list[str]:
        """The nodes that are still starting, of those that publish the mission's record."""

        def publishers(topic: topics.Topic) -> int:
            return int(self.count_publishers(self.resolve_topic_name(topic.name)))

        ready = {
            "coordinator": self._coordinator_is_up and self._missions.server_is_ready(),
            "estimator": publishers(topics.BELIEF) > 0,
            "display": not self._display_is_awaited,
            "sensors": publishers(topics.MEASUREMENTS) >= sensors,
        }
        return [name for name, is_ready in ready.items() if not is_ready]

    def begin(self) -> None:
        self._missions.send_goal_async(RunMission.Goal())

    def cancel(self) -> None:
        self._cancellation.call_async(CancelGoal.Request())  # With no id, it means all goals.

    @property
    def has_all_rounds(self) -> bool:
        log = self.log
        return log.verdict is not None and (log.last_round < self.rounds_seen or not log.last_round)

    def _on_message(self, topic: topics.Topic, message: Any) -> None:
        self._coordinator_is_up |= topic is topics.STATUS
        self.mission = self.mission or message.mission
        if message.mission and message.mission == self.mission:
            self.log.add(topic.type.__name__, message)
        while record := self.log.round(self._setup, self.rounds_seen):
            self._on_round(record)
            self.rounds_seen += 1

    def _on_picture(self, _: Any) -> None:
        self._display_is_awaited = False

    def _on_drive_status(self, message: Any) -> None:
        self.drive_status = message.data
