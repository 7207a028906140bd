"""The node `vehicle_bridge`: sends one vehicle to its sites, and reports what it reads there."""

import math
import time
from collections import deque
from typing import Any

import numpy as np
from rclpy.parameter import Parameter

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.frames import Mount
from cscp_ros.core.readings import LARGEST_READING
from cscp_ros.formats import decoding
from cscp_ros.formats.message_fields import number_in
from cscp_ros.msg import Measurement, Measurements, MissionStatus, SensorConfiguration
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import ERROR, OK, WARN, CscpNode, Health
from cscp_ros.nodes.commands import CommandTracker, Novelty
from cscp_ros.nodes.vehicles.listening import Listener, PoseListener
from cscp_ros.nodes.vehicles.steering import Navigation, Setpoints, Steering

# A reading that comes sooner than this after arrival may have been taken before it.
SETTLING_SEC = 0.1
POSITION_PERIOD_SEC = 0.2


class VehicleBridge(CscpNode):
    """It never arms a vehicle or changes its mode."""

    def __init__(self) -> None:
        # These services would double its endpoints, and a fleet's discovery grows as their square.
        super().__init__(
            "vehicle_bridge",
            start_parameter_services=False,
            parameter_overrides=[Parameter("start_type_description_service", value=False)],
        )
        vehicles, name = self.load_scenario()[0].sensors.vehicles, self.setting("vehicle")
        names = [vehicle.name for vehicle in vehicles]
        if name not in names:
            raise InputError(f"sensors.vehicles has no {name}; it has {', '.join(names) or 'none'}")
        self._index = names.index(name)
        self._keys = keys = vehicles[self._index]
        self._mount, self._orders = Mount(keys.origin, keys.yaw), CommandTracker()
        self._site: Floats | None = None  # In its own frame, until it has read there.
        self._arrived_at = math.inf
        self._answer: Measurements | None = None
        self._used: deque[tuple[Any, ...]] = deque(maxlen=100)
        self._trouble = ""

        self._pose = PoseListener(self, keys.pose, self._on_pose)
        self._reading = Listener(self, keys.reading, self._on_reading)
        self._steering: Steering = (
            Setpoints(self, keys, self._pose, len(vehicles))
            if keys.setpoint
            else Navigation(self, keys, self._pose, self._on_navigation_end)
        )
        self._measurements = self.advertise(topics.MEASUREMENTS)
        self._positions = self.advertise(topics.SENSOR_POSITIONS)
        self.subscribe(topics.SENSOR_CONFIGURATION, self._on_configuration)
        self.subscribe(topics.STATUS, self._on_status)
        self.every(POSITION_PERIOD_SEC, self._publish_position)
        self._ended_mission = 0

    def _on_configuration(self, order: SensorConfiguration) -> None:
        if order.mission == self._ended_mission != 0 or order.header.frame_id not in (
            "",
            self.frame,
        ):
            return
        novelty = self._orders.take(order)
        if novelty is Novelty.OUTDATED:
            return
        if novelty is not Novelty.REPEATED:
            self._answer = None
            self._head_for(decoding.points(order.sites[self._index : self._index + 1]))
        if self._answer is not None:
            self._measurements.publish(self._answer)
        elif self._site is None and not self._pose.problem:
            self._report(math.nan)

    def _head_for(self, sites: Floats) -> None:
        if len(sites) == 0 or not np.isfinite(sites).all():
            self._call_off()
            return
        site = self._mount.to_own(sites[0])
        if self._site is None or not np.array_equal(site, self._site):
            self._site, self._arrived_at, self._trouble = site, math.inf, ""
            self._steering.go_to(site)

    def _on_status(self, status: MissionStatus) -> None:
        if decoding.verdict(status):
            self._ended_mission = status.mission
            if self._orders.latest and self._orders.latest.mission == status.mission:
                self._call_off()

    def _call_off(self) -> None:
        if self._site is not None:
            self._site, self._arrived_at = None, math.inf
            self._steering.halt()

    def _on_pose(self) -> None:
        if self._site is None or self._steering.distance_to(self._site) > self._keys.tolerance:
            self._arrived_at = math.inf
        else:
            self._arrived_at = min(self._arrived_at, time.monotonic())

    def _on_reading(self, message: Any) -> None:
        value = number_in(message, self._keys.reading_field)
        if not abs(value) < LARGEST_READING:
            raise InputError(f"the reading is {value}")
        if self._pose.problem or time.monotonic() < self._arrived_at + SETTLING_SEC:
            return
        stamp = getattr(getattr(message, "header", None), "stamp", None)
        if stamp is not None and (stamp.sec or stamp.nanosec):
            if (stamp.sec, stamp.nanosec, value) in self._used:
                return
            self._used.append((stamp.sec, stamp.nanosec, value))
        self._report(value)

    def _on_navigation_end(self, reason: str) -> None:
        if self._site is None or self._steering.distance_to(self._site) <= self._keys.tolerance:
            return
        self._trouble = reason or "Nav2 stopped further from the site than its tolerance"
        self.get_logger().warning(self._trouble)
        if self._pose.problem:
            self._site = None
        else:
            self._report(math.nan)  # The vehicle works; it only needs another site.

    def _report(self, value: float) -> None:
        self._answer, self._site, self._arrived_at = self._message(value), None, math.inf
        self._measurements.publish(self._answer)

    def _publish_position(self) -> None:
        if not self._pose.problem:
            self._positions.publish(self._message(math.nan))

    def _message(self, value: float) -> Measurements:
        order = self._orders.latest or SensorConfiguration()
        place = encoding.point(self._mount.to_workspace(self._pose.position[:2]))
        return Measurements(
            header=self.header(),
            mission=order.mission,
            round=order.round,
            time=order.time,
            measurements=[Measurement(sensor=self._index, position=place, value=value)],
        )

    def wind_down(self) -> bool:
        return self._steering.release()

    def health(self) -> Health:
        values: dict[str, Any] = {"vehicle": self._keys.name}
        if self._pose.problem:
            return Health(ERROR, self._pose.problem, values)
        if self._site is not None:
            values["distance to site [m]"] = f"{self._steering.distance_to(self._site):.2f}"
        worry = self._reading.problem or self._trouble
        usual = "holding" if self._site is None else "going to its site"
        return Health(WARN if worry else OK, worry or usual, values)
