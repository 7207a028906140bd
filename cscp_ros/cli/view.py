"""`cscp view`: RViz, fitted to a mission that is already running."""

import argparse
import math
from importlib.util import find_spec

from cscp_ros.core.errors import InputError

EXAMPLES = """\
  cscp view
  cscp view --namespace /site/north

The mission may run on another host of the same ROS_DOMAIN_ID, or come from ros2 bag play.

exit status: 0 RViz was closed; 1 no mission was found, or RViz failed; 2 bad input"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--namespace", metavar="NAME", help="the mission's; needed only if there are several")
    add("--timeout", type=float, default=15, metavar="SECONDS", help="how long to look; 15 s")


def main(arguments: argparse.Namespace) -> int:
    if not 0 < arguments.timeout < math.inf:
        raise InputError("--timeout must be a positive number of seconds")
    if not find_spec("rclpy") or not find_spec("cscp_ros.msg"):
        raise InputError("this needs ROS 2 and the package's messages: source your workspace")
    from cscp_ros.nodes.bringup.viewer import view

    view(arguments.namespace, arguments.timeout)
    return 0
