"""The node `coordinator`: runs the mission loop as the action `run_mission`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.task import Future

from cscp_ros.action import RunMission
from cscp_ros.core.errors import InputError
from cscp_ros.core.mission.record import Round, Status
from cscp_ros.formats import decoding
from cscp_ros.msg import MissionStatus
from cscp_ros.nodes import requests, topics
from cscp_ros.nodes.base import ERROR, OK, WARN, CscpNode, Health
from cscp_ros.nodes.coordinator.calling import Caller
from cscp_ros.nodes.coordinator.links import Links
from cscp_ros.nodes.coordinator.recorder_gate import RecorderGate
from cscp_ros.nodes.coordinator.reporting import Reporter
from cscp_ros.nodes.coordinator.run import Run, method_for
from cscp_ros.nodes.settings import SETTINGS
from cscp_ros.scenario.checks import shortest_drive
from cscp_ros.worlds import SimulatedSetup

TICK_SEC = 0.05


class Coordinator(CscpNode):
    def __init__(self) -> None:
        super().__init__("coordinator")
        self._setup = SimulatedSetup(*self.load_scenario())
        self._setup.check()
        self._pace_sec = self.setting("pace", read_only=False)
        self.add_on_set_parameters_callback(self._on_parameters)
        timeout_sec = self.setting("service_timeout")
        self._links = Links(
            self,
            {
                name: Caller(self, peer, service, name, timeout_sec)
                for peer, service, name in method_for(self._setup).SERVICES
            },
            self.advertise(topics.SENSOR_CONFIGURATION),
            self.advertise(topics.FLIGHT_PLAN),
            lambda: self._pace_sec,
            timeout_sec,
            RecorderGate(self, timeout_sec) if self.setting("wait_for_recorder") else None,
        )
        self._reporter = Reporter(self, self._setup)
        # The running mission first, then those that wait for it to give way.
        self._runs: dict[Run, Future] = {}
        self.subscribe(topics.MEASUREMENTS, self._on_measurements)
        self.subscribe(topics.SENSOR_REPORTS, self._on_report)
        self.subscribe(topics.ACTOR_POSE, self._on_actor_pose)
        self._ticker = self.every(TICK_SEC, self._tick)
        self._server = ActionServer(
            self,
            RunMission,
            "run_mission",
            self._execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        # A goal like any other, so that it can be cancelled like any other.
        autostart = self.setting("autostart")
        self._starter = ActionClient(self, RunMission, "run_mission") if autostart else None
        self._must_start = autostart

    async def _execute(self, goal_handle: Any) -> RunMission.Result:
        try:
            setup = self._setup_for(goal_handle.request)
        except InputError as error:
            self.get_logger().error(f"goal refused: {error}")
            goal_handle.abort()
            refusal = MissionStatus(header=self.header(), message=str(error))
            refusal.state = MissionStatus.FAILED
            return RunMission.Result(status=refusal)

        def report(record: Round) -> None:
            message = self._reporter.round(record, run.sensors.age(record.time))
            goal_handle.publish_feedback(RunMission.Feedback(round=message))

        run, earlier = Run(self._links, setup, goal_handle), list(self._runs.values())
        self._interrupt("a newer mission replaced it")
        self._runs[run] = Future()
        self._ticker.reset()
        try:
            for ended in earlier:
                await ended
            verdict = await run.execute(lambda: self._reporter.begin(setup, run.mission), report)
            self._reporter.end(verdict)
        finally:
            self._runs.pop(run).set_result(None)
        if goal_handle.is_cancel_requested:
            goal_handle.canceled()
        elif verdict.status is Status.CONVERGED:
            goal_handle.succeed()
        else:
            goal_handle.abort()
        return RunMission.Result(status=self._reporter.status, plan=self._reporter.plan)

    def _setup_for(self, goal: RunMission.Goal) -> SimulatedSetup:
        ends = {
            name: requests.checked_points(given, name)[0].tolist()
            for name, given in (("start", goal.start), ("goal", goal.goal))
            if given
        }
        if not ends:
            return self._setup
        scenario = self._setup.scenario
        # Simulated sensors begin where they did before, not at the new start.
        sensors = replace(scenario.sensors, start=self._setup.sensor_starts.tolist())
        scenario = replace(scenario, actor=replace(scenario.actor, **ends), sensors=sensors)
        setup = replace(self._setup, scenario=scenario)
        shortest_drive(setup)
        return setup

    def _interrupt(self, reason: str) -> None:
        for run in self._runs:
            run.interruption = reason
            run.waiter.wake()

    def _tick(self) -> None:
        if self._must_start and self._starter and self._starter.server_is_ready():
            self._must_start = False
            self._starter.send_goal_async(RunMission.Goal())
        for run in self._runs:
            run.sensors.stopwatch.read()
            run.waiter.wake()
        self._reporter.send_path()
        if not self._runs and not self._must_start:
            self._ticker.cancel()

    def _on_measurements(self, message: Any) -> None:
        for run in self._runs:
            run.sensors.hear(message)
            run.waiter.wake()

    def _on_report(self, message: Any) -> None:
        for run in self._runs:
            run.sensors.hear_report(message)
            run.waiter.wake()

    def _on_actor_pose(self, message: Any) -> None:
        for run in self._runs:
            if run.robot:
                place = decoding.points([message.pose.position])[0]
                run.robot.see(place, run.sensors.stopwatch.read())

    def _on_parameters(self, parameters: list[Any]) -> SetParametersResult:
        for parameter in parameters:
            if parameter.name == "pace":
                try:
                    self._pace_sec = SETTINGS["pace"].kind.parse(parameter.value, "pace", Path())
                except InputError as error:
                    return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def wind_down(self) -> bool:
        self._must_start = False
        self._interrupt("interrupted")
        return not self._runs

    def health(self) -> Health:
        status = self._reporter.status
        missing = [name for run in self._runs for name in run.sensors.missing]
        values = {"mission": status.mission, "round": status.round}
        if status.state == MissionStatus.FAILED:
            return Health(ERROR, status.message, values)
        worries = [*status.warnings, *([f"no answer from {', '.join(missing)}"] if missing else [])]
        if self._links.recorder and self._links.recorder.worry:
            worries.append(self._links.recorder.worry)
        usual = "running" if self._runs else status.message or "idle"
        return Health(WARN if worries else OK, "; ".join(worries) or usual, values)
