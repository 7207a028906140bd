"""Coupled sensor configuration and path planning.

The names in ``__all__`` are the supported Python API; every submodule is internal.
"""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cscp_ros.core.errors import InputError
    from cscp_ros.core.field.belief import Belief
    from cscp_ros.core.field.unscented import UnscentedKalmanFilter
    from cscp_ros.core.routes.plan import Plan
    from cscp_ros.core.routes.route import Route
    from cscp_ros.core.sensing.criteria import Criterion, RouteCosts, Targets
    from cscp_ros.formats.result import Result, load_result
    from cscp_ros.in_process import run_mission
    from cscp_ros.loading import load_scenario
    from cscp_ros.scenario.keys import Scenario

# In the project's root this folder would otherwise hide the generated msg, srv and action.
__path__ = extend_path(__path__, __name__)

__version__ = "1.1.0"
__all__ = [
    "Belief",
    "Criterion",
    "InputError",
    "Plan",
    "Result",
    "Route",
    "RouteCosts",
    "Scenario",
    "Targets",
    "UnscentedKalmanFilter",
    "load_result",
    "load_scenario",
    "run_mission",
]

# Loaded on first use, so that a node that wants only cscp_ros.msg does not pay for SciPy.
_HOMES = {
    "Belief": "core.field.belief",
    "Criterion": "core.sensing.criteria",
    "InputError": "core.errors",
    "Plan": "core.routes.plan",
    "Targets": "core.sensing.criteria",
    "Route": "core.routes.route",
    "RouteCosts": "core.sensing.criteria",
    "Result": "formats.result",
    "Scenario": "scenario.keys",
    "UnscentedKalmanFilter": "core.field.unscented",
    "load_result": "formats.result",
    "load_scenario": "loading",
    "run_mission": "in_process",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
