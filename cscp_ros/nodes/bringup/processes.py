"""Child processes that never outlive their parent."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from cscp_ros.nodes.bringup.installed import node_executable
from cscp_ros.nodes.bringup.roster import Member

PR_SET_PDEATHSIG = 1
MOST_RESPAWNS = 3
PATIENCE_SEC = 5.0
_prctl = getattr(ctypes.CDLL(None), "prctl", None)


def start(command: Sequence[str], **environment: str) -> "subprocess.Popen[bytes]":
    """In a process group of its own, so that the parent decides what Ctrl-C stops, and when."""
    return subprocess.Popen(
        command,
        env={**os.environ, **environment},
        stdin=subprocess.DEVNULL,
        stdout=sys.__stderr__,
        start_new_session=True,
        preexec_fn=_prctl and (lambda: _prctl(PR_SET_PDEATHSIG, signal.SIGTERM)),
    )


def stop(processes: Sequence["subprocess.Popen[bytes]"]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + PATIENCE_SEC
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(deadline - time.monotonic(), 0))
        process.kill()
        process.wait()


def node_command(member: Member, namespace: str, parameter_file: Path) -> list[str]:
    executable = node_executable(member.executable)
    rules = {"__ns": namespace, "__node": member.name, **member.remappings}
    names = [part for old, new in rules.items() for part in ("-r", f"{old}:={new}")]
    return [str(executable), "--ros-args", *names, "--params-file", str(parameter_file)]


class NodeProcesses:
    """The nodes of one run. They log only warnings, as the command prints the rounds itself."""

    def __init__(self, folder: Path, namespace: str, parameters: dict[str, Any]) -> None:
        self._folder, self._namespace, self._parameters = folder, namespace, parameters
        self._running: dict[str, tuple[Member, subprocess.Popen[bytes]]] = {}
        self._respawns: Counter[str] = Counter()

    def start(self, member: Member) -> None:
        file = member.parameter_file(self._folder, self._parameters)
        command = [*node_command(member, self._namespace, file), "--log-level", "warn"]
        self._running[member.name] = member, start(command, **member.environment)

    def lost_node(self) -> str:
        """Restarts what may be restarted, and names a node that is lost for good."""
        for name, (member, process) in list(self._running.items()):
            if process.poll() is None:
                continue
            news = f"the node {name} exited with status {process.returncode}"
            if not member.respawns or self._respawns[name] == MOST_RESPAWNS:
                return news
            print(f"cscp: {news}; starting it again", file=sys.stderr)
            self._respawns[name] += 1
            self.start(member)
        return ""

    def stop(self) -> None:
        stop([process for _, process in self._running.values()])
