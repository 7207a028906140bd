"""A fleet that reads in flight, reached through `flight_plan` and `sensor_reports`."""

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Mask
from cscp_ros.core.errors import SensorsSpentError
from cscp_ros.core.mission.flight_log import FlightLog, SensorReport, SensorState
from cscp_ros.core.mission.peers import Fleet
from cscp_ros.core.mission.record import SensorData
from cscp_ros.core.routes.route import Route
from cscp_ros.msg import FlightPlan
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.coordinator.sensors import RemoteSensors

# A real vehicle that has not reported for this long gets no leg.
SILENCE_SEC = 3.0
# How long a round waits for the reports of its last moments. Later ones count in the next.
LATENCY_SEC = 1.0


class RemoteFlights(RemoteSensors):
    """Real vehicles fly on by the clock. A simulator flies each round at once, when asked."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._log: FlightLog | None = None
        self._heard_at = np.full(self._keys.count, -math.inf)
        self._time = 0.0

    @property
    def silent(self) -> Mask:
        if not self._is_real or self._log is None:
            return super().silent
        return time.monotonic() - self._heard_at > SILENCE_SEC

    def take(self, report: SensorReport, is_ours: bool) -> None:
        super().take(report, is_ours)
        if len(report.track):
            self._heard_at[report.sensor] = time.monotonic()
        if self._log is None or not len(report.track):
            return
        if is_ours:
            self._log.note(report)
        elif self._is_real and np.isfinite(report.track.points[-1]).all():
            self._log.positions[report.sensor] = report.track.points[-1]  # Its times are not ours.

    async def roll_call(self) -> SensorData:
        data = await super().roll_call()
        self._log = FlightLog(data.positions)
        self._heard_at[~self._responses.silent] = time.monotonic()
        return data

    async def fleet(self) -> Fleet:
        await self._wait_for_one()
        assert self._log
        now = self._now()
        if now >= self._max_time:
            raise SensorsSpentError("stop.max_time came first")
        return Fleet(now, self._log.positions.copy(), self._available())

    async def measure(self, index: int, time: float, legs: Sequence[Route]) -> SensorData:
        log = self._log
        assert log
        command = FlightPlan(mission=self._mission, round=index, until=float(time))
        command.legs = list(map(encoding.track, legs))

        def send() -> None:
            command.header, command.time = self._node.header(), self._now()
            self._links.flight_plans.publish(command)

        def is_flown() -> bool:
            if self._is_real and not time <= self._now() <= time + LATENCY_SEC:
                return self._now() > time
            return bool((log.times[~self.silent] >= time).all())

        send()
        patience = math.inf if self._is_real else self._keys.timeout + self._keys.outage
        if not await self._repeat(send, is_flown, patience):
            raise self._silence(topics.SENSOR_REPORTS)
        await self._keep_pace()
        self._time = max(time, min(self._now() - LATENCY_SEC, self._max_time))
        return log.close(index, self._time)

    def _available(self) -> Mask:
        assert self._log
        located = np.isfinite(self._log.positions).all(axis=1)
        return located & ~self.silent & (self._states == SensorState.AVAILABLE)

    def _now(self) -> float:
        return self.stopwatch.read() if self._is_real else float(self._time)
