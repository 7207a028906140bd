"""A simulated mission: the five nodes and the display. No real robot is ever addressed."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from cscp_ros.nodes.bringup.launching import Launch, mission_arguments
from cscp_ros.nodes.bringup.roster import has_robots, without_robots


def nodes(context: LaunchContext) -> list[Action]:
    launch = Launch(context)
    scenario = launch.scenario()
    stand_in = without_robots(scenario) if has_robots(scenario) else None
    return launch.mission(simulate_vehicles=False, extra=stand_in)


def generate_launch_description() -> LaunchDescription:
    arguments = mission_arguments(scenario="paper", autostart="true", rviz="false")
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])
