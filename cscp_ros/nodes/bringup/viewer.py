"""`cscp view`: finds a running mission, and opens RViz on it."""

import os
import shutil
import signal
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from cscp_ros.core.errors import InputError, MissionError
from cscp_ros.formats import decoding
from cscp_ros.nodes import topics
from cscp_ros.nodes.bringup import processes, roster
from cscp_ros.nodes.bringup.rviz import rviz_command
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.kinds import TOPIC

# After the first mission is found, others have this long to be discovered.
DISCOVERY_SEC = 1.5


def view(namespace: str | None, timeout_sec: float) -> None:
    """Returns when RViz is closed. It starts a `display` node, if the mission has none."""
    if namespace not in (None, "/"):
        namespace = "/" + TOPIC.parse(namespace, "--namespace", Path()).lstrip("/")
    if not shutil.which("rviz2"):
        raise InputError("rviz2 is not installed. Install it (ros-$ROS_DISTRO-rviz2)")
    with ExitStack() as cleanup:
        ending = signal.signal(signal.SIGTERM, signal.default_int_handler)
        cleanup.callback(signal.signal, signal.SIGTERM, ending)
        namespace, scenario, has_display = find_mission(namespace, timeout_sec)
        print(f"cscp: showing {scenario.name} in {namespace}", file=sys.stderr)
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="cscp_")))
        nodes = processes.NodeProcesses(folder, namespace, {})
        cleanup.callback(nodes.stop)
        if not has_display:
            nodes.start(display := _private_display())
            namespace = f"{namespace.rstrip('/')}/{display.name}"
        command = rviz_command(folder, namespace, scenario.workspace)
        assert command
        cleanup.callback(processes.stop, [rviz := processes.start(command)])
        while rviz.poll() is None:
            if lost_node := nodes.lost_node():
                raise MissionError(lost_node)
            time.sleep(0.1)
        if rviz.returncode:
            raise MissionError(f"rviz2 ended with status {rviz.returncode}. Is there a screen?")


def _private_display() -> roster.Member:
    """Its topics lie under its own name, apart from other viewers' and an old bag's pictures."""
    name = f"view_{os.getpid()}"
    own = (*topics.PICTURES, topics.GOAL_POSE, topics.START_POSE)
    return roster.Member("display", name, remappings={t.name: f"{name}/{t.name}" for t in own})


def find_mission(namespace: str | None, timeout_sec: float) -> tuple[str, Scenario, bool]:
    """A mission's namespace and scenario, and whether anything draws it. It only listens."""
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = Node("cscp_view")
    try:
        deadline, heard = time.monotonic() + timeout_sec, dict[str, Any]()
        listening: set[str] = set()
        while time.monotonic() < deadline:
            for each in _namespaces(node) - listening:
                listening.add(each)
                if namespace in (None, each):
                    _listen(node, each, heard)
            rclpy.spin_once(node, timeout_sec=0.1)
            if heard:
                deadline = min(deadline, time.monotonic() + DISCOVERY_SEC)
        if len(heard) > 1:
            raise InputError(f"missions run in {', '.join(sorted(heard))}; choose by --namespace")
        if not heard:
            raise MissionError(_why_none(namespace, listening, timeout_sec))
        ((namespace, info),) = heard.items()
        # The first release's display has no such topic, and its markers do not suit the layout.
        has_display = node.count_publishers(_name(namespace, topics.LAYER_MARKERS)) > 0
        return namespace, decoding.scenario_and_map(info)[0], has_display
    finally:
        node.destroy_node()
        rclpy.try_shutdown()


def _namespaces(node: Node) -> set[str]:
    suffix = f"/{topics.MISSION.name}"
    return {
        name.removesuffix(suffix) or "/"
        for name, types in node.get_topic_names_and_types()
        if name.endswith(suffix) and topics.MISSION.type_name in types
    }


def _listen(node: Node, namespace: str, heard: dict[str, Any]) -> None:
    topic = topics.MISSION
    node.create_subscription(
        topic.type,
        _name(namespace, topic),
        lambda info: heard.update({namespace: info}),
        topic.qos(),
    )


def _name(namespace: str, topic: topics.Topic) -> str:
    return f"{namespace.rstrip('/')}/{topic.name}"


def _why_none(namespace: str | None, others: set[str], timeout_sec: float) -> str:
    cause = f"no mission was found{f' in {namespace}' if namespace else ''} in {timeout_sec:g} s"
    if others := others - {namespace}:
        return f"{cause}; try --namespace {' or '.join(sorted(others))}"
    return (
        f"{cause}. For one on another host, both need the same ROS_DOMAIN_ID, and neither may have "
        "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST; `cscp run` there also needs --namespace"
    )
