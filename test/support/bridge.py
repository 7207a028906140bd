"""Plays the coordinator to one vehicle bridge."""

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray

from cscp_ros.msg import SensorConfiguration
from cscp_ros.nodes import encoding, topics
from support.vehicles import scenario, start_bridges


class Bench:
    def __init__(self, system, keys):
        self._system, self._order = system, None
        system.use(scenario([keys]))
        start_bridges(system, [keys])
        self.answers = system.collect(topics.MEASUREMENTS)
        self._diagnostics = system.collect(
            topics.Topic("/diagnostics", DiagnosticArray, latched=False)
        )
        orders = system.publisher(topics.SENSOR_CONFIGURATION)
        system.probe.create_timer(0.1, lambda: self._order and orders.publish(self._order))

    def order(self, round_index, site, mission=1):
        """Repeated until the next one."""
        sites = encoding.points(np.array([site]))
        self._order = SensorConfiguration(mission=mission, round=round_index, sites=sites)

    def answer(self, round_index):
        found = self._system.wait(lambda: [a for a in self.answers if a.round == round_index])
        return found[0].measurements[0]

    def health(self):
        return self._diagnostics[-1].status[0].message if self._diagnostics else ""
