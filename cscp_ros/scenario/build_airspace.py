"""Builds the sensors' airspace from the keys under `sensors`."""

import numpy as np

from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.sensing.airspace import Airspace
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.rules import extent
from cscp_ros.scenario.vehicle_rules import margin

# Simulated sensors do not overshoot. This share of the workspace keeps them off the very edge.
LEAST_MARGIN = 1e-5


def build_airspace(scenario: Scenario, obstacles: Obstacles | None) -> Airspace:
    keys = scenario.sensors
    left, right, bottom, top = area = extent(scenario.workspace)
    return Airspace(
        area,
        fence=None if keys.fence is None else np.array(keys.fence),
        keep_out=[np.array(polygon) for polygon in keys.keep_out],
        walls=None if keys.over_obstacles else obstacles,
        margin=max(margin(scenario), LEAST_MARGIN * max(right - left, top - bottom)),
    )
