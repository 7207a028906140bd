"""A fleet that reads at sites, reached through `sensor_configuration` and `measurements`."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats, Mask, no_points
from cscp_ros.core.errors import InputError, MissionError, SensorsSpentError
from cscp_ros.core.mission.flight_log import ALL_RETURNING, SensorReport, SensorState
from cscp_ros.core.mission.peers import Fleet
from cscp_ros.core.mission.record import SensorData
from cscp_ros.core.mission.responses import Responses
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.response import SETTLING_LAGS
from cscp_ros.formats import decoding
from cscp_ros.msg import Measurements, SensorConfiguration
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.coordinator.links import Links
from cscp_ros.nodes.coordinator.waiting import Waiter
from cscp_ros.nodes.stopwatch import Stopwatch
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.wording import sensor_names

# A command is repeated until answered, as it may have gone out before discovery.
REPEAT_SEC = 0.25
# How long the bridges may take to start, once the first of them has.
STRAGGLERS_SEC = 10.0


class RemoteSensors:
    """One mission's view of the fleet. ``pace`` gives the least seconds between two rounds."""

    def __init__(
        self,
        links: Links,
        waiter: Waiter,
        mission: int,
        scenario: Scenario,
        pace: Callable[[], float],
    ) -> None:
        self._links, self._node, self._waiter, self._pace = links, links.node, waiter, pace
        self._mission, self._keys = mission, scenario.sensors
        self._max_time = math.inf if scenario.stop.max_time is None else scenario.stop.max_time
        self._responses = Responses(self._keys.count)
        self._states = np.full(self._keys.count, SensorState.AVAILABLE)
        self._names = sensor_names(scenario)
        self._is_real = bool(self._keys.vehicles)
        self._answered_time, self._last_round_sec = 0.0, time.monotonic()
        self.stopwatch = Stopwatch(self._node.get_clock())

    @property
    def silent(self) -> Mask:
        return self._responses.silent

    @property
    def missing(self) -> list[str]:
        return [self._names[each] for each in np.flatnonzero(self.silent)]

    def age(self, time: float) -> float:
        """How long ago a mission time was. Simulated sensors keep no real time."""
        return max(self.stopwatch.read() - time, 0.0) if self._is_real else 0.0

    def hear(self, message: Measurements) -> None:
        if message.mission != self._mission or not self._is_in_our_frame(message):
            return
        for each in message.measurements:
            place = each.position.x, each.position.y
            counted = self._responses.note(message.round, each.sensor, place, each.value)
            if counted and math.isfinite(message.time):
                self._answered_time = max(self._answered_time, message.time)

    def hear_report(self, message: Any) -> None:
        if message.sensor < self._keys.count and self._is_in_our_frame(message):
            try:
                self.take(decoding.sensor_report(message), message.mission == self._mission)
            except InputError as error:
                self._node.get_logger().warning(
                    f"sensor_reports: {error}", throttle_duration_sec=10
                )

    def take(self, report: SensorReport, is_ours: bool) -> None:
        """A vehicle's state holds whichever mission it last heard of."""
        if report.state != self._states[report.sensor]:
            self._states[report.sensor] = report.state
            self._responses.withdrawn = self._states != SensorState.AVAILABLE
            news = f"{self._names[report.sensor]} is {report.state.name.lower()}"
            self._node.get_logger().warning(news)

    async def roll_call(self) -> SensorData:
        if await self._fleet_is_up():
            await self._ask(0, 0.0, no_points())
        else:
            self._responses.close()
        self.stopwatch.restart()
        return self._responses.data(0.0)

    async def fleet(self) -> Fleet:
        await self._wait_for_one()
        sensors = self._responses.fleet(self._answered_time)
        return Fleet(sensors.time, sensors.positions, self._available())

    async def measure(self, index: int, time: float, legs: Sequence[Route]) -> SensorData:
        """A sensor with no leg keeps its site."""
        kept = self._responses.fleet(time).positions
        sites = np.array([leg.points[-1] if len(leg) else kept[i] for i, leg in enumerate(legs)])
        await self._ask(index, time, sites)
        if self.silent.all():
            raise self._silence(topics.MEASUREMENTS)
        read_at = self.stopwatch.read() if self._is_real else max(time, self._answered_time)
        await self._keep_pace()
        return self._responses.data(min(read_at, self._max_time))

    def _available(self) -> Mask:
        fleet = self._responses.fleet(0.0)
        return fleet.available & np.isfinite(fleet.positions).all(axis=1)

    async def _wait_for_one(self) -> None:
        """While an operator or the pilots hold all the vehicles, so does the mission."""
        while not self._available().any():
            if (
                self._states[~self.silent] == SensorState.RETURNING
            ).all() and not self.silent.all():
                raise SensorsSpentError(ALL_RETURNING)
            if self._is_real and self.stopwatch.read() >= self._max_time:
                raise SensorsSpentError("stop.max_time came first")
            if (self._states[~self.silent] != SensorState.AVAILABLE).any():
                await self._waiter.sleep(REPEAT_SEC)
            elif not await self._comes_back():
                raise self._silence(
                    topics.SENSOR_REPORTS if self._keys.rate else topics.MEASUREMENTS
                )

    async def _comes_back(self) -> bool:
        """Sensors at sites have had their ``outage`` already; they speak only when asked."""
        outage = self._keys.outage if self._keys.rate and self._is_real else 0.0
        return await self._waiter.until(lambda: self._available().any(), outage)

    async def _fleet_is_up(self) -> bool:
        """Starting a process is no part of sensors.timeout."""
        topic = self._node.resolve_topic_name(topics.MEASUREMENTS.name)
        startup_sec, vehicles = self._links.timeout_sec, len(self._keys.vehicles)

        def at_least(count: int) -> Callable[[], bool]:
            return lambda: self._node.count_publishers(topic) >= count

        if not await self._waiter.until(at_least(1), startup_sec):
            return False
        await self._waiter.until(at_least(vehicles), min(startup_sec, STRAGGLERS_SEC))
        return True

    async def _ask(self, index: int, due: float, sites: Floats) -> None:
        responses, missing = self._responses, self.missing
        responses.open(index, sites)
        command = SensorConfiguration(
            header=self._node.header(),
            mission=self._mission,
            round=index,
            time=float(due),
            sites=encoding.points(sites),
        )

        def send() -> None:
            self._links.configurations.publish(command)

        def is_over() -> bool:
            is_late = index > 0 and self._is_real and self.stopwatch.read() >= self._max_time
            return responses.complete or is_late

        settling = SETTLING_LAGS * self._keys.lag * (index > 0)
        if not await self._repeat(send, is_over, self._keys.timeout + settling):
            await self._repeat(send, lambda: responses.anyone_left, self._keys.outage)
        responses.close(excused=is_over())
        for name in sorted(set(self.missing) - set(missing)):
            self._node.get_logger().warning(f"{name} did not answer round {index} in time")
        for name in sorted(set(missing) - set(self.missing)):
            self._node.get_logger().warning(f"{name} is back")

    async def _repeat(
        self, send: Callable[[], None], done: Callable[[], bool], timeout_sec: float
    ) -> bool:
        deadline = time.monotonic() + timeout_sec
        while not done() and (left := deadline - time.monotonic()) > 0:
            send()
            await self._waiter.until(done, min(left, REPEAT_SEC))
        return done()

    async def _keep_pace(self) -> None:
        await self._waiter.sleep(self._last_round_sec + self._pace() - time.monotonic())
        self._last_round_sec = time.monotonic()

    def _is_in_our_frame(self, message: Any) -> bool:
        return message.header.frame_id in ("", self._node.frame)

    def _silence(self, topic: topics.Topic) -> MissionError:
        who = ", ".join(vehicle.name for vehicle in self._keys.vehicles) or "the threat_simulator"
        name = self._node.resolve_topic_name(topic.name)
        return MissionError(f"no sensor answers on {name}; waited for {who}")
