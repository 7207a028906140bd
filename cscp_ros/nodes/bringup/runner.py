"""`cscp run --ros`: one mission through the nodes, with no need of `ros2 launch`."""

import json
import math
import os
import secrets
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from cscp_ros.assembly.setup import Setup
from cscp_ros.core.errors import MissionCancelledError, MissionError
from cscp_ros.core.record import Round, Status, Verdict
from cscp_ros.formats.result import Result
from cscp_ros.formats.scenario.kinds import TOPIC
from cscp_ros.nodes.bringup import processes, roster
from cscp_ros.nodes.bringup.observer import Observer
from cscp_ros.nodes.bringup.rviz import NO_RVIZ, rviz_command
from cscp_ros.nodes.settings import SETTINGS

STARTUP_SEC = 120.0
# For publishers to match a subscription, and for messages on their way to land.
SETTLING_SEC = 0.3


@dataclass(frozen=True)
class RunOptions:
    bag: Path | None = None
    rviz: bool = False
    pace: float | None = None
    namespace: str | None = None
    simulate_vehicles: bool = False
    use_sim_time: bool = False


def run_through_nodes(
    setup: Setup, options: RunOptions, on_round: Callable[[Round], None]
) -> Result:
    with ExitStack() as cleanup:
        return _Run(setup, options, on_round, cleanup).result()


class _Run:
    def __init__(
        self,
        setup: Setup,
        options: RunOptions,
        on_round: Callable[[Round], None],
        cleanup: ExitStack,
    ) -> None:
        self._setup, self._options, scenario = setup, options, setup.scenario
        members = roster.roster(scenario, options.simulate_vehicles)
        namespace = self._namespace()
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="cscp_")))
        viewer = rviz_command(folder, namespace, scenario.workspace) if options.rviz else None
        if options.rviz and not viewer:
            print(f"cscp: {NO_RVIZ}", file=sys.stderr)
        usual_pace = roster.WATCHABLE_PACE_SEC if viewer else 0.0
        pace = usual_pace if options.pace is None else options.pace
        (file := folder / "scenario.json").write_text(
            json.dumps(scenario.to_dict(), ensure_ascii=False), encoding="utf-8"
        )
        parameters = {
            "scenario": str(file),
            "pace": SETTINGS["pace"].kind.parse(pace, "--pace", folder),
            "use_sim_time": options.use_sim_time,
            # The crew sees a node die, so silence only means that it is busy.
            "service_timeout": STARTUP_SEC,
        }

        self._interrupted = False
        for number in (signal.SIGINT, signal.SIGTERM):
            cleanup.callback(signal.signal, number, signal.signal(number, self._on_signal))
        if not options.namespace and (options.simulate_vehicles or not roster.has_robots(scenario)):
            os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        arguments = ["--ros-args", "-r", f"__ns:={namespace}"]
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        cleanup.callback(rclpy.try_shutdown)
        self._observer, self._executor = Observer(on_round), SingleThreadedExecutor()
        cleanup.callback(self._observer.destroy_node)
        self._executor.add_node(self._observer)
        if options.bag:
            from cscp_ros.nodes.recorder import Recording  # It needs the bag libraries.

            shown_as = namespace if options.namespace else "/cscp"
            cleanup.callback(Recording(self._observer, options.bag, shown_as).close)

        self._crew = processes.Crew(folder, namespace, parameters)
        cleanup.callback(self._crew.stop)
        for member in members + [roster.DISPLAY] * bool(options.rviz or options.bag):
            self._crew.start(member)
        self._viewer = processes.start(viewer) if viewer else None
        cleanup.callback(processes.stop, [self._viewer] if self._viewer else [])

    def result(self) -> Result:
        try:
            self._fly()
        except MissionCancelledError as cancellation:
            self._observer.cancel()
            self._linger(lambda: self._observer.has_all_rounds or not self._observer.mission, 3)
            verdict = self._observer.log.verdict
            if verdict is None or verdict.status is Status.CANCELLED:
                verdict = Verdict(Status.CANCELLED, str(cancellation))
        except MissionError as failure:
            verdict = Verdict(Status.FAILED, str(failure))
        else:
            assert self._observer.log.verdict
            verdict = self._observer.log.verdict
        if (
            self._options.bag
            or verdict.status is not Status.CONVERGED
            or self._options.simulate_vehicles
        ):
            self._linger(lambda: False, SETTLING_SEC)
        if self._viewer and not self._interrupted:
            print("cscp: the mission is over; close RViz, or press Ctrl-C", file=sys.stderr)
            self._linger(lambda: self._interrupted or self._viewer.poll() is not None, math.inf)
        if roster.has_robots(self._setup.scenario):
            return self._observer.log.result(self._setup, verdict)
        return self._setup.result(verdict, self._observer.log.history)

    def _fly(self) -> None:
        observer, sensors = self._observer, len(self._setup.scenario.sensors.vehicles) or 1
        if not self._wait(lambda: not observer.absent(sensors), STARTUP_SEC):
            absent = ", ".join(observer.absent(sensors))
            raise MissionError(f"waited {STARTUP_SEC:g} s for: {absent}. Can DDS use the network?")
        if self._options.bag:
            self._wait(lambda: False, SETTLING_SEC)
        for _ in range(10):
            observer.begin()
            if self._wait(lambda: observer.mission, 10):
                break
        else:
            raise MissionError("the coordinator does not take the goal")
        # The coordinator limits each of its own waits, and the crew notices if it dies.
        self._wait(lambda: observer.log.verdict, math.inf)
        if not self._wait(lambda: observer.has_all_rounds, 30):
            raise MissionError(f"round {observer.rounds_seen} never came from the coordinator")
        self._see_actor_arrive()

    def _see_actor_arrive(self) -> None:
        observer, scenario, terrain = self._observer, self._setup.scenario, self._setup.terrain
        verdict = observer.log.verdict
        if not roster.drives(scenario) or not verdict or verdict.status is not Status.CONVERGED:
            return
        if not scenario.actor.autodrive:
            if not scenario.actor.moving:
                print("cscp: actor.autodrive is off, so the actor stays", file=sys.stderr)
            return
        limit = 60 + 5 * len(observer.log.history[-1].plan.route) * terrain.move_time
        if not self._wait(lambda: observer.drive_status not in ("", "idle", "driving"), limit):
            raise MissionError(f"the actor has not arrived after {limit:.0f} s")
        if observer.drive_status != "arrived":
            raise MissionError(f"the route converged, but the actor {observer.drive_status}")
        print("cscp: the actor has arrived", file=sys.stderr)

    def _wait(self, condition: Callable[[], object], timeout_sec: float) -> bool:
        def is_met() -> object:
            if self._interrupted:
                raise MissionCancelledError("interrupted")
            if casualty := self._crew.casualty():
                raise MissionError(casualty)
            return condition()

        return self._linger(is_met, timeout_sec)

    def _linger(self, condition: Callable[[], object], timeout_sec: float) -> bool:
        deadline = time.monotonic() + timeout_sec
        while not condition():
            if time.monotonic() > deadline:
                return False
            self._executor.spin_once(timeout_sec=0.05)
        return True

    def _namespace(self) -> str:
        """Private, so that runs do not meet; but real robots cannot find a private one."""
        given, scenario = self._options.namespace, self._setup.scenario
        if given:
            return "/" + TOPIC.parse(given, "--namespace", Path()).lstrip("/")
        is_relative = any(not name.startswith("/") for name in roster.robot_topics(scenario))
        if is_relative and not self._options.simulate_vehicles:
            return "/cscp"
        return f"/cscp_{secrets.token_hex(4)}"

    def _on_signal(self, *_: object) -> None:
        self._interrupted = True
