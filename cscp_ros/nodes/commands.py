"""Tells a new `sensor_configuration` or `flight_plan` from a repeated or an outdated one."""

from collections import deque
from enum import Enum, auto

from cscp_ros.msg import FlightPlan, SensorConfiguration

Command = SensorConfiguration | FlightPlan


class Novelty(Enum):
    NEW_MISSION = auto()
    NEW_ROUND = auto()
    REPEATED = auto()
    OUTDATED = auto()


class CommandTracker:
    def __init__(self) -> None:
        self.latest: Command | None = None
        # Mission numbers come from a wall clock, which may step back, so their order says nothing.
        self._past_missions: deque[int] = deque(maxlen=100)

    def take(self, order: Command) -> Novelty:
        latest = self.latest
        if order.mission in self._past_missions:
            return Novelty.OUTDATED
        if latest is not None and order.mission == latest.mission:
            if order.round <= latest.round:
                return Novelty.REPEATED if order.round == latest.round else Novelty.OUTDATED
            self.latest = order
            return Novelty.NEW_ROUND
        if latest is not None:
            self._past_missions.append(latest.mission)
        self.latest = order
        return Novelty.NEW_MISSION
