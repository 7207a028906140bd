"""What fleet.launch.py starts, with simulated drones and a ground robot on the other end."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from cscp_ros.nodes.bringup.launching import Launch, mission_arguments


def nodes(context: LaunchContext) -> list[Action]:
    return Launch(context).mission(simulate_vehicles=True)


def generate_launch_description() -> LaunchDescription:
    arguments = mission_arguments(scenario="fleet_demo", autostart="true", rviz="true")
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])
