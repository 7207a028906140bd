"""One real vehicle as its bridge sees it: its link, its sensor, and the sortie that steers it."""

import math
import time
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.flight.locator import Locator, Sample
from cscp_ros.core.flight.origin import Origin
from cscp_ros.core.flight.sortie import Control, FleetCommand, Telemetry
from cscp_ros.core.mission.flight_log import SensorState
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import LARGEST_READING
from cscp_ros.formats.message_fields import number_in
from cscp_ros.nodes.base import ERROR, OK, WARN, CscpNode, Health
from cscp_ros.nodes.bringup.roster import WARM_UP_SEC
from cscp_ros.nodes.vehicles.links import link_class
from cscp_ros.nodes.vehicles.listening import Listener, stamp_of
from cscp_ros.nodes.vehicles.memory_file import MemoryFile
from cscp_ros.scenario.build_sortie import build_sortie
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.sensor_keys import VehicleKeys
from cscp_ros.scenario.vehicle_rules import is_drone

DRONE_STALE_SEC, GROUND_STALE_SEC = 1.0, 2.0
READINGS_QUEUED = 100


class Vehicle:
    """``state`` is ``None`` while it cannot be commanded. Call ``step`` at the setpoint rate."""

    def __init__(
        self, node: CscpNode, scenario: Scenario, obstacles: Obstacles | None, keys: VehicleKeys
    ) -> None:
        self._node, self._keys, self._file = node, keys, MemoryFile(node)
        self._sortie, self.traffic = build_sortie(scenario, obstacles, keys)
        self._sortie.memory = self._file.load() or self._sortie.memory
        self._locator = Locator(
            origin_of(scenario, keys),
            self._sortie.steering.speed,
            DRONE_STALE_SEC if is_drone(keys) else GROUND_STALE_SEC,
            self.clock,
            time.monotonic,
        )
        self._link = link_class(keys)(node, keys, self._locator)
        self._sensor = Listener(node, keys.reading, self._on_reading, READINGS_QUEUED)
        self._sortie.steering.airspace.prepare()
        self._begins_at = time.monotonic() + scenario.sensors.count * WARM_UP_SEC
        self.state: SensorState | None = None
        self._yaw, self._said, self._is_leaving = math.nan, "", False

    @property
    def position(self) -> Floats | None:
        return self._locator.position

    @property
    def position_time(self) -> float:
        return self._locator.time

    @property
    def height(self) -> float | None:
        """The z at which it shall read; ``None`` for a ground vehicle."""
        return self._sortie.altitude.target if self._sortie.altitude else None

    @property
    def trouble(self) -> str:
        """Why it has given up its latest order, if it has."""
        return self._sortie.steering.trouble

    def clock(self) -> float:
        now = self._node.get_clock().now().nanoseconds
        return float(now // 10**9 + now % 10**9 / 1e9)

    def nearest_allowed(self, site: Floats) -> Floats | None:
        """``site``, moved out of a margin; ``None`` if it is unknown, or truly out of bounds."""
        airspace = self._sortie.steering.airspace
        allowed = airspace.way_in(site)
        if (
            allowed is None
            or math.dist(allowed, site) <= 2 * airspace.margin + self._keys.tolerance
        ):
            return allowed
        x, y = site
        self._node.get_logger().warning(f"the site ({x:g}, {y:g}) is outside the airspace")
        return None

    def order(self, order: Floats | Route | None) -> None:
        self._sortie.order(order)
        if order is not None:
            self._begins_at = 0.0

    def settle(self) -> None:
        """Its order is done. It may finish the approach, but will not take it up again."""
        self._sortie.finish_order()

    def command(self, word: str) -> None:
        try:
            self._sortie.command(FleetCommand(word))
        except ValueError:
            self._node.get_logger().warning(f"{word!r:.40} is not hold, resume or return; holding")
            self._sortie.command(FleetCommand.HOLD)

    def step(self) -> None:
        now, link, sortie, position = time.monotonic(), self._link, self._sortie, self.position
        if now < self._begins_at or self._is_leaving:
            return
        if link.ending:
            sortie.steering.give_up(link.ending)
            link.ending = ""
        telemetry = None
        if position is not None and not link.problem:
            telemetry = Telemetry(position, link.control, link.is_landed, link.charge)
        setpoint = sortie.step(now, telemetry)
        self.state = sortie.state if telemetry else None
        # It keeps the heading with which it was handed over.
        if math.isnan(self._yaw) or sortie.state is SensorState.PILOTED:
            self._yaw = self._locator.yaw if telemetry else math.nan
        link.send(None if setpoint is None else self._locator.to_own(setpoint), self._yaw)
        self._file.save(sortie.memory)
        self._log_news()

    def samples(self) -> list[Sample]:
        """New readings, but for those of a pilot's flying, or taken on the way up."""
        samples, altitude = self._locator.samples(), self._sortie.altitude
        if self.state in (None, SensorState.PILOTED):
            return []
        return [each for each in samples if not altitude or altitude.includes(each.position[2])]

    def release(self) -> bool:
        self._is_leaving = True
        return self._link.release()

    def health(self, errand: str, values: dict[str, Any]) -> Health:
        link, sortie = self._link, self._sortie
        values = {"vehicle": self._keys.name, "obeys": link.control.value, **values}
        if not math.isnan(link.charge):
            values["battery"] = f"{link.charge:.0%}"
        if moves := self._locator.origin_moves:
            values["origin last moved [m]"] = f"{moves[-1]:.1f}"
        if problem := self._problem():
            return Health(ERROR, problem, values)
        worry = self._sensor.problem or self.trouble or (sortie.activity if self.state else "")
        return Health(WARN if worry else OK, worry or errand, values)

    def _problem(self) -> str:
        poses = self._link.poses
        if not self._locator.is_fresh:
            return poses.problem or f"nothing new on {poses.topic}"
        if self.position is None:
            fixes = self._link.more_topics(self._keys).get("fix")
            return f"waiting for {fixes} to tell where its origin is"
        return self._link.problem

    def _log_news(self) -> None:
        news = self._problem() or self.trouble or self._sortie.activity
        if moves := self._locator.origin_moves:
            news = news or f"its origin has moved by {moves[-1]:.1f} m, which is allowed for"
        if not news and is_drone(self._keys) and self._link.control is Control.UNKNOWN:
            blind = "it publishes no state, so a pilot's takeover will not withdraw it"
            self._node.get_logger().warning(blind, once=True)
        if news != self._said:
            self._node.get_logger().warning(news or "the bridge has it")
        self._said = news

    def _on_reading(self, message: Any) -> None:
        keys = self._keys
        raw = number_in(message, keys.reading_field)
        value = keys.reading_scale * raw + keys.reading_offset
        if not (abs(raw) < LARGEST_READING and abs(value) < LARGEST_READING):
            raise InputError(f"the reading is {raw}")
        self._locator.note_reading(stamp_of(message), value)


def origin_of(scenario: Scenario, keys: VehicleKeys) -> Origin:
    """As the scenario places the frame of one of its vehicles."""
    if not keys.global_position:
        return Origin(np.array(keys.origin), keys.yaw)
    from cscp_ros.formats.georeference import Projection  # PROJ is slow to load.

    assert scenario.georeference and scenario.georeference.projection
    return Origin(np.zeros(2), 0.0, Projection(scenario.georeference.projection).to_metres)
