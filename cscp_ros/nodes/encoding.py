"""From the core's values to messages. formats/decoding.py is the way back.

Every number goes through ``float`` or ``int``: any other type in a field aborts the process.
"""

import json
import math
from array import array
from typing import TYPE_CHECKING, Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from nav_msgs.msg import MapMetaData, OccupancyGrid, Path
from numpy.typing import ArrayLike
from std_msgs.msg import Header

from cscp_ros import msg
from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.mission.flight_log import SensorReport
from cscp_ros.core.mission.record import Round, SensorData
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.scenario.keys import Scenario

if TYPE_CHECKING:
    from cscp_ros.core.field.model import FieldModel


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


def later(header: Header, seconds: float) -> Header:
    """The same frame at another time, though not before time 0."""
    nanoseconds = header.stamp.sec * 10**9 + header.stamp.nanosec + round(seconds * 1e9)
    sec, nanosec = divmod(min(max(nanoseconds, 0), (2**31 - 1) * 10**9), 10**9)
    return Header(stamp=Time(sec=sec, nanosec=nanosec), frame_id=header.frame_id)


def path(places: Floats, header: Header) -> Path:
    """Each pose faces the next place that differs, and the last faces on."""
    steps = np.diff(places, axis=0)
    moves = np.flatnonzero(steps.any(axis=1))
    yaws = np.append(np.arctan2(steps[moves, 1], steps[moves, 0]), 0.0)
    ahead = moves.searchsorted(np.arange(len(places))).clip(max=max(len(moves) - 1, 0))
    poses = [
        PoseStamped(header=header, pose=pose(place, yaw))
        for place, yaw in zip(places.tolist(), yaws[ahead].tolist(), strict=True)
    ]
    return Path(header=header, poses=poses)


def timed_path(value: Route, header: Header) -> Path:
    """It departs at the header's stamp, and each pose is stamped with when it is reached."""
    message = path(value.points, header)
    for stamped, seconds in zip(
        message.poses, (value.times - value.times[0]).tolist(), strict=True
    ):
        stamped.header = later(header, seconds)
    return message


def route(places: Floats) -> msg.Route:
    return msg.Route(x=packed(places[:, 0]), y=packed(places[:, 1]))


def track(value: Route) -> msg.Track:
    return msg.Track(
        time=packed(value.times), x=packed(value.points[:, 0]), y=packed(value.points[:, 1])
    )


def field_belief(
    value: Any, field: "FieldModel[Any]", header: Header, mission: int
) -> msg.FieldBelief:
    parts = [
        msg.Matrix(name=name, columns=part.shape[1] if part.ndim == 2 else 0, data=packed(part))
        for name, part in field.pack(value).items()
    ]
    return msg.FieldBelief(
        header=header, mission=mission, round=value.round, time=float(value.time), parts=parts
    )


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
        route=route(value.route.points),
        expected_cost=float(value.expected_cost),
        cost_variance=float(value.cost_variance),
        variance_floor=float(value.variance_floor),
        risk=float(value.risk),
        regret_bound=math.nan if value.regret_bound is None else float(value.regret_bound),
        rivals=[
            msg.Rival(route=route(r.route.points), regret=float(r.regret), share=float(r.share))
            for r in value.rivals
        ],
    )


def timed_plan(value: Plan, header: Header, mission: int, round_index: int) -> msg.TimedPlan:
    return msg.TimedPlan(
        plan=plan(value, header, mission, round_index),
        times=packed(value.route.times),
        rival_times=packed(np.concatenate([[], *(rival.route.times for rival in value.rivals)])),
    )


def readings(value: Readings) -> msg.Readings:
    x, y = map(packed, value.points.T)
    sensors, times = packed(value.sensors, "I"), packed(value.times)
    message = msg.Readings(sensor=sensors, time=times, x=x, y=y, value=packed(value.values))
    if value.variances is not None:
        message.variance = packed(value.variances)
    if value.footprints is not None:
        message.footprint_x, message.footprint_y = map(packed, np.moveaxis(value.footprints, 2, 0))
    return message


def sensor_report(
    value: SensorReport, header: Header, mission: int, round_index: int
) -> msg.SensorReport:
    return msg.SensorReport(
        header=header,
        mission=mission,
        round=round_index,
        sensor=value.sensor,
        state=int(value.state),
        track=track(value.track),
        values=packed(value.values),
    )


def measurements(value: SensorData, header: Header, mission: int) -> msg.Measurements:
    each = [
        msg.Measurement(sensor=sensor, position=point(place), value=float(reading))
        for sensor, (place, reading) in enumerate(
            zip(value.positions, value.last_values, strict=True)
        )
    ]
    return msg.Measurements(
        header=header, mission=mission, round=value.index, time=float(value.time), measurements=each
    )


def round_record(value: Round, header: Header, mission: int) -> msg.Round:
    return msg.Round(
        header=header,
        mission=mission,
        round=value.index,
        time=float(value.time),
        measurements=measurements(value, header, mission).measurements,
        gated=list(value.gated_sensors),
        plan=plan(value.plan, header, mission, value.index),
        driven=route(value.driven.points),
        warnings=list(value.warnings),
    )


def timed_round(value: Round, header: Header, mission: int) -> msg.TimedRound:
    return msg.TimedRound(
        header=header,
        mission=mission,
        round=value.index,
        time=float(value.time),
        readings=readings(value.readings),
        gated=value.gated.tolist(),
        tracks=list(map(track, value.tracks)),
        plan=timed_plan(value.plan, header, mission, value.index),
        driven=track(value.driven),
        warnings=list(value.warnings),
        excluded=list(value.excluded),
        learned_names=list(value.learned),
        learned_values=packed(list(value.learned.values())),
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
