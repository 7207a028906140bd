"""`cscp check --ros`: listens to a scenario's robots, through the links that the bridges use."""

import time
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from cscp_ros.nodes.bringup.findings import ListeningNode, RobotReport
from cscp_ros.nodes.bringup.robot_checks import ActorCheck, VehicleCheck, note_crowding
from cscp_ros.scenario.kinds import TOPIC
from cscp_ros.scenario.setup import Setup

REVIEW_SEC = 0.25


def listen(
    setup: Setup, namespace: str | None, timeout_sec: float, use_sim_time: bool
) -> list[RobotReport]:
    """A report on each vehicle, and on a real actor. It ends early once nothing is missing."""
    if namespace not in (None, "/"):
        namespace = "/" + TOPIC.parse(namespace, "--namespace", Path()).lstrip("/")
    arguments = ["--ros-args", "-r", f"__ns:={namespace or '/cscp'}"]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    node, executor = ListeningNode(setup.scenario.workspace.frame, use_sim_time), None
    try:
        vehicles = [VehicleCheck(node, setup, keys) for keys in setup.scenario.sensors.vehicles]
        actors = [ActorCheck(node, setup)] if setup.scenario.actor.is_real else []
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        deadline = time.monotonic() + timeout_sec
        while True:
            review = time.monotonic() + REVIEW_SEC
            while time.monotonic() < review:
                executor.spin_once(timeout_sec=0.05)
            reports = note_crowding([each.report() for each in vehicles])
            reports += [each.report() for each in actors]
            is_ready = not any(each.is_missing for report in reports for each in report.findings)
            if (is_ready and all(each.is_timed for each in vehicles)) or review > deadline:
                return reports
    finally:
        if executor:
            executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()
