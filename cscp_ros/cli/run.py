"""`cscp run`: one mission."""

import argparse
import signal
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TextIO

from cscp_ros.cli.summary import summary
from cscp_ros.core.errors import InputError, MissionCancelledError
from cscp_ros.core.mission.progress import Progress
from cscp_ros.core.mission.record import Round, Status
from cscp_ros.formats.files import check_writable
from cscp_ros.formats.result import Result
from cscp_ros.formats.scenario_file import parse_assignment, shipped_names
from cscp_ros.in_process import simulate
from cscp_ros.loading import load_setup
from cscp_ros.worlds import SimulatedSetup

EXAMPLES = """\
  cscp run plume --plot mission.gif
  cscp run paper
  cscp run paper --set sensors.count=3 --set placement.criterion=smi
  cscp run warehouse --plot mission.gif
  cscp run my_site.yaml --json > result.json
  cscp run paper --ros --bag paper_bag
  cscp run fleet_demo --ros --simulate-vehicles --rviz

exit status: 0 converged; 1 ended otherwise, the result still written; 2 bad input"""

SLOW_BOUND = (
    "on a grid this fine the last round may take minutes, to bound the regret; "
    "--set stop.report_regret=false skips that"
)
ROS_FLAGS = ("bag", "rviz", "pace", "namespace", "simulate_vehicles", "use_sim_time")
NEEDS_ROS = (
    "--ros needs ROS 2 (rclpy) and this package's interfaces, built with colcon. In a clone, "
    "`./run cscp run … --ros` prepares both; or build it in a workspace and source that"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help=f"a YAML file, or: {', '.join(shipped_names())}")
    add(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key; the value is YAML, and null removes the key",
    )
    add("--json", action="store_true", help="print the result alone; rounds go to standard error")
    add("--output", type=Path, metavar="FILE", help="write the result as JSON")
    add("--plot", type=Path, metavar="FILE", help="draw it: .png, .svg, .pdf, or an animated .gif")
    add("--geojson", type=Path, metavar="FILE", help="write a georeferenced route")
    add("--ros", action="store_true", help="go through the ROS nodes, a process each")
    add("--bag", type=Path, metavar="DIR", help="with --ros: record a rosbag2 in a new folder")
    add("--rviz", action="store_true", help="with --ros: watch it in RViz, until that is closed")
    add("--pace", type=float, metavar="SECONDS", help="with --ros: the least time between rounds")
    add("--namespace", metavar="NAME", help="with --ros: the nodes'; by default a private one")
    add("--simulate-vehicles", action="store_true", help="with --ros: stand in for the vehicles")
    add("--use-sim-time", action="store_true", help="with --ros: follow /clock")


def main(arguments: argparse.Namespace) -> int:
    for flag in ROS_FLAGS:
        if getattr(arguments, flag) not in (None, False) and not arguments.ros:
            raise InputError(f"--{flag.replace('_', '-')} needs --ros")
    setup = load_setup(arguments.scenario, _overrides(arguments.set))
    writers = _writers(arguments, setup)
    people = sys.stderr if arguments.json else sys.stdout
    if _bound_is_slow(setup):
        print(f"cscp: {SLOW_BOUND}", file=sys.stderr)
    if setup.obstacles and setup.obstacles.yaw_warning:
        print(f"warning: {setup.obstacles.yaw_warning}", file=sys.stderr)
    result = (_through_nodes if arguments.ros else _in_process)(
        arguments, setup, _Printer(setup, people)
    )
    print(f"\n{summary(result)}", file=people)
    if arguments.json:
        print(result.to_json(), end="")
    for path, write in writers:
        write(result, path)
    return 0 if result.status is Status.CONVERGED else 1


def _overrides(assignments: list[str]) -> dict[str, Any]:
    overrides: dict[str, Any] = {}
    for key, value in map(parse_assignment, assignments):
        overrides.pop(key, None)  # The order counts when one key holds another.
        overrides[key] = value
    return overrides


def _bound_is_slow(setup: SimulatedSetup) -> bool:
    settings = setup.settings()
    at_end_only = settings.bound_at_end and not settings.bound_each_round
    return at_end_only and setup.on_grid and setup.grid.size > 200_000


class _Printer:
    """Prints a line a round, and each warning once."""

    def __init__(self, setup: SimulatedSetup, stream: TextIO) -> None:
        self._stream, self._progress = stream, Progress(bool(setup.scenario.sensors.rate))
        self._warned: set[str] = set()

    def __call__(self, record: Round) -> None:
        print(self._progress.line(record), file=self._stream, flush=True)
        for warning in set(record.warnings) - self._warned:
            print(f"warning: {warning}", file=sys.stderr)
            self._warned.add(warning)


Writer = Callable[[Result, Path], None]


def _writers(arguments: argparse.Namespace, setup: SimulatedSetup) -> list[tuple[Path, Writer]]:
    """The outputs asked for, checked before the mission so that none of it is wasted."""
    writers: list[tuple[Path, Writer]] = []
    if arguments.output:
        writers.append((arguments.output, Result.save))
    if arguments.geojson:
        from cscp_ros.formats.geojson import check_georeferenced, write_geojson

        check_georeferenced(setup.scenario)
        writers.append((arguments.geojson, write_geojson))
    if arguments.plot:
        from cscp_ros.reports.plot import check_plot_path, write_plot

        check_plot_path(arguments.plot)
        writers.append((arguments.plot, write_plot))
    for path, _ in writers:
        check_writable(path)
    return writers


def _in_process(_: argparse.Namespace, setup: SimulatedSetup, progress: _Printer) -> Result:
    interrupted = False

    def on_signal(*_: object) -> None:
        nonlocal interrupted
        if interrupted:
            raise KeyboardInterrupt
        interrupted = True

    def on_round(record: Round) -> None:
        progress(record)
        if interrupted:
            raise MissionCancelledError("interrupted")

    before = {each: signal.signal(each, on_signal) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        return simulate(setup, on_round)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _through_nodes(
    arguments: argparse.Namespace, setup: SimulatedSetup, progress: _Printer
) -> Result:
    if not find_spec("rclpy") or not find_spec("cscp_ros.msg"):
        raise InputError(NEEDS_ROS)
    from cscp_ros.nodes.bringup.runner import RunOptions, run_through_nodes

    options = RunOptions(**{flag: getattr(arguments, flag) for flag in ROS_FLAGS})
    return run_through_nodes(setup, options, progress)
