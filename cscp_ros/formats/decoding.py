"""From our messages to the core's values. The messages may be rclpy's or a bag reader's."""

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.mission.flight_log import SensorReport, SensorState
from cscp_ros.core.mission.record import Round, SensorData, Status, Verdict
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.plan import Plan, Rival
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.formats.scenario_file import recorded_scenario
from cscp_ros.scenario.keys import Scenario

if TYPE_CHECKING:
    from cscp_ros.core.field.model import FieldModel
    from cscp_ros.simulation.truth import Truth


def points(messages: Sequence[Any]) -> Floats:
    return np.array([(point.x, point.y) for point in messages], dtype=float).reshape(-1, 2)


def route(message: Any) -> Floats:
    if len(message.x) != len(message.y):
        raise InputError(f"a route has {len(message.x)} values of x and {len(message.y)} of y")
    return np.column_stack([message.x, message.y]).astype(float)


def track(message: Any) -> Route:
    return _timed(route(message), message.time)


def _timed(places: Floats, times: Any) -> Route:
    if len(times) != len(places):
        raise InputError(f"a route has {len(places)} points and {len(times)} times")
    return Route(places, np.array(times, dtype=float))


def belief(message: Any) -> Belief:
    mean, covariance = np.asarray(message.mean), np.asarray(message.covariance)
    size = len(mean)
    if len(covariance) != size**2:
        raise InputError(f"belief.covariance has {len(covariance)} values in place of {size**2}")
    return Belief(mean, covariance.reshape(size, size), message.time, message.round)


def field_belief(message: Any, field: "FieldModel[Any]") -> Any:
    """One with no parts stands for the prior."""
    parts = field.pack(field.prior) if len(message.parts) == 0 else {}
    for part in message.parts:
        if len(part.data) % (part.columns or 1):
            raise InputError(f"belief.parts: the last row of {part.name} is short")
        parts[part.name] = np.array(part.data).reshape((-1, part.columns) if part.columns else -1)
    return field.unpack(parts, message.time, message.round)


def plan(message: Any, departure: float = 0.0, speed: float = 1.0) -> Plan:
    """A ``Plan`` has no times, so its routes are driven at ``speed`` with no waits."""
    routes = (message.route, *(rival.route for rival in message.rivals))
    return _plan(message, [Route.at_speed(route(each), departure, speed) for each in routes])


def timed_plan(message: Any) -> Plan:
    places = [route(each) for each in (message.plan.route, *(r.route for r in message.plan.rivals))]
    ends = np.cumsum([len(each) for each in places[1:]], dtype=int)
    times = [message.times, *np.split(np.asarray(message.rival_times), ends[:-1])]
    return _plan(message.plan, list(map(_timed, places, times)))


def _plan(message: Any, routes: list[Route]) -> Plan:
    return Plan(
        routes[0],
        message.expected_cost,
        message.cost_variance,
        message.variance_floor,
        None if math.isnan(message.regret_bound) else message.regret_bound,
        tuple(Rival(r, m.regret, m.share) for r, m in zip(routes[1:], message.rivals, strict=True)),
    )


def measurements(message: Any) -> SensorData:
    """From a ``Measurements`` or a ``Round``."""
    positions = points([each.position for each in message.measurements])
    values = np.array([each.value for each in message.measurements], dtype=float)
    return SensorData.at_sites(message.round, message.time, positions, values)


def readings(message: Any) -> Readings:
    count, places = len(message.value), len(message.footprint_x)
    sizes = {len(message.sensor), len(message.time), len(message.x), len(message.variance) or count}
    if (
        sizes != {count}
        or places != len(message.footprint_y)
        or (places and (not count or places % count))
    ):
        raise InputError("readings: its arrays must have an entry for each reading")
    footprints = np.column_stack([message.footprint_x, message.footprint_y])
    return Readings(
        np.array(message.sensor, dtype=int),
        np.array(message.time, dtype=float),
        route(message),
        np.array(message.value, dtype=float),
        np.array(message.variance) if len(message.variance) else None,
        footprints.reshape(count, -1, 2) if places else None,
    )


def sensor_report(message: Any) -> SensorReport:
    if len(message.values) != len(message.track.time) or message.state > max(SensorState):
        raise InputError("a sensor report needs a known state, and a value for each point")
    values = np.array(message.values, dtype=float)
    return SensorReport(message.sensor, SensorState(message.state), track(message.track), values)


def round_record(message: Any, speed: float = 1.0) -> Round:
    """A ``Round`` has no times: see ``plan``. What was driven counts at the round's end."""
    data = measurements(message)
    return Round(
        **vars(data),
        plan=plan(message.plan, message.time, speed),
        gated=np.isin(data.readings.sensors, message.gated),
        driven=Route.in_steps(route(message.driven), message.time, 0.0),
        warnings=tuple(message.warnings),
    )


def timed_round(message: Any) -> Round:
    return Round(
        message.round,
        message.time,
        readings(message.readings),
        tuple(map(track, message.tracks)),
        timed_plan(message.plan),
        np.array(message.gated, dtype=bool),
        track(message.driven),
        tuple(message.warnings),
        tuple(map(int, message.excluded)),
        dict(zip(message.learned_names, map(float, message.learned_values), strict=True)),
    )


def truth(message: Any) -> "Truth":
    """From a ``GroundTruth`` or a ``TrueField``."""
    # Truths bring SciPy, which the vehicles' bridges do without.
    from cscp_ros.simulation.truth import LatticeTruth, LoggedTruth, ModelTruth

    values = np.array(message.values)
    if hasattr(message, "x"):
        xs, ys = np.array(message.x), np.array(message.y)
        return LatticeTruth(xs, ys, values.reshape(len(ys), len(xs)))
    if len(message.state):
        return ModelTruth(np.array(message.state))
    return LoggedTruth(points(message.stations), values)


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
