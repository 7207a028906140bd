"""What the launch files share. They need a ROS 2 install: the wheels have no `launch`."""

import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from launch import Action, LaunchContext
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.logging import get_logger
from launch_ros.actions import Node

from cscp_ros.core.errors import InputError
from cscp_ros.formats.yaml_text import dotted_keys, read_yaml
from cscp_ros.loading import load_scenario
from cscp_ros.nodes.bringup import roster
from cscp_ros.nodes.bringup.installed import shared_file
from cscp_ros.nodes.bringup.rosbag import has_ros2_bag, record_command
from cscp_ros.nodes.bringup.rviz import NO_RVIZ, rviz_command
from cscp_ros.nodes.main import BAD_INPUT
from cscp_ros.nodes.settings import SETTINGS, scenario_overrides
from cscp_ros.scenario.keys import Scenario, WorkspaceKeys

DESCRIPTIONS = {
    "scenario": SETTINGS["scenario"].description,
    "namespace": "The namespace of all nodes.",
    "use_sim_time": "Follow /clock.",
    "autostart": SETTINGS["autostart"].description,
    "rviz": "Open RViz.",
    "pace": "The least seconds between two rounds; auto is 1 with RViz, and else 0.",
    "record": "Record a bag.",
    "bag": "The bag's folder. For a recording, auto is cscp_DATE_TIME.",
    "params_file": "A ROS parameter file, which may override the scenario's keys.",
}

OnExit = Callable[[Any, LaunchContext], list[Action]]

# Removed when the launch exits.
_scratch = tempfile.TemporaryDirectory(prefix="cscp_")


def arguments(**defaults: str | None) -> list[Action]:
    """A default of ``None`` makes an argument required."""
    return [
        DeclareLaunchArgument(name, default_value=default, description=DESCRIPTIONS[name])
        for name, default in defaults.items()
    ]


def mission_arguments(**defaults: str | None) -> list[Action]:
    usual = {"namespace": "cscp", "use_sim_time": "false", "pace": "auto"}
    usual |= {"record": "false", "bag": "auto"}
    return [
        *arguments(params_file=str(shared_file("parameters.yaml"))),
        OpaqueFunction(function=_prefer_params_file_to_defaults),
        *arguments(**defaults, **usual),
    ]


def _prefer_params_file_to_defaults(context: LaunchContext) -> None:
    """Once an argument is declared, its default looks like the user's choice."""
    for_all = _parameters_for_all(context)
    for name in for_all.keys() & {"scenario", "use_sim_time", "autostart", "pace"}:
        context.launch_configurations.setdefault(name, str(for_all[name]))


def _parameters_for_all(context: LaunchContext) -> dict[str, Any]:
    file = Path(context.launch_configurations["params_file"])
    document = read_yaml(file)
    if not isinstance(document, dict):
        raise InputError(f"{file}: not a ROS parameter file")
    return dict(dotted_keys((document.get("/**") or {}).get("ros__parameters") or {}))


class Launch:
    """The arguments as given, and the actions that follow from them."""

    def __init__(self, context: LaunchContext) -> None:
        self._context, self.given = context, context.launch_configurations
        self._namespace = "/" + self.given["namespace"].strip("/")
        self._folder = Path(tempfile.mkdtemp(dir=_scratch.name))

    def flag(self, name: str) -> bool:
        return bool(IfCondition(self.given[name]).evaluate(self._context))

    def pace(self) -> float:
        usual = roster.WATCHABLE_PACE_SEC if self.flag("rviz") else 0.0
        given = usual if self.given["pace"] == "auto" else self.given["pace"]
        return float(SETTINGS["pace"].kind.parse(given, "pace", Path()))

    def scenario(self, extra: Mapping[str, Any] | None = None) -> Scenario:
        """Checked here, so that a mistake is reported once and nothing starts."""
        overrides = scenario_overrides({**_parameters_for_all(self._context), **(extra or {})})
        return load_scenario(self.given["scenario"], overrides)

    def mission(
        self, simulate_vehicles: bool, extra: Mapping[str, Any] | None = None
    ) -> list[Action]:
        """The nodes of the scenario, with RViz and a recorder if they are asked for."""
        scenario, recording = self.scenario(extra), self.flag("record")
        parameters = {
            "scenario": self.given["scenario"],
            "use_sim_time": self.flag("use_sim_time"),
            "autostart": self.flag("autostart"),
            "wait_for_recorder": recording,
            **({"pace": self.pace()} if self.pace() or self.given["pace"] != "auto" else {}),
            **(extra or {}),
        }
        members = [*roster.roster(scenario, simulate_vehicles, self._folder), roster.DISPLAY]
        nodes = [self.node(member, parameters, self.given["params_file"]) for member in members]
        return [
            *(self._recorder(scenario) if recording else []),
            *nodes,
            *self.rviz(scenario.workspace),
        ]

    def node(
        self,
        member: roster.Member,
        parameters: Mapping[str, Any],
        *files: str,
        on_exit: OnExit | None = None,
    ) -> Action:
        usual = _end_all_on_bad_input if member.respawns else _end_all_if_it_failed
        return Node(
            package="cscp_ros",
            executable=member.executable,
            name=member.name,
            namespace=self._namespace,
            parameters=[*files, str(member.parameter_file(self._folder, parameters))],
            additional_env=member.environment,
            output="screen",
            respawn=member.respawns,
            respawn_delay=1.0,
            on_exit=on_exit or usual,
        )

    def rviz(self, workspace: WorkspaceKeys) -> list[Action]:
        if not self.flag("rviz"):
            return []
        command = rviz_command(self._folder, self._namespace, workspace)
        if command is None:
            return [LogInfo(msg=NO_RVIZ)]
        sim_time = "use_sim_time" in self.given and self.flag("use_sim_time")
        clock = ["--ros-args", "-p", "use_sim_time:=true"] if sim_time else []
        return [ExecuteProcess(cmd=[*command, *clock], name="rviz2")]

    def _recorder(self, scenario: Scenario) -> list[Action]:
        named = self.given["bag"]
        bag = Path(time.strftime("cscp_%Y%m%d_%H%M%S") if named == "auto" else named).absolute()
        if bag.exists():
            raise InputError(f"{bag}: exists already, and a bag is never overwritten")
        lost = partial(_tell_of_lost_recorder, bag)
        if has_ros2_bag():
            more = roster.recorded_robot_topics(scenario)
            command = record_command(bag, self._namespace, self._folder, more)
            recorder = ExecuteProcess(cmd=command, name="recorder", output="screen", on_exit=lost)
        else:
            member = roster.Member("recorder", "recorder", respawns=False)
            recorder = self.node(member, {"bag": str(bag)}, on_exit=lost)
        return [LogInfo(msg=f"recording to {bag}"), recorder]


def _tell_of_lost_recorder(bag: Path, event: Any, context: LaunchContext) -> list[Action]:
    """Vehicles in the air matter more than their record, so a mission goes on."""
    if not context.is_shutdown:
        get_logger("recorder").error(
            f"the recorder has ended with status {event.returncode}, so {bag} stops here. "
            "A running mission goes on; the next waits for a recorder"
        )
    return []


def _end_all_if_it_failed(event: Any, context: LaunchContext) -> list[Action]:
    failed = event.returncode != 0 and not context.is_shutdown
    return [Shutdown(reason=f"{event.process_name} has exited")] if failed else []


def _end_all_on_bad_input(event: Any, context: LaunchContext) -> list[Action]:
    """Starting it again would only repeat the complaint."""
    return _end_all_if_it_failed(event, context) if event.returncode == BAD_INPUT else []
