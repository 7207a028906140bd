"""What ROS adds: start-up, memory, the time of a round, and the steadiness of setpoints."""

import json
import os
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import psutil

from benchmarks.commands import CSCP, show
from cscp_ros import load_scenario

VEHICLES = 16
REPEATS = 5


def cscp_run(*arguments: str) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [*CSCP, "run", *arguments], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    )


def whole_mission() -> bool:
    """Memory is sampled in a run of its own, so that the sampling costs the others nothing."""
    seconds = []
    for _ in range(REPEATS):
        began = time.monotonic()
        cscp_run("paper", "--ros").communicate()
        seconds.append(time.monotonic() - began)
    command, peak = cscp_run("paper", "--ros", "--pace", "0.1"), 0
    while command.poll() is None:
        with suppress(psutil.Error):
            children = psutil.Process(command.pid).children()
            peak = max([peak, *(child.memory_info().rss for child in children)])
        time.sleep(0.05)
    quick = show("paper through the nodes, start-up included", statistics.median(seconds), "s", 10)
    return show("its largest node", peak / 1e6, "MB", 200) and quick


def round_seconds(scenario: str, *flags: str) -> float:
    command = cscp_run(scenario, "--set", "stop={max_rounds: 40, report_regret: false}", *flags)
    assert command.stdout
    times = [time.monotonic() for line in command.stdout if line.startswith("round")]
    command.wait()
    return statistics.median(later - earlier for earlier, later in pairwise(times))


def one_round(scenario: str, most_ratio: float | None) -> bool:
    pairs = [(round_seconds(scenario), round_seconds(scenario, "--ros")) for _ in range(3)]
    alone, through_nodes = map(statistics.median, zip(*pairs, strict=True))
    show(f"a round of {scenario} in one process", 1e3 * alone, "ms")
    show("through the nodes", 1e3 * through_nodes, "ms")
    return show("their ratio", through_nodes / alone, "×", most_ratio)


def setpoint_gaps() -> bool:
    import rclpy
    from geometry_msgs.msg import PoseStamped

    document = load_scenario("fleet_demo").to_dict()
    document["stop"] = {"max_rounds": 15}
    document["sensors"].update(separation=1, timeout=30)
    document["sensors"]["vehicles"] = [
        {"name": f"uav{n}", "origin": [2 + n, 1], "altitude": 3}
        | {topic: f"uav{n}/{topic}" for topic in ("pose", "setpoint", "reading")}
        for n in range(VEHICLES)
    ]
    records: dict[int, list[dict[str, int]]] = defaultdict(list)

    def note(vehicle: int, _: Any, info: dict[str, int]) -> None:
        records[vehicle].append(info)

    namespace = f"/bench_{os.getpid()}"
    rclpy.init()
    node = rclpy.create_node("autopilots", namespace=namespace)
    for n in range(VEHICLES):
        node.create_subscription(PoseStamped, f"uav{n}/setpoint", partial(note, n), 200)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "fleet.yaml")).write_text(json.dumps(document))
        command = cscp_run(str(file), "--ros", "--simulate-vehicles", "--namespace", namespace)
        while command.poll() is None:
            rclpy.spin_once(node, timeout_sec=0.1)
    rclpy.shutdown()

    def longest(stamp: str) -> float:
        return (
            max(b[stamp] - a[stamp] for each in records.values() for a, b in pairwise(each)) / 1e9
        )

    label = f"longest gap in the setpoints of {len(records)} vehicles, as sent"
    met = show(label, longest("source_timestamp"), "s", 0.25)
    show("as received, by one process for all of them", longest("received_timestamp"), "s")
    return met and len(records) == VEHICLES


def run(output: Path) -> bool:
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    return all([whole_mission(), one_round("paper", None), one_round("large", 2), setpoint_gaps()])
