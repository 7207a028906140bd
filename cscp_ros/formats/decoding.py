"""From our messages to the core's values. The messages may be rclpy's or a bag reader's."""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.mission.record import Round, Status, Verdict
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.readings import Readings
from cscp_ros.core.routes.plan import Plan, Rival
from cscp_ros.formats.scenario_file import recorded_scenario
from cscp_ros.scenario.keys import Scenario


def points(messages: Sequence[Any]) -> Floats:
    return np.array([(point.x, point.y) for point in messages], dtype=float).reshape(-1, 2)


def route(message: Any) -> Floats:
    if len(message.x) != len(message.y):
        raise InputError(f"a route has {len(message.x)} values of x and {len(message.y)} of y")
    return np.column_stack([message.x, message.y]).astype(float)


def belief(message: Any) -> Belief:
    mean, covariance = np.asarray(message.mean), np.asarray(message.covariance)
    size = len(mean)
    if len(covariance) != size**2:
        raise InputError(f"belief.covariance has {len(covariance)} values in place of {size**2}")
    return Belief(mean, covariance.reshape(size, size), message.time, message.round)


def plan(message: Any) -> Plan:
    return Plan(
        route(message.route),
        message.expected_cost,
        message.cost_variance,
        message.variance_floor,
        None if math.isnan(message.regret_bound) else message.regret_bound,
        tuple(Rival(route(rival.route), rival.regret, rival.share) for rival in message.rivals),
    )


def readings(message: Any) -> Readings:
    """From a ``Measurements`` or a ``Round``."""
    positions = points([each.position for each in message.measurements])
    values = np.array([each.value for each in message.measurements], dtype=float)
    return Readings(message.round, message.time, positions, values)


def round_record(message: Any) -> Round:
    gated, warnings = tuple(map(int, message.gated)), tuple(message.warnings)
    return Round(readings(message), plan(message.plan), gated, route(message.driven), warnings)


def verdict(status: Any) -> Verdict | None:
    """``None`` unless the mission is over."""
    for ending in Status:
        if status.state == getattr(status, ending.name):
            return Verdict(ending, status.message)
    return None


def scenario_and_map(info: Any) -> tuple[Scenario, Obstacles | None]:
    obstacles, layout = None, info.map.info
    if len(info.map.data):
        blocked = np.asarray(info.map.data).reshape(layout.height, layout.width) != 0
        # The field is a float32; its shortest spelling is what the map's file said.
        resolution = float(str(np.float32(layout.resolution)))
        corner = layout.origin.position
        obstacles = Obstacles(blocked, resolution, (corner.x, corner.y))
    try:
        document = json.loads(info.scenario)
    except ValueError:
        raise InputError("the mission's scenario is not JSON") from None
    return recorded_scenario(document, obstacles), obstacles
