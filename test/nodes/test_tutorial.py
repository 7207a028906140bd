"""Follows docs/tutorial.md, word for word."""

import json
import re
import shlex
import subprocess

import yaml

from cscp_ros.core.flight.sortie import FleetCommand
from support import ROOT
from support.command import launch_cscp
from support.ros import PATIENCE_SEC

PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"```(sh|yaml)\n(.*?)```", PAGE, re.DOTALL)


def follow(system, line):
    """`cscp check --ros` is given the stand-ins as its real robots, and time to find them."""
    program, *arguments = shlex.split(line)
    if program != "cscp":
        subprocess.run(line, shell=True, cwd=system.folder, check=True)
        return
    if arguments[0] == "check" and "--ros" in arguments:
        system.use(str(system.folder / arguments[1]))
        system.start("simulated_fleet")
        arguments += ["--timeout", PATIENCE_SEC]
    process = launch_cscp(system, "cscp", *arguments)
    system.wait(lambda: process.poll() is not None, line, 7 * PATIENCE_SEC)
    assert process.returncode == 0, (system.folder / "cscp.out").read_text() + system.log("cscp")


def test_from_a_map_to_a_driven_route(system):
    folder = system.folder
    (folder / "cscp_ros").symlink_to(ROOT / "cscp_ros")
    for language, text in BLOCKS:
        if language == "yaml":
            mission = yaml.safe_load((folder / "mission.yaml").read_text()) | yaml.safe_load(text)
            (folder / "mission.yaml").write_text(yaml.safe_dump(mission))
            continue
        for line in text.splitlines():
            if not line.startswith("ros2 "):
                follow(system, line)
    assert json.loads((folder / "result.json").read_text())["status"] == "converged"
    assert all((folder / name).stat().st_size for name in ("site.png", "report.html"))
    assert "the actor has arrived" in system.log("cscp")
    assert "Nothing is missing" in (folder / "cscp.out").read_text()


def test_its_ros2_commands_name_what_exists():
    """The wheels have no `ros2` to run them with."""
    nodes = "".join(path.read_text("utf-8") for path in (ROOT / "cscp_ros/nodes").rglob("*.py"))
    (launch_file,) = re.findall(r"ros2 launch cscp_ros (\S+)", PAGE)
    assert (ROOT / "launch" / launch_file).is_file()
    names = set(re.findall(r"ros2 (?:service call|action send_goal) /cscp/(\S+)", PAGE))
    names -= {f"fleet/{each.value}" for each in FleetCommand}
    assert names and all(f'"{name}"' in nodes for name in names)
