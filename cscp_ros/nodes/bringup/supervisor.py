"""Sees one mission through, while watching for Ctrl-C and for nodes that die."""

import math
import subprocess
import sys
import time
from collections.abc import Callable

from rclpy.executors import SingleThreadedExecutor

from cscp_ros.core.errors import MissionCancelledError, MissionError
from cscp_ros.core.mission.record import Status, Verdict
from cscp_ros.nodes.bringup import roster
from cscp_ros.nodes.bringup.observer import Observer
from cscp_ros.nodes.bringup.processes import NodeProcesses
from cscp_ros.worlds import SimulatedSetup

STARTUP_SEC = 120.0
# For publishers to match a subscription, and for messages on their way to land.
SETTLING_SEC = 0.3


class Supervisor:
    def __init__(
        self, setup: SimulatedSetup, observer: Observer, nodes: NodeProcesses, is_recording: bool
    ) -> None:
        self._setup, self._observer, self._nodes = setup, observer, nodes
        self._settling_sec = SETTLING_SEC * (is_recording or roster.has_robots(setup.scenario))
        self._executor, self._interrupted = SingleThreadedExecutor(), False
        self._executor.add_node(observer)

    def interrupt(self, *_: object) -> None:
        self._interrupted = True

    def see_mission_through(self) -> Verdict:
        observer = self._observer
        try:
            self._begin()
            verdict = self._follow()
            if verdict.status is Status.CONVERGED and roster.drives(self._setup.scenario):
                self._see_actor_arrive()
        except MissionCancelledError as cancellation:
            observer.cancel()
            self._spin(lambda: observer.has_all_rounds or not observer.mission, 3)
            verdict = Verdict(Status.CANCELLED, str(cancellation))
        except MissionError as failure:
            verdict = Verdict(Status.FAILED, str(failure))
        self._spin(lambda: False, self._settling_sec)
        return verdict

    def stay_while_open(self, viewer: "subprocess.Popen[bytes]") -> None:
        def is_over() -> bool:
            return self._interrupted or viewer.poll() is not None

        if not is_over():
            print("cscp: the mission is over; close RViz, or press Ctrl-C", file=sys.stderr)
            self._spin(is_over, math.inf)

    def _begin(self) -> None:
        observer, vehicles = self._observer, len(self._setup.scenario.sensors.vehicles)
        sensors = vehicles or 1
        if not self._wait(lambda: not observer.absent(sensors), STARTUP_SEC):
            absent = ", ".join(observer.absent(sensors))
            raise MissionError(f"waited {STARTUP_SEC:g} s for: {absent}. Can DDS use the network?")
        self._wait(lambda: False, self._settling_sec + vehicles * roster.WARM_UP_SEC)
        for _ in range(10):  # A goal may be lost before discovery.
            observer.begin()
            if self._wait(lambda: observer.mission, 10):
                return
        raise MissionError("the coordinator does not take the goal")

    def _follow(self) -> Verdict:
        observer = self._observer
        # The coordinator limits each of its own waits, and we notice if it dies.
        self._wait(lambda: observer.log.verdict, math.inf)
        if not self._wait(lambda: observer.has_all_rounds, 30):
            raise MissionError(f"round {observer.rounds_seen} never came from the coordinator")
        assert observer.log.verdict
        return observer.log.verdict

    def _see_actor_arrive(self) -> None:
        observer, actor = self._observer, self._setup.scenario.actor
        if not actor.autodrive:
            if not actor.moving:
                print("cscp: actor.autodrive is off, so the actor stays", file=sys.stderr)
            return
        limit = 60 + 5 * observer.log.history(self._setup)[-1].plan.route.duration
        if not self._wait(lambda: observer.drive_status not in ("", "idle", "driving"), limit):
            raise MissionError(f"the actor has not arrived after {limit:.0f} s")
        if observer.drive_status != "arrived":
            raise MissionError(f"the route converged, but the actor {observer.drive_status}")
        print("cscp: the actor has arrived", file=sys.stderr)

    def _wait(self, condition: Callable[[], object], timeout_sec: float) -> bool:
        def is_met() -> object:
            if self._interrupted:
                raise MissionCancelledError("interrupted")
            if lost_node := self._nodes.lost_node():
                raise MissionError(lost_node)
            return condition()

        return self._spin(is_met, timeout_sec)

    def _spin(self, condition: Callable[[], object], timeout_sec: float) -> bool:
        deadline = time.monotonic() + timeout_sec
        while not condition():
            if time.monotonic() >= deadline:
                return False
            self._executor.spin_once(timeout_sec=0.05)
        return True
