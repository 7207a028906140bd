"""The `cscp` command as a process of a test's ROS system."""

import json
import sys

import psutil

CSCP = [sys.executable, "-c", "import sys; from cscp_ros.cli.main import main; sys.exit(main())"]


def launch_cscp(system, name, *arguments):
    with (system.folder / f"{name}.out").open("w") as output:
        return system.spawn(name, [*CSCP, *arguments], stdout=output, cwd=system.folder)


def result_of(system, name):
    return json.loads((system.folder / f"{name}.out").read_text())


def children_named(process, node):
    children = psutil.Process(process.pid).children()
    return [child for child in children if f"__node:={node}" in child.cmdline()]
