"""The node `vehicle_bridge`: takes one vehicle where the mission asks, and reports its readings."""

import math
import time
from typing import Any

import numpy as np
from rclpy.parameter import Parameter
from std_msgs.msg import String

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.flight.errands import SiteVisit, TrackLog
from cscp_ros.core.mission.flight_log import SensorReport, SensorState
from cscp_ros.core.routes.route import Route
from cscp_ros.formats import decoding
from cscp_ros.msg import FlightPlan, Measurement, Measurements, MissionStatus, SensorConfiguration
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import CscpNode, Health
from cscp_ros.nodes.commands import Command, CommandTracker, Novelty
from cscp_ros.nodes.vehicles.vehicle import Vehicle
from cscp_ros.scenario.vehicle_rules import is_drone

REPORT_PERIOD_SEC = 0.2


class VehicleBridge(CscpNode):
    """The mission's side of one ``Vehicle``. It never arms it or changes its mode."""

    def __init__(self) -> None:
        # These services would double its endpoints, and a fleet's discovery grows as their square.
        super().__init__(
            "vehicle_bridge",
            start_parameter_services=False,
            parameter_overrides=[Parameter("start_type_description_service", value=False)],
        )
        (scenario, obstacles), name = self.load_scenario(), self.setting("vehicle")
        vehicles = scenario.sensors.vehicles
        names = [vehicle.name for vehicle in vehicles]
        if name not in names:
            raise InputError(f"sensors.vehicles has no {name}; it has {', '.join(names) or 'none'}")
        self._index = names.index(name)
        self._keys, self._lag = vehicles[self._index], scenario.sensors.lag
        self._vehicle = Vehicle(self, scenario, obstacles, self._keys)
        self._others = {i for i, each in enumerate(vehicles) if is_drone(each)} - {self._index}

        self._commands, self._ended_mission = CommandTracker(), 0
        self._visit: SiteVisit | None = None  # Until it has read there.
        self._answer: Measurements | None = None
        self._track, self._plan = TrackLog(), FlightPlan()

        self._measurements = self.advertise(topics.MEASUREMENTS)
        self._positions = self.advertise(topics.SENSOR_POSITIONS)
        self._reports = self.advertise(topics.SENSOR_REPORTS)
        self.subscribe(topics.SENSOR_CONFIGURATION, self._on_configuration)
        self.subscribe(topics.FLIGHT_PLAN, self._on_flight_plan)
        self.subscribe(topics.STATUS, self._on_status)
        self.subscribe(topics.FLEET_COMMAND, self._on_fleet_command)
        if self._others and is_drone(self._keys):
            self.subscribe(topics.SENSOR_POSITIONS, self._on_positions)
            self._vehicle.traffic.expect(self._others, time.monotonic())
        self.every(1 / self.setting("setpoint_rate"), self._step)
        self.every(REPORT_PERIOD_SEC, self._report_track)

    def _novelty(self, command: Command) -> Novelty:
        has_ended = command.mission == self._ended_mission != 0
        if has_ended or command.header.frame_id not in ("", self.frame):
            return Novelty.OUTDATED
        novelty = self._commands.take(command)
        if novelty is Novelty.NEW_MISSION:
            self._plan = FlightPlan()
            self._track.forget_mission()
        return novelty

    def _on_configuration(self, order: SensorConfiguration) -> None:
        if (novelty := self._novelty(order)) is Novelty.OUTDATED:
            return
        if novelty is not Novelty.REPEATED:
            self._answer = None
            self._head_for(decoding.points(order.sites[self._index : self._index + 1]))
        if self._answer is not None:
            self._measurements.publish(self._answer)
        elif self._visit is None:
            self._answer_with(self._vehicle.position, math.nan)

    def _head_for(self, sites: Floats) -> None:
        site = self._vehicle.nearest_allowed(sites[0]) if len(sites) else None
        if site is None:
            self._call_off()
        elif self._visit is None or not np.array_equal(site, self._visit.site):
            self._visit = SiteVisit(site, self._keys.tolerance, self._lag)
            self._vehicle.order(site)

    def _on_flight_plan(self, plan: FlightPlan) -> None:
        if not math.isfinite(plan.time) or (novelty := self._novelty(plan)) is Novelty.OUTDATED:
            return
        self._track.note_clock(self._vehicle.clock(), plan.time)
        if novelty is Novelty.REPEATED:
            return
        self._plan, self._visit = plan, None
        try:
            leg = _checked(decoding.track(plan.legs[self._index]))
        except (InputError, IndexError):
            self.get_logger().warning(f"the flight plan of round {plan.round} has no usable leg")
            leg = Route.empty()
        times = leg.times - plan.time + time.monotonic()
        self._vehicle.order(Route(leg.points, times) if len(leg) else None)

    def _on_status(self, status: MissionStatus) -> None:
        if decoding.verdict(status):
            self._ended_mission = status.mission
            if self._commands.latest and self._commands.latest.mission == status.mission:
                self._call_off()

    def _on_fleet_command(self, command: String) -> None:
        self._vehicle.command(command.data)

    def _on_positions(self, message: Measurements) -> None:
        for each in message.measurements:
            if each.sensor in self._others:
                place = np.array([each.position.x, each.position.y])
                self._vehicle.traffic.note(each.sensor, time.monotonic(), place)

    def _call_off(self) -> None:
        self._visit = None
        self._vehicle.order(None)

    def _step(self) -> None:
        vehicle = self._vehicle
        vehicle.step()
        is_available = vehicle.state is SensorState.AVAILABLE
        if self._visit:
            position = vehicle.position if is_available else None
            self._visit.note_position(time.monotonic(), position, vehicle.height)
        for sample in vehicle.samples():
            if self._visit and self._visit.accepts(sample, vehicle.height):
                self._answer_with(sample.position, sample.value)
            elif self._plan.mission:
                self._track.add(sample.time, sample.position, sample.value)
        if self._visit and vehicle.trouble and is_available:
            self._answer_with(vehicle.position, math.nan)  # It works; it only needs another site.

    def _answer_with(self, position: Floats | None, value: float) -> None:
        if position is not None:
            self._answer, self._visit = self._measurement(position, value), None
            self._measurements.publish(self._answer)
            self._vehicle.settle()

    def _report_track(self) -> None:
        """A vehicle that cannot be located or commanded is silent, so the mission goes without."""
        vehicle = self._vehicle
        if (position := vehicle.position) is None:
            return
        self._positions.publish(self._measurement(position, math.nan))
        if vehicle.state is not None:
            self._track.add(vehicle.position_time, position)
            report = SensorReport(self._index, vehicle.state, *self._track.take())
            plan = self._plan
            self._reports.publish(
                encoding.sensor_report(report, self.header(), plan.mission, plan.round)
            )

    def _measurement(self, position: Floats, value: float) -> Measurements:
        order = self._commands.latest or SensorConfiguration()
        place = encoding.point(position)
        return Measurements(
            header=self.header(),
            mission=order.mission,
            round=order.round,
            time=order.time,
            measurements=[Measurement(sensor=self._index, position=place, value=value)],
        )

    def wind_down(self) -> bool:
        return self._vehicle.release()

    def health(self) -> Health:
        values: dict[str, Any] = {}
        if self._visit and (position := self._vehicle.position) is not None:
            distance = self._visit.distance(position, self._vehicle.height)
            values["distance to site [m]"] = f"{distance:.2f}"
        is_surveying = self._plan.mission not in (0, self._ended_mission)
        errand = "following its legs" if is_surveying else "holding"
        return self._vehicle.health("going to its site" if self._visit else errand, values)


def _checked(leg: Route) -> Route:
    if not np.isfinite(leg.rows()).all() or (np.diff(leg.times) < 0).any():
        raise InputError("a leg needs finite points at rising times")
    return leg
