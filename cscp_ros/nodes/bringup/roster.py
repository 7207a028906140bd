"""Which nodes a scenario needs."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from cscp_ros.core.errors import InputError
from cscp_ros.nodes.bringup import transport
from cscp_ros.nodes.vehicles.links import link_class
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.vehicle_rules import is_drone

# With RViz, unless the user says otherwise.
WATCHABLE_PACE_SEC = 1.0
# For each vehicle. While all bridges start and discover each other, none can keep its rate, and
# an autopilot minds a gap in its setpoints more than a late beginning.
WARM_UP_SEC = 0.4


@dataclass(frozen=True)
class Member:
    """A process. One that ``respawns`` holds nothing that a mission could miss."""

    executable: str
    name: str
    respawns: bool = True
    parameters: dict[str, Any] = field(default_factory=dict)
    environment: dict[str, str] = field(default_factory=dict)
    remappings: dict[str, str] = field(default_factory=dict)

    def parameter_file(self, folder: Path, common: Mapping[str, Any]) -> Path:
        """As JSON, which quotes all text. Bare, ROS would take a vehicle named `y` for a flag."""
        document = {
            "/**": {"ros__parameters": {"use_sim_time": False, **common, **self.parameters}}
        }
        file = folder / f"{self.name}.yaml"
        file.write_text(json.dumps(document, ensure_ascii=False), encoding="utf-8")
        return file


DISPLAY = Member("display", "display")


def roster(scenario: Scenario, simulate_vehicles: bool, scratch: Path) -> list[Member]:
    vehicles = scenario.sensors.vehicles
    if simulate_vehicles:
        check_can_simulate(scenario)
    for vehicle in filter(is_drone, vehicles):
        link_class(vehicle).check_installed(vehicle)
    if (keys := _nav2_keys(scenario)) and not find_spec("nav2_msgs"):
        raise nav2_is_missing(keys[0])
    roomy, steady = transport.for_beliefs(scenario, scratch), transport.for_setpoints()
    members = [
        Member(name, name, respawns=name != "coordinator", environment=roomy)
        for name in ("coordinator", "estimator", "placement", "planner")
    ]
    for vehicle in vehicles:
        name = f"{vehicle.name}_bridge"
        parameters = {"vehicle": vehicle.name, "state_file": str(scratch / f"{name}.state")}
        members.append(Member("vehicle_bridge", name, parameters=parameters, environment=steady))
    if vehicles:
        parameters = {"state_file": str(scratch / "fleet_manager.state")}
        members.append(Member("fleet_manager", "fleet_manager", parameters=parameters))
    else:
        members.append(Member("threat_simulator", "threat_simulator"))
    if drives(scenario):
        members.append(Member("actor_bridge", "actor_bridge", respawns=False))
    if has_robots(scenario):
        members.append(Member("keepout_mask", "keepout_mask"))
    if simulate_vehicles:
        members.append(Member("simulated_fleet", "simulated_fleet", respawns=False))
    if len({member.name for member in members}) < len(members):
        raise InputError("sensors.vehicles: the name actor is taken; choose another")
    return members


def drives(scenario: Scenario) -> bool:
    return scenario.actor.is_driven


def has_robots(scenario: Scenario) -> bool:
    return bool(scenario.sensors.vehicles) or scenario.actor.is_real


def robot_topics(scenario: Scenario) -> list[str]:
    actor = scenario.actor
    names = [actor.pose, actor.follow_path, actor.path]
    for each in scenario.sensors.vehicles:
        names += [each.pose, each.setpoint, each.navigate_to_pose, each.reading]
    return [name for name in names if name]


def recorded_robot_topics(scenario: Scenario) -> list[str]:
    """The robots' own topics, which go into a bag beside ours."""
    names = [scenario.actor.pose, scenario.actor.path]
    for each in scenario.sensors.vehicles:
        names += [each.pose, each.setpoint, each.reading]
        names += link_class(each).more_topics(each).values()
    return list(dict.fromkeys(filter(None, names)))


def without_robots(scenario: Scenario) -> dict[str, Any]:
    """The parameters that put the simulator in place of a scenario's robots."""
    removed = ("sensors.vehicles", "actor.pose", "actor.follow_path", "actor.path")
    return {**dict.fromkeys(removed, "null"), "sensors.count": scenario.sensors.count}


def check_can_simulate(scenario: Scenario) -> None:
    if not scenario.sensors.vehicles and not drives(scenario):
        raise InputError("there are no robots to simulate: give sensors.vehicles or actor.path")
    if scenario.actor.path and not scenario.actor.pose:
        raise InputError("actor.pose is missing; the stand-in for the robot publishes no TF")
    vehicles = scenario.sensors.vehicles
    fields = [f"reading_field of {each.name}" for each in vehicles if each.reading_field != "data"]
    fields += [f"type: px4 of {each.name}" for each in vehicles if each.type == "px4"]
    if keys := _nav2_keys(scenario) + fields:
        raise InputError(
            f"{keys[0]} cannot be simulated: the stand-ins take setpoints and a path topic, "
            "and publish Float64"
        )


def nav2_is_missing(key: str) -> InputError:
    return InputError(
        f"{key} needs the package nav2_msgs, which is not installed. "
        "Install it (ros-$ROS_DISTRO-nav2-msgs) and source ROS 2"
    )


def _nav2_keys(scenario: Scenario) -> list[str]:
    vehicles = scenario.sensors.vehicles
    keys = [f"navigate_to_pose of {each.name}" for each in vehicles if each.navigate_to_pose]
    return keys + ["actor.follow_path"] * bool(scenario.actor.follow_path)
