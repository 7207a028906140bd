"""The fleet, reached through `sensor_configuration` and `measurements`."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats, no_points
from cscp_ros.core.errors import MissionError
from cscp_ros.core.mission.responses import Responses
from cscp_ros.core.readings import Fleet, Readings
from cscp_ros.msg import Measurements, SensorConfiguration
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.coordinator.waiting import Waiter
from cscp_ros.nodes.stopwatch import Stopwatch
from cscp_ros.scenario.sensor_keys import SensorKeys

# An order is repeated until answered, as it may have gone out before discovery.
REPEAT_SEC = 0.25
# How long the bridges may take to start, once the first of them has.
STRAGGLERS_SEC = 10.0


class RemoteSensors:
    """One mission's view of the fleet. ``pace`` gives the least seconds between two rounds."""

    def __init__(
        self,
        node: CscpNode,
        orders: Any,
        waiter: Waiter,
        mission: int,
        keys: SensorKeys,
        pace: Callable[[], float],
        startup_sec: float,
    ) -> None:
        self._node, self._orders, self._waiter = node, orders, waiter
        self._mission, self._keys = mission, keys
        self._pace, self._startup_sec = pace, startup_sec
        self._attendance = Responses(keys.count)
        self._names = [vehicle.name for vehicle in keys.vehicles]
        self._answered_time, self._last_round_sec = 0.0, time.monotonic()
        self.stopwatch = Stopwatch(node.get_clock())

    @property
    def fleet(self) -> Fleet:
        self._insist_on_one()
        return self._attendance.fleet

    @property
    def missing(self) -> list[str]:
        absent = np.flatnonzero(~self._attendance.fleet.working)
        return [self._names[each] if self._names else f"sensor {each}" for each in absent]

    def hear(self, message: Measurements) -> None:
        if message.mission != self._mission or message.header.frame_id not in (
            "",
            self._node.frame,
        ):
            return
        for each in message.measurements:
            place = each.position.x, each.position.y
            counted = self._attendance.note(message.round, each.sensor, place, each.value)
            if counted and math.isfinite(message.time):
                self._answered_time = max(self._answered_time, message.time)

    async def roll_call(self) -> Readings:
        if await self._fleet_is_up():
            await self._ask(0, 0.0, no_points())
        else:
            self._attendance.close()
        self.stopwatch.restart()
        return self._attendance.readings(0.0)

    async def measure(self, index: int, time: float, sites: Floats) -> Readings:
        await self._ask(index, time, sites)
        self._insist_on_one()
        read_at = self.stopwatch.read() if self._names else max(time, self._answered_time)
        await self._keep_pace()
        return self._attendance.readings(read_at)

    async def _fleet_is_up(self) -> bool:
        """Starting a process is no part of sensors.timeout."""
        topic = self._node.resolve_topic_name(topics.MEASUREMENTS.name)

        def at_least(count: int) -> Callable[[], bool]:
            return lambda: self._node.count_publishers(topic) >= count

        if not await self._waiter.until(at_least(1), self._startup_sec):
            return False
        await self._waiter.until(at_least(len(self._names)), min(self._startup_sec, STRAGGLERS_SEC))
        return True

    async def _ask(self, index: int, due: float, sites: Floats) -> None:
        responses, missing = self._attendance, self.missing
        responses.open(index, sites)
        order = SensorConfiguration(
            header=self._node.header(),
            mission=self._mission,
            round=index,
            time=float(due),
            sites=encoding.points(sites),
        )
        if not await self._repeat(order, lambda: responses.complete, self._keys.timeout):
            await self._repeat(order, lambda: responses.anyone_left, self._keys.outage)
        responses.close()
        for name in sorted(set(self.missing) - set(missing)):
            self._node.get_logger().warning(f"{name} did not answer round {index} in time")
        for name in sorted(set(missing) - set(self.missing)):
            self._node.get_logger().warning(f"{name} is back")

    async def _repeat(self, order: Any, done: Callable[[], bool], timeout_sec: float) -> bool:
        deadline = time.monotonic() + timeout_sec
        while not done() and (left := deadline - time.monotonic()) > 0:
            self._orders.publish(order)
            await self._waiter.until(done, min(left, REPEAT_SEC))
        return done()

    async def _keep_pace(self) -> None:
        await self._waiter.sleep(self._last_round_sec + self._pace() - time.monotonic())
        self._last_round_sec = time.monotonic()

    def _insist_on_one(self) -> None:
        if not self._attendance.fleet.working.any():
            who = ", ".join(self._names) or "the threat_simulator"
            topic = self._node.resolve_topic_name(topics.MEASUREMENTS.name)
            raise MissionError(f"no sensor answers on {topic}; waited for {who}")
