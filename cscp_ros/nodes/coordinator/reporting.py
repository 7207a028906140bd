"""What the coordinator tells the world: its topics, its log and its health."""

from typing import Any

from std_msgs.msg import Header

from cscp_ros.core.mission.progress import Progress, learned_in_words
from cscp_ros.core.mission.record import Round, Status, Verdict
from cscp_ros.core.routes.route import Route
from cscp_ros.msg import MissionStatus, Plan
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.scenario.setup import Setup
from cscp_ros.scenario.wording import bound_in_words


class Reporter:
    def __init__(self, node: CscpNode, setup: Setup) -> None:
        self._node, self._logger = node, node.get_logger()
        self._missions, self._rounds, self._plans, self._paths, self._statuses = map(
            node.advertise, (topics.MISSION, topics.ROUNDS, topics.PLAN, topics.PATH, topics.STATUS)
        )
        self._timed_rounds = node.advertise(topics.TIMED_ROUNDS)
        self._timed_plans = node.advertise(topics.TIMED_PLAN)
        self._unsent_path: tuple[Route, Header] | None = None
        self.begin(setup, mission=0)

    def begin(self, setup: Setup, mission: int) -> None:
        header = self._node.header()
        self._scenario, self._progress = setup.scenario, Progress(bool(setup.scenario.sensors.rate))
        self._last: Round | None = None
        state = MissionStatus.RUNNING if mission else MissionStatus.IDLE
        self.status, self.plan = MissionStatus(header=header, mission=mission, state=state), Plan()
        self._missions.publish(
            encoding.mission_info(setup.scenario, setup.obstacles, header, mission)
        )
        self._statuses.publish(self.status)

    def round(self, record: Round, age_sec: float) -> Any:
        """Returns the round's message. It is stamped ``age_sec`` ago, when its route departed."""
        header, mission = encoding.later(self._node.header(), -age_sec), self.status.mission
        message = encoding.round_record(record, header, mission)
        self.plan, self._last = message.plan, record
        if self._scenario.format > 1:
            timed = encoding.timed_round(record, header, mission)
            self._timed_rounds.publish(timed)
            self._timed_plans.publish(timed.plan)
        self._rounds.publish(message)
        self._plans.publish(message.plan)
        self._unsent_path = record.plan.route, header
        if record.gated.any():
            self._logger.warning(self._progress.line(record))
        else:
            self._logger.info(self._progress.line(record))
        for warning in set(record.warnings) - set(self.status.warnings):
            self._logger.warning(warning)
        self.status.header, self.status.round = header, record.index
        self.status.warnings = list(record.warnings)
        self._statuses.publish(self.status)
        return message

    def send_path(self) -> None:
        """A long path is slow to build, so this is left for a moment when the peers are busy."""
        if self._unsent_path:
            self._paths.publish(encoding.timed_path(*self._unsent_path))
            self._unsent_path = None

    def end(self, verdict: Verdict) -> None:
        self.send_path()
        status = self.status
        status.header, status.message = self._node.header(), verdict.message
        status.state = getattr(MissionStatus, verdict.status.name)
        self._statuses.publish(status)
        line = f"{verdict.status} after {status.round} rounds: {verdict.message}"
        if verdict.status is Status.FAILED:
            self._logger.error(line)
        else:
            self._logger.info(line)
        if self._last and (bound := bound_in_words(self._scenario, self._last.plan)):
            self._logger.info(bound)
        if self._last and self._last.learned:
            self._logger.info(f"learned: {learned_in_words(self._last.learned)}")
