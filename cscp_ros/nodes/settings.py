"""The nodes' own parameters. Every other parameter is a key of the scenario."""

from collections.abc import Mapping
from typing import Any

from cscp_ros.formats.yaml_text import parse_yaml
from cscp_ros.scenario.keys import SCENARIO
from cscp_ros.scenario.kinds import NAME, File, Flag, Number, Text
from cscp_ros.scenario.schema import REQUIRED, Key

SETTINGS = {
    "scenario": Key(Text(), "paper", "", "A scenario file, or the name of a shipped one."),
    "autostart": Key(Flag(), False, "", "Begin a mission without waiting for a goal."),
    "pace": Key(Number(0, 3600), 0, "s", "The least wall time between two rounds."),
    "service_timeout": Key(
        Number(0.1, 86_400), 30, "s", "How long to wait for a node that is absent or silent."
    ),
    "wait_for_recorder": Key(
        Flag(), False, "", "Hold each mission back until a node named *recorder* is listening."
    ),
    "vehicle": Key(NAME, REQUIRED, "", "The name of this bridge's entry in sensors.vehicles."),
    "setpoint_rate": Key(Number(10, 200), 20, "Hz", "How often setpoints are sent."),
    "state_file": Key(
        Text("a path", r"[^\x00]*"),
        "",
        "",
        "Keeps a hold, the way home and the time flown across a restart. Bring-up sets it.",
    ),
    "resolution": Key(
        Number(0, 10_000), 0, "m", "The costmap's cell size; 0 takes the map's, or else 0.05."
    ),
    "bag": Key(Text(), REQUIRED, "", "The bag's folder."),
}
# What ROS itself may be told.
BUILT_IN = ("use_sim_time", "start_type_description_service", "qos_overrides")


def scenario_overrides(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The scenario keys among some parameters. A misspelt one stays in, to be refused.

    A parameter cannot hold a nested or mixed list, so any key may be given as YAML in a string.
    """
    texts = {name for name, key in SCENARIO.leaves() if isinstance(key.kind, Text | File)}

    def is_yaml(name: str, value: Any) -> bool:
        return isinstance(value, str) and (name not in texts or value == "null")

    return {
        name: parse_yaml(value, name) if is_yaml(name, value) else value
        for name, value in parameters.items()
        if name not in SETTINGS and name.partition(".")[0] not in BUILT_IN
    }
