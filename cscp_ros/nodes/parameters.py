"""Declares keys as ROS parameters, with their descriptions and ranges."""

import json
from functools import reduce
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor

from cscp_ros.scenario.keys import SCENARIO, Scenario
from cscp_ros.scenario.kinds import Number
from cscp_ros.scenario.schema import Key

Declaration = tuple[str, Any, ParameterDescriptor]

# A longer value, such as a matrix, is left unset: every parameter is announced to all nodes.
LONGEST_SHOWN = 4096


def declaration(name: str, key: Key, value: Any, read_only: bool = True) -> Declaration:
    descriptor = ParameterDescriptor(
        description=key.description + (f" [{key.unit}]" if key.unit else ""),
        additional_constraints=str(key.kind),
        read_only=read_only,
        dynamic_typing=True,  # So that 1 may stand for 1.0.
    )
    kind = key.kind
    if isinstance(kind, Number) and kind.whole:
        least, most = int(max(kind.least, -(2**63))), int(min(kind.most, 2**63 - 1))
        descriptor.integer_range = [IntegerRange(from_value=least, to_value=most)]
    elif isinstance(kind, Number):
        span = FloatingPointRange(from_value=float(kind.least), to_value=float(kind.most))
        descriptor.floating_point_range = [span]
    return name, _as_parameter(value), descriptor


def scenario_declarations(scenario: Scenario) -> list[Declaration]:
    """Read-only, because all nodes must agree on them."""
    document: Any = scenario.to_dict()
    return [
        declaration(name, key, reduce(lambda a, b: a and a.get(b), name.split("."), document))
        for name, key in SCENARIO.leaves()
    ]


def _as_parameter(value: Any) -> Any:
    if not isinstance(value, list | dict):
        return value
    text = json.dumps(value)
    if len(text) > LONGEST_SHOWN:
        return None
    flat = isinstance(value, list) and {type(item) for item in value} in ({int}, {float})
    return value if flat else text
