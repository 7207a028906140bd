"""Picks a pose or a number out of other people's messages, live or from a bag."""

import re
from numbers import Real
from typing import Any

from cscp_ros.core.errors import InputError


def pose_of(message: Any) -> Any:
    """The ``Pose`` in a ``PoseStamped``, an ``Odometry`` or a ``PoseWithCovarianceStamped``."""
    pose = message
    while hasattr(pose, "pose"):
        pose = pose.pose
    if not (hasattr(pose, "position") and hasattr(pose, "orientation")):
        raise InputError(f"a {_type_of(message)} holds no pose")
    return pose


def number_in(message: Any, field: str) -> float:
    """The value at a path such as ``data``, ``vector.x`` or ``ranges[0]``."""
    value = message
    try:
        for index, name in re.findall(r"\[(\d+)\]|(\w+)", field):
            value = value[int(index)] if index else getattr(value, name)
    except (AttributeError, IndexError, TypeError):
        raise InputError(f"a {_type_of(message)} has no field {field}") from None
    if not isinstance(value, Real):
        raise InputError(f"the field {field} of a {_type_of(message)} is not a number")
    return float(value)


def number_fields(message: Any, prefix: str = "") -> list[str]:
    """The paths of the numbers in a message from a bag, but for its header and constants."""
    found: list[str] = []
    for name in getattr(message, "__dataclass_fields__", ()):
        value = getattr(message, name)
        if name == "header" or name.isupper() or isinstance(value, bool):
            continue
        is_number = isinstance(value, Real)
        found += [prefix + name] if is_number else number_fields(value, f"{prefix}{name}.")
    return found


def _type_of(message: Any) -> str:
    return type(message).__name__.rpartition("__")[2]
