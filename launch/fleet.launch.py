"""Real robots: a bridge for each of sensors.vehicles, and one for the actor.

The mission waits for a goal on `run_mission`, which leaves time to arm and take off.
"""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from cscp_ros import InputError
from cscp_ros.nodes.bringup.launching import Launch, mission_arguments
from cscp_ros.nodes.bringup.roster import has_robots


def nodes(context: LaunchContext) -> list[Action]:
    launch = Launch(context)
    if not has_robots(launch.scenario()):
        raise InputError("the scenario has neither sensors.vehicles nor a real actor")
    return launch.mission(simulate_vehicles=False)


def generate_launch_description() -> LaunchDescription:
    arguments = mission_arguments(scenario=None, autostart="false", rviz="false")
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])
