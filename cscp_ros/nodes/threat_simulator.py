"""The node `threat_simulator`: stands in for the fleet."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cscp_ros.core.errors import InputError, MissionError
from cscp_ros.core.sensing.placer import legs_to
from cscp_ros.formats import decoding
from cscp_ros.in_process import complete
from cscp_ros.msg import FlightPlan, SensorConfiguration
from cscp_ros.nodes import encoding, requests, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.commands import CommandTracker, Novelty
from cscp_ros.nodes.truth import TruthPublisher
from cscp_ros.scenario.limits import MOST_ROUNDS
from cscp_ros.simulation.sensors import FlyingSensors
from cscp_ros.worlds import SimulatedSetup


class ThreatSimulator(CscpNode):
    """It answers each command at once, as mission time is its own to set, and again if repeated."""

    def __init__(self) -> None:
        super().__init__("threat_simulator")
        self._setup = SimulatedSetup(*self.load_scenario())
        self._sensors, self._commands = self._setup.simulated_sensors(), CommandTracker()
        self._answers: list[Any] = []
        self._truth = TruthPublisher(self, self._setup.world)
        for command, answer, respond in (
            (topics.SENSOR_CONFIGURATION, topics.MEASUREMENTS, self._measure),
            (topics.FLIGHT_PLAN, topics.SENSOR_REPORTS, self._fly),
        ):
            self.subscribe(command, partial(self._on_command, respond, self.advertise(answer)))

    def _on_command(
        self, respond: Callable[[Any], list[Any]], publisher: Any, command: Any
    ) -> None:
        novelty = self._commands.take(command)
        if novelty is Novelty.NEW_MISSION:
            self._sensors = self._setup.simulated_sensors()
        if novelty in (Novelty.NEW_MISSION, Novelty.NEW_ROUND):
            try:
                self._answers = respond(command)
            except (InputError, MissionError) as error:
                self.get_logger().error(f"round {command.round}: {error}")
                self._answers = []
        for answer in self._answers if novelty is not Novelty.OUTDATED else ():
            if isinstance(answer, publisher.msg_type):
                publisher.publish(answer)

    def _measure(self, command: SensorConfiguration) -> list[Any]:
        if command.round == 0 and not command.sites:
            data = complete(self._sensors.roll_call())
        else:
            self._check(len(command.sites), "sites", command.time)
            sites = decoding.points(command.sites)
            known: Any = np.isfinite(sites).all(axis=1)
            legs = legs_to(sites[known], known, command.time)
            data = complete(self._sensors.measure(command.round, command.time, legs))
        self._truth.publish(command.mission, command.round, data.time)
        return [encoding.measurements(data, self.header(), command.mission)]

    def _fly(self, command: FlightPlan) -> list[Any]:
        if not isinstance(self._sensors, FlyingSensors):
            raise InputError("flight_plan needs sensors.rate")
        self._check(len(command.legs), "legs", command.until)
        start, legs = requests.checked_time(command.time, "time"), map(decoding.track, command.legs)
        if not start < command.until <= start + 2 * self._setup.scenario.time_step:
            raise InputError("until must be after time, by about a time_step")
        reports = self._sensors.fly(command.round, start, command.until, list(legs))
        self._truth.publish(command.mission, command.round, command.until)
        header = self.header()
        return [encoding.sensor_report(r, header, command.mission, command.round) for r in reports]

    def _check(self, count: int, noun: str, time: float) -> None:
        scenario = self._setup.scenario
        if count != scenario.sensors.count:
            raise InputError(f"{count} {noun} for {scenario.sensors.count} sensors")
        # The truth is worked out step by step, so a wild time would never be reached.
        if requests.checked_time(time, "time") > 10 * MOST_ROUNDS * scenario.time_step:
            raise InputError(f"time {time:g} is too far ahead to simulate")
