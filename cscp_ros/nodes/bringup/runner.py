"""`cscp run --ros`: starts the nodes with no need of `ros2 launch`, and cleans up after them."""

import json
import os
import secrets
import signal
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import rclpy
from rclpy.signals import SignalHandlerOptions

from cscp_ros.core.mission.record import Round
from cscp_ros.formats.files import write_text
from cscp_ros.formats.result import Result
from cscp_ros.nodes.bringup import processes, roster
from cscp_ros.nodes.bringup.observer import Observer
from cscp_ros.nodes.bringup.rviz import NO_RVIZ, rviz_command
from cscp_ros.nodes.bringup.supervisor import STARTUP_SEC, Supervisor
from cscp_ros.nodes.settings import SETTINGS
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.kinds import TOPIC
from cscp_ros.worlds import SimulatedSetup


@dataclass(frozen=True)
class RunOptions:
    bag: Path | None = None
    rviz: bool = False
    pace: float | None = None
    namespace: str | None = None
    simulate_vehicles: bool = False
    use_sim_time: bool = False


def run_through_nodes(
    setup: SimulatedSetup, options: RunOptions, on_round: Callable[[Round], None]
) -> Result:
    scenario, namespace = setup.scenario, _namespace(setup.scenario, options)
    if not options.namespace and (options.simulate_vehicles or not roster.has_robots(scenario)):
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="cscp_")))
        members = roster.roster(scenario, options.simulate_vehicles, folder)
        members += [roster.DISPLAY] if options.rviz or options.bag else []
        rviz = rviz_command(folder, namespace, scenario.workspace) if options.rviz else None
        if options.rviz and not rviz:
            print(f"cscp: {NO_RVIZ}", file=sys.stderr)
        nodes = processes.NodeProcesses(
            folder, namespace, _parameters(scenario, options, folder, bool(rviz))
        )

        arguments = ["--ros-args", "-r", f"__ns:={namespace}"]
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        cleanup.callback(rclpy.try_shutdown)
        observer = Observer(setup, on_round, has_display=roster.DISPLAY in members)
        cleanup.callback(observer.destroy_node)
        supervisor = Supervisor(setup, observer, nodes, is_recording=bool(options.bag))
        for number in (signal.SIGINT, signal.SIGTERM):
            cleanup.callback(signal.signal, number, signal.signal(number, supervisor.interrupt))
        if options.bag:
            from cscp_ros.nodes.recorder import Recording  # It needs the bag libraries.

            recorded_as = namespace if options.namespace else "/cscp"
            cleanup.callback(Recording(observer, options.bag, recorded_as).close)

        cleanup.callback(nodes.stop)
        for member in members:
            nodes.start(member)
        names = ", ".join(member.name for member in members)
        print(f"cscp: starting {names} in {namespace}", file=sys.stderr)
        viewers = [processes.start(rviz)] if rviz else []
        cleanup.callback(processes.stop, viewers)
        verdict = supervisor.see_mission_through()
        for viewer in viewers:
            supervisor.stay_while_open(viewer)
    if roster.has_robots(scenario):
        return observer.log.result(setup, verdict)
    return Result.of(setup, verdict, observer.log.history(setup), setup.world)


def _namespace(scenario: Scenario, options: RunOptions) -> str:
    """Private, so that two runs do not meet; but real robots could not find a private one."""
    if options.namespace:
        return "/" + TOPIC.parse(options.namespace, "--namespace", Path()).lstrip("/")
    is_relative = any(not name.startswith("/") for name in roster.robot_topics(scenario))
    if is_relative and not options.simulate_vehicles:
        return "/cscp"
    return f"/cscp_{secrets.token_hex(4)}"


def _parameters(
    scenario: Scenario, options: RunOptions, folder: Path, is_watched: bool
) -> dict[str, Any]:
    usual_pace = roster.WATCHABLE_PACE_SEC if is_watched else 0.0
    pace = usual_pace if options.pace is None else options.pace
    write_text(file := folder / "scenario.json", json.dumps(scenario.to_dict(), ensure_ascii=False))
    return {
        "scenario": str(file),
        "pace": SETTINGS["pace"].kind.parse(pace, "--pace", folder),
        "use_sim_time": options.use_sim_time,
        # A node's death is seen, so silence only means that it is busy.
        "service_timeout": STARTUP_SEC,
    }
