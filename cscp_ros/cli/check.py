"""`cscp check`: the check before flight."""

import argparse
import math
import re
import textwrap
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from cscp_ros.cli.briefing import briefing, cautions
from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import check_writable
from cscp_ros.formats.scenario_file import parse_assignment, shipped_names
from cscp_ros.loading import load_setup
from cscp_ros.worlds import SimulatedSetup

EXAMPLES = """\
  cscp check mission.yaml --plot site.png
  cscp check mission.yaml --ros

With --ros it only listens: it publishes nothing, and sends no goal.

exit status: 0 nothing is missing; 1 something is; 2 bad input"""

ROS_FLAGS = ("namespace", "timeout", "use_sim_time")
LISTENING_SEC = 10.0
WIDTH, INDENT = 100, 11
NO_BREAK = "\N{NO-BREAK SPACE}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help=f"a YAML file, or: {', '.join(shipped_names())}")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a key, as in run")
    add("--plot", type=Path, metavar="FILE", help="draw the site: .png, .svg or .pdf")
    add("--ros", action="store_true", help="listen to the vehicles and the actor")
    add("--namespace", metavar="NAME", help="with --ros: of relative topics; /cscp")
    add("--timeout", type=float, metavar="SECONDS", help="with --ros: the longest wait; 10 s")
    add("--use-sim-time", action="store_true", default=None, help="with --ros: follow /clock")


def main(arguments: argparse.Namespace) -> int:
    _check_flags(arguments)
    overrides: dict[str, object] = {}
    for key, value in map(parse_assignment, arguments.set):
        overrides = {name: each for name, each in overrides.items() if name != key} | {key: value}
    setup = load_setup(arguments.scenario, overrides)
    if arguments.ros and not (setup.scenario.sensors.vehicles or setup.scenario.actor.is_real):
        raise InputError(
            "--ros has no robot to listen to: give sensors.vehicles, actor.follow_path or "
            "actor.path"
        )
    _print_rows(briefing(setup).items())
    _print_rows(("warning", each) for each in cautions(setup))
    faults, heard = _listen(setup, arguments) if arguments.ros else (0, {})
    if arguments.plot:
        from cscp_ros.reports.drawing.site import write_site

        write_site(setup, heard, arguments.plot)
        print(f"\nwrote {arguments.plot}")
    return 1 if faults else 0


def _check_flags(arguments: argparse.Namespace) -> None:
    for flag in ROS_FLAGS:
        if getattr(arguments, flag) is not None and not arguments.ros:
            raise InputError(f"--{flag.replace('_', '-')} needs --ros")
    if arguments.timeout is not None and not 0 < arguments.timeout < math.inf:
        raise InputError("--timeout must be a positive number of seconds")
    if arguments.ros and not (find_spec("rclpy") and find_spec("cscp_ros.msg")):
        raise InputError("--ros needs ROS 2 and the package's messages: source your workspace")
    if arguments.plot:
        if arguments.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise InputError(f"{arguments.plot}: the picture's name must end in .png, .svg or .pdf")
        check_writable(arguments.plot)


def _listen(setup: SimulatedSetup, arguments: argparse.Namespace) -> tuple[int, dict[str, Floats]]:
    """How many things are missing, and where the robots are."""
    from cscp_ros.nodes.bringup.preflight import listen

    timeout = arguments.timeout or LISTENING_SEC
    print(f"\nListening for up to {timeout:g} s.", flush=True)
    robots = listen(setup, arguments.namespace, timeout, bool(arguments.use_sim_time))
    for robot in robots:
        print(f"\n{robot.name}")
        for each in robot.findings:
            print(f"  {each.level.value:<9}{each.subject:<10}{each.text}")
            if each.remedy:
                print(_wrapped(each.remedy, " " * 19 + "→ "))
    faults = sum(each.is_missing for robot in robots for each in robot.findings)
    if not faults:
        print("\nNothing is missing.")
    else:
        print(f"\nNot ready: {faults} {'thing is' if faults == 1 else 'things are'} missing.")
    return faults, {robot.name: robot.place for robot in robots if robot.place is not None}


def _print_rows(rows: Iterable[tuple[str, str]]) -> None:
    for name, text in rows:
        print(_wrapped(text, f"{name:<{INDENT}}"))


def _wrapped(text: str, lead: str) -> str:
    """Topics, paths, points and measures are never split."""
    options = textwrap.TextWrapper(WIDTH, lead, " " * len(lead))
    options.break_long_words = options.break_on_hyphens = False
    joined = re.sub(r"(?<=\d) (?=(k?m|min|s|h|Hz)\b)|(?<=\d,) (?=-?\d)", NO_BREAK, text)
    return options.fill(joined).replace(NO_BREAK, " ")
