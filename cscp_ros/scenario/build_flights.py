"""Builds what chooses the flights of sensors that read under way."""

from typing import Any

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.model import FieldModel
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.sensing.criteria import Coverage, Criterion
from cscp_ros.core.sensing.flights import FlightPlanner
from cscp_ros.core.sensing.lawnmower import Lawnmower
from cscp_ros.scenario.build_airspace import build_airspace
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.vehicle_rules import spacing


def build_flight_planner(
    scenario: Scenario,
    obstacles: Obstacles | None,
    field: FieldModel[Any],
    criterion: Criterion,
    starts: Floats,
) -> FlightPlanner | Lawnmower:
    keys, airspace = scenario.sensors, build_airspace(scenario, obstacles)
    assert keys.speed and keys.rate
    step, separation = scenario.time_step, spacing(scenario)
    if isinstance(criterion, Coverage):
        return Lawnmower(airspace, starts, keys.speed, step, scenario.stop.max_time, separation)
    return FlightPlanner(
        field, airspace, criterion, keys.speed, keys.rate, separation, step, scenario.seed
    )
