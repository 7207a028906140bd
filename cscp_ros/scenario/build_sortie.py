"""Builds what keeps one real vehicle safe, from the keys under `sensors`."""

import math

from cscp_ros.core.flight.altitude import Altitude
from cscp_ros.core.flight.endurance import Battery
from cscp_ros.core.flight.guidance import Guidance
from cscp_ros.core.flight.sortie import Sortie
from cscp_ros.core.flight.steering import Steering
from cscp_ros.core.flight.traffic import Traffic
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.scenario.build_airspace import build_airspace
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.sensor_keys import VehicleKeys
from cscp_ros.scenario.vehicle_rules import is_drone, spacing, top_speed


def build_sortie(
    scenario: Scenario, obstacles: Obstacles | None, vehicle: VehicleKeys
) -> tuple[Sortie, Traffic]:
    """The sortie, and the traffic that is to be told where the other drones are."""
    keys = scenario.sensors
    speed, battery = top_speed(scenario), Battery(keys.battery_reserve)
    traffic, endurance = Traffic(spacing(scenario), speed), keys.endurance or math.inf
    if not is_drone(vehicle):  # Walls are its own navigator's business.
        steering = Steering(build_airspace(scenario, None), speed, vehicle.tolerance)
        return Sortie(steering, None, endurance, battery), traffic
    guidance = Guidance(build_airspace(scenario, obstacles), traffic, speed, vehicle.tolerance)
    altitude = Altitude(vehicle.altitude, speed, vehicle.tolerance)
    return Sortie(guidance, altitude, endurance, battery), traffic
