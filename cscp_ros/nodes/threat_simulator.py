"""The node `threat_simulator`: stands in for the fleet."""

from cscp_ros.core.errors import InputError, MissionError
from cscp_ros.core.readings import Readings
from cscp_ros.formats import decoding
from cscp_ros.in_process import complete
from cscp_ros.msg import Measurements, SensorConfiguration
from cscp_ros.nodes import encoding, requests, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.commands import CommandTracker, Novelty
from cscp_ros.nodes.truth import ground_truth
from cscp_ros.scenario.limits import MOST_ROUNDS
from cscp_ros.scenario.setup import Setup


class ThreatSimulator(CscpNode):
    def __init__(self) -> None:
        super().__init__("threat_simulator")
        self._setup = Setup(*self.load_scenario())
        self._sensors, self._orders = self._setup.simulated_sensors(), CommandTracker()
        self._answer: Measurements | None = None
        self._measurements = self.advertise(topics.MEASUREMENTS)
        self._truths = self.advertise(topics.GROUND_TRUTH)
        self.subscribe(topics.SENSOR_CONFIGURATION, self._on_configuration)

    def _on_configuration(self, order: SensorConfiguration) -> None:
        novelty = self._orders.take(order)
        if novelty is Novelty.NEW_MISSION:
            self._sensors = self._setup.simulated_sensors()
        if novelty in (Novelty.NEW_MISSION, Novelty.NEW_ROUND):
            self._answer = self._answer_to(order)
        if novelty is not Novelty.OUTDATED and self._answer is not None:
            self._measurements.publish(self._answer)

    def _answer_to(self, order: SensorConfiguration) -> Measurements | None:
        try:
            readings = self._read(order)
        except (InputError, MissionError) as error:
            self.get_logger().error(f"sensor_configuration: {error}")
            return None
        header, world = self.header(), self._setup.world
        self._truths.publish(ground_truth(world, header, order.mission, order.round, readings.time))
        return encoding.measurements(readings, header, order.mission)

    def _read(self, order: SensorConfiguration) -> Readings:
        if order.round == 0 and not order.sites:
            return complete(self._sensors.roll_call())
        scenario = self._setup.scenario
        if len(order.sites) != scenario.sensors.count:
            raise InputError(f"{len(order.sites)} sites for {scenario.sensors.count} sensors")
        # The truth is worked out step by step, so a wild time would never be reached.
        if requests.checked_time(order.time, "time") > 10 * MOST_ROUNDS * scenario.time_step:
            raise InputError(f"time {order.time:g} is too far ahead to simulate")
        sites = decoding.points(order.sites)
        return complete(self._sensors.measure(order.round, order.time, sites))
