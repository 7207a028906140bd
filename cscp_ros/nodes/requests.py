"""Checks what a service was sent. Each refusal names the field at fault."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.model import FieldModel
from cscp_ros.core.mission.dead_spots import MOST_BARRED
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.formats import decoding
from cscp_ros.scenario.actor_keys import ActorKeys
from cscp_ros.scenario.limits import MOST_SENSORS

MOST_RIVALS = 2000
MOST_READINGS = 2_000_000


def check_frame(header: Any, frame: str, name: str) -> None:
    if header.frame_id not in ("", frame):
        raise InputError(f"{name} is in the frame {header.frame_id!r}, not {frame!r}")


def checked_time(time: float, name: str, earliest: float = 0.0) -> float:
    if not earliest <= time < math.inf:
        raise InputError(f"{name} must be finite and at least {earliest:g}, not {time:g}")
    return time


def checked_gate(gate: float) -> float:
    if not gate >= 0:
        raise InputError(f"gate must be at least 0, not {gate:g}")
    return gate or math.inf


def checked_belief(message: Any, field: FieldModel[Any]) -> Any:
    checked_time(message.time, "belief.time")
    return decoding.field_belief(message, field)


def checked_readings(message: Any, sensors: int) -> Readings:
    check_count(message.value, "readings", MOST_READINGS)
    readings = decoding.readings(message)
    if (readings.sensors >= sensors).any():
        raise InputError(f"readings.sensor must be below {sensors}, the scenario's sensors.count")
    if readings.variances is not None and (readings.variances <= 0).any():
        raise InputError("readings.variance must be above 0, or NaN")
    return readings


def checked_route(route: Route, name: str) -> Route:
    if len(route) == 0 or not np.isfinite(route.rows()).all():
        raise InputError(f"{name} need a point, and finite ones only")
    if (np.diff(route.times) < 0).any():
        raise InputError(f"{name} need times that never fall")
    return route


def checked_plan(plan: Plan) -> Plan:
    check_count(plan.rivals, "plan.rivals", MOST_RIVALS)
    for route in (plan.route, *(rival.route for rival in plan.rivals)):
        checked_route(route, "plan.route and each rival's")
    if not all(0 < rival.share <= 1 for rival in plan.rivals):
        raise InputError("plan.rivals: each share must be above 0, and at most 1")
    return plan


def checked_ends(request: Any, actor: ActorKeys) -> tuple[Floats, Floats]:
    """The request's start and goal, or else the scenario's."""
    start, goal = (
        next(iter(checked_points(getattr(request, name), name)), np.array(getattr(actor, name)))
        for name in ("start", "goal")
    )
    return start, goal


def checked_points(messages: Sequence[Any], name: str, allow_unknown: bool = False) -> Floats:
    check_count(messages, name, MOST_SENSORS + MOST_BARRED * allow_unknown)
    places = decoding.points(messages)
    if not allow_unknown and not np.isfinite(places).all():
        raise InputError(f"{name} holds NaN or infinity")
    return places


def check_count(items: Sequence[Any], name: str, most: int = MOST_SENSORS) -> None:
    if len(items) > most:
        raise InputError(f"{name} has {len(items)} items; the limit is {most}")
