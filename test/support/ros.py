"""Real nodes in real processes, and a probe that talks to them."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import rclpy
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor

from cscp_ros.action import RunMission
from cscp_ros.formats import decoding
from cscp_ros.formats.result_parts import round_to_dict
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.bringup import processes
from cscp_ros.nodes.bringup.roster import Member

PEERS = ("estimator", "placement", "planner")
FIVE = ("coordinator", *PEERS, "threat_simulator")
# Generous, because a passing test never waits that long.
PATIENCE_SEC = 120
# A server drops its answer if it has not yet discovered the client.
ASK_AGAIN_SEC = 10


class System:
    """All in the ROS domain of the environment. The probe spins only while a test waits."""

    def __init__(self, folder, namespace="/cscp"):
        self.folder, self.namespace = Path(folder), namespace
        self.processes, self.common = {}, {}
        self.context = rclpy.Context()
        self.context.init()
        self.probe = rclpy.create_node("probe", namespace=namespace, context=self.context)
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.probe)
        self._clients, self._missions = {}, None

    def use(self, scenario):
        """Nodes started from now on get this scenario: a shipped name, or a dictionary."""
        if isinstance(scenario, dict):
            (file := self.folder / "scenario.yaml").write_text(json.dumps(scenario))
            scenario = str(file)
        self.common["scenario"] = scenario
        return scenario

    def start(self, *executables, name=None, parameters=None, arguments=(), wrapper=()):
        for executable in executables:
            member = Member(executable, name or executable, parameters=parameters or {})
            file = member.parameter_file(self.folder, self.common)
            command = processes.node_command(member, self.namespace, file)
            self.spawn(member.name, [*wrapper, *command, *arguments])

    def spawn(self, name, command, **options):
        with (self.folder / f"{name}.log").open("a") as log:
            options = {"stdout": log, "stderr": log, "start_new_session": True, **options}
            self.processes[name] = subprocess.Popen(list(map(str, command)), **options)
        return self.processes[name]

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def kill(self, name):
        self.processes[name].kill()
        self.processes[name].wait()

    def exit_status(self, name):
        self.wait(lambda: self.processes[name].poll() is not None, f"{name} to exit")
        return self.processes[name].returncode

    def wait(self, condition, what="a condition", timeout_sec=PATIENCE_SEC):
        deadline = time.monotonic() + timeout_sec
        while not (value := condition()):
            if time.monotonic() > deadline:
                logs = "\n".join(f"--- {n}\n{self.log(n)[-2000:]}" for n in self.processes)
                raise TimeoutError(f"waited {timeout_sec} s for {what}\n{logs}")
            self._executor.spin_once(timeout_sec=0.02)
        return value

    def idle(self, duration_sec):
        """For showing that something does not happen."""
        end = time.monotonic() + duration_sec
        self.wait(lambda: time.monotonic() > end, timeout_sec=duration_sec + PATIENCE_SEC)

    def collect(self, topic):
        """A list that fills with the topic's messages."""
        heard = []
        self.probe.create_subscription(
            topic.type, topic.name, heard.append, topic.qos(topics.HISTORY)
        )
        return heard

    def publisher(self, topic):
        return self.probe.create_publisher(topic.type, topic.name, topic.qos())

    def outcome(self, future):
        self.wait(future.done, "an answer")
        return future.result()

    def call(self, service_type, name, request=None):
        if name not in self._clients:
            self._clients[name] = self.probe.create_client(service_type, name)
        client = self._clients[name]
        self.wait(client.service_is_ready, f"the service {name}")
        sent, due = [], 0

        def answers():
            nonlocal due
            if time.monotonic() > due:
                sent.append(client.call_async(request or service_type.Request()))
                due = time.monotonic() + ASK_AGAIN_SEC
            return [each.result() for each in sent if each.done()]

        return self.wait(answers, f"an answer from {name}")[0]

    def send_goal(self, start=None, goal=None, feedback=None):
        if self._missions is None:
            self._missions = ActionClient(self.probe, RunMission, "run_mission")
            statuses = self.collect(topics.STATUS)
            self.wait(lambda: statuses and self._missions.server_is_ready(), "the coordinator")
        ends = {"start": start, "goal": goal}
        request = RunMission.Goal(**{k: [encoding.point(v)] for k, v in ends.items() if v})
        return self.outcome(self._missions.send_goal_async(request, feedback))

    def finish(self, handle):
        """The action's status, and its result."""
        response = self.outcome(handle.get_result_async())
        return response.status, response.result

    def run_mission(self, **ends):
        return self.finish(self.send_goal(**ends))[1]

    def close(self):
        running = [process for process in self.processes.values() if process.poll() is None]
        for process in running:
            os.killpg(process.pid, signal.SIGTERM)  # The group, as `ros2 launch` would orphan it.
        processes.stop(running)
        self._executor.shutdown()
        self.probe.destroy_node()
        self.context.try_shutdown()


def assert_same_rounds(messages, expected):
    """Bit for bit, against the result of a mission in one process."""
    is_timed = expected.scenario.format > 1
    history = map(decoding.timed_round if is_timed else decoding.round_record, messages)
    ours, theirs = ([round_to_dict(r, is_timed) for r in h] for h in (history, expected.history))
    assert ours == theirs
