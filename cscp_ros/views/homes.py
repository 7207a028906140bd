"""Where a scenario says that its sensors set off."""

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.vehicle_rules import is_drone


def homes(scenario: Scenario) -> dict[str, Floats]:
    """By name. A real drone takes off at its origin; of other vehicles, only a pose can tell."""
    keys = scenario.sensors
    if keys.vehicles:
        placed = (each for each in keys.vehicles if is_drone(each) and not each.global_position)
        return {each.name: np.array(each.origin, dtype=float) for each in placed}
    if keys.start is None:
        return {"the sensors": np.array(scenario.actor.start, dtype=float)}
    return {f"sensor {index}": np.array(each, dtype=float) for index, each in enumerate(keys.start)}
