"""Plays the coordinator to vehicle bridges."""

import time

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray

from cscp_ros.msg import FlightPlan, SensorConfiguration
from cscp_ros.nodes import encoding, topics
from support.vehicles import scenario, start_bridges


class Bench:
    def __init__(self, system, *vehicles, more=None, **sensors):
        """``more`` holds further keys of the scenario."""
        self._system, self._vehicles, self._order = system, vehicles, None
        more = more or ({"format": 2} if "rate" in sensors else {})
        system.use(scenario(vehicles, **sensors) | more)
        self.start()
        self.answers = system.collect(topics.MEASUREMENTS)
        self.reports = system.collect(topics.SENSOR_REPORTS)
        self._diagnostics = system.collect(
            topics.Topic("/diagnostics", DiagnosticArray, latched=False)
        )
        commands = (topics.SENSOR_CONFIGURATION, topics.FLIGHT_PLAN)
        self._publishers = {topic.type: system.publisher(topic) for topic in commands}
        self._began = time.monotonic()
        system.probe.create_timer(0.1, self._repeat)

    @property
    def mission_time(self):
        return time.monotonic() - self._began

    def start(self):
        start_bridges(self._system, self._vehicles)

    def order(self, round_index, *sites, mission=1):
        """Repeated until the next one."""
        points = encoding.points(np.array(sites))
        self._order = SensorConfiguration(mission=mission, round=round_index, sites=points)

    def fly(self, round_index, leg):
        """The mission's clock is set to the leg's beginning."""
        self._began = time.monotonic() - leg.times[0]
        self._order = FlightPlan(mission=1, round=round_index, legs=[encoding.track(leg)])

    def answer(self, round_index):
        found = self._system.wait(lambda: [a for a in self.answers if a.round == round_index])
        return found[0].measurements[0]

    def state(self):
        return self.reports[-1].state if self.reports else None

    def health(self):
        ours = [each for each in self._diagnostics if each.status[0].name.endswith("_bridge")]
        return ours[-1].status[0].message if ours else ""

    def _repeat(self):
        if self._order:
            self._order.time = float(self.mission_time)
            self._publishers[type(self._order)].publish(self._order)
