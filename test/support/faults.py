"""Simulated missions whose sensors go wrong."""

from dataclasses import replace

from cscp_ros.in_process import simulate
from cscp_ros.loading import load_setup


def faulty_mission(scenario, overrides, fault, with_readings=False):
    """Each round's values become ``fault(round, values)``, or ``fault(round, readings)``."""
    setup = load_setup(scenario, overrides)
    sensors = setup.simulated_sensors()
    honest = sensors.measure

    async def measure(index, time, legs):
        data = await honest(index, time, legs)
        values = fault(index, data.readings if with_readings else data.readings.values)
        return replace(data, readings=replace(data.readings, values=values))

    sensors.measure = measure
    object.__setattr__(setup, "simulated_sensors", lambda: sensors)
    return simulate(setup)
