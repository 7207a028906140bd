"""From the core's values to messages. formats/decoding.py is the way back.

Every number goes through ``float`` or ``int``: any other type in a field aborts the process.
"""

import json
import math
from array import array
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from nav_msgs.msg import MapMetaData, OccupancyGrid, Path
from numpy.typing import ArrayLike
from std_msgs.msg import Header

from cscp_ros import msg
from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.mission.record import Round
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.readings import Readings
from cscp_ros.core.routes.plan import Plan
from cscp_ros.scenario.keys import Scenario


def packed(values: ArrayLike, type_code: str = "d") -> "array[Any]":
    """For an array field. From a list, rclpy would check each item in Python."""
    result = array(type_code)
    result.frombytes(np.asarray(values, dtype=type_code).tobytes())
    return result


def point(place: Any, z: float = 0.0) -> Point:
    return Point(x=float(place[0]), y=float(place[1]), z=float(z))


def points(places: Floats, z: float = 0.0) -> list[Point]:
    return [point(place, z) for place in places.tolist()]


def pose(place: Any, yaw: float = 0.0, z: float = 0.0) -> Pose:
    turn = Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    return Pose(position=point(place, z), orientation=turn)


def path(places: Floats, header: Header) -> Path:
    """Each pose faces the next, and the last faces on."""
    steps = np.diff(places, axis=0)
    yaws = np.arctan2(steps[:, 1], steps[:, 0]).tolist() or [0.0]
    poses = [
        PoseStamped(header=header, pose=pose(place, yaw))
        for place, yaw in zip(places.tolist(), [*yaws, yaws[-1]], strict=False)
    ]
    return Path(header=header, poses=poses)


def route(places: Floats) -> msg.Route:
    return msg.Route(x=packed(places[:, 0]), y=packed(places[:, 1]))


def belief_reference(value: Belief, header: Header, mission: int) -> msg.Belief:
    """Names a belief that the estimator holds, without its numbers."""
    return msg.Belief(header=header, mission=mission, round=value.round, time=float(value.time))


def belief(value: Belief, header: Header, mission: int) -> msg.Belief:
    message = belief_reference(value, header, mission)
    message.mean, message.covariance = packed(value.mean), packed(value.covariance)
    return message


def plan(value: Plan, header: Header, mission: int, round_index: int) -> msg.Plan:
    return msg.Plan(
        header=header,
        mission=mission,
        round=round_index,
        route=route(value.route),
        expected_cost=float(value.expected_cost),
        cost_variance=float(value.cost_variance),
        variance_floor=float(value.variance_floor),
        risk=float(value.risk),
        regret_bound=math.nan if value.regret_bound is None else float(value.regret_bound),
        rivals=[
            msg.Rival(route=route(r.route), regret=float(r.regret), share=float(r.share))
            for r in value.rivals
        ],
    )


def measurements(value: Readings, header: Header, mission: int) -> msg.Measurements:
    each = [
        msg.Measurement(sensor=sensor, position=point(place), value=float(reading))
        for sensor, (place, reading) in enumerate(zip(value.positions, value.values, strict=True))
    ]
    return msg.Measurements(
        header=header, mission=mission, round=value.round, time=float(value.time), measurements=each
    )


def round_record(value: Round, header: Header, mission: int) -> msg.Round:
    return msg.Round(
        header=header,
        mission=mission,
        round=value.index,
        time=float(value.time),
        measurements=measurements(value.readings, header, mission).measurements,
        gated=list(value.gated),
        plan=plan(value.plan, header, mission, value.index),
        driven=route(value.driven),
        warnings=list(value.warnings),
    )


def occupancy_grid(cells: Any, resolution: float, corner: Any, header: Header) -> OccupancyGrid:
    """``cells`` (rows, columns) has row 0 lowest; ``corner`` is that of its first cell."""
    rows, columns = cells.shape
    layout = MapMetaData(resolution=float(resolution), width=columns, height=rows)
    layout.origin = pose(corner)
    return OccupancyGrid(header=header, info=layout, data=packed(cells, "b"))


def mission_info(
    scenario: Scenario, obstacles: Obstacles | None, header: Header, mission: int
) -> msg.MissionInfo:
    info = msg.MissionInfo(header=header, mission=mission, scenario=json.dumps(scenario.to_dict()))
    if obstacles is not None:
        cells = obstacles.blocked * np.int8(100)
        info.map = occupancy_grid(cells, obstacles.resolution, obstacles.origin, header)
    return info
