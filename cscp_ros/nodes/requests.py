"""Checks what a service was sent. Each refusal names the field at fault."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.routes.plan import Plan
from cscp_ros.formats import decoding
from cscp_ros.scenario.limits import MOST_SENSORS

MOST_RIVALS = 2000


def check_frame(header: Any, frame: str, name: str) -> None:
    if header.frame_id not in ("", frame):
        raise InputError(f"{name} is in the frame {header.frame_id!r}, not {frame!r}")


def checked_time(time: float, name: str, earliest: float = 0.0) -> float:
    if not earliest <= time < math.inf:
        raise InputError(f"{name} must be finite and at least {earliest:g}, not {time:g}")
    return time


def checked_belief(message: Any, prior: Belief) -> Belief:
    """One with no numbers stands for the prior."""
    checked_time(message.time, "belief.time")
    if not message.mean and not message.covariance:
        return Belief(prior.mean, prior.covariance, message.time, message.round)
    if len(message.mean) != len(prior.mean):
        raise InputError(
            f"belief.mean has {len(message.mean)} values for {len(prior.mean)} basis functions"
        )
    belief = decoding.belief(message)
    for name, values in (("mean", belief.mean), ("covariance", belief.covariance)):
        if not np.isfinite(values).all():
            raise InputError(f"belief.{name} holds NaN or infinity")
    # Cheaper than a factorisation, which would cost more than the service itself.
    variances = belief.covariance.diagonal()
    slack = 1e-6 * abs(variances).max()
    probe = np.cos(np.arange(len(variances)))
    lopsided = abs(belief.covariance @ probe - probe @ belief.covariance).max() > slack
    if variances.min() < -slack or lopsided:
        raise InputError("belief.covariance must be symmetric, with no negative variance")
    return belief


def checked_plan(message: Any, frame: str) -> Plan:
    check_frame(message.header, frame, "plan")
    check_count(message.rivals, "plan.rivals", MOST_RIVALS)
    plan = decoding.plan(message)
    for route in (plan.route, *(rival.route for rival in plan.rivals)):
        if len(route) == 0 or not np.isfinite(route).all():
            raise InputError("plan.route and each rival's need a point, and finite ones only")
    if not all(0 < rival.share <= 1 for rival in plan.rivals):
        raise InputError("plan.rivals: each share must be above 0, and at most 1")
    return plan


def checked_points(messages: Sequence[Any], name: str, allow_unknown: bool = False) -> Floats:
    check_count(messages, name)
    places = decoding.points(messages)
    if not allow_unknown and not np.isfinite(places).all():
        raise InputError(f"{name} holds NaN or infinity")
    return places


def check_count(items: Sequence[Any], name: str, most: int = MOST_SENSORS) -> None:
    if len(items) > most:
        raise InputError(f"{name} has {len(items)} items; the limit is {most}")
