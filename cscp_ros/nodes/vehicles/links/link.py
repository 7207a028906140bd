"""What the bridge needs of any kind of vehicle."""

import math
from abc import ABC, abstractmethod
from importlib.util import find_spec
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.flight.locator import Locator
from cscp_ros.core.flight.sortie import Control
from cscp_ros.formats.message_fields import pose_of
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.vehicles.listening import Listener, stamp_of
from cscp_ros.scenario.sensor_keys import VehicleKeys

# Modes and charges come about once a second.
STATUS_SILENCE_SEC = 5.0


class Link(ABC):
    """Translates, and decides nothing: limits, orders and readings are the bridge's.

    It tells ``locator`` of each pose and global position, and keeps these up to date:

    - ``control``: whom the autopilot obeys.
    - ``is_landed``: true only if it is known to be on the ground.
    - ``charge``: of the battery, from 0 to 1; NaN if unknown.
    - ``ending``: set to the reason if the vehicle gives up its target. The bridge clears it.

    Places are east, north and up in the vehicle's own frame, and yaws are anticlockwise from east.
    """

    def __init__(self, node: CscpNode, keys: VehicleKeys, locator: Locator) -> None:
        self.check_installed(keys)
        self.node, self.keys, self.locator = node, keys, locator
        self.control, self.is_landed, self.charge = Control.UNKNOWN, False, math.nan
        self.ending, self.frame = "", node.frame
        self.poses = Listener(node, keys.pose, self.on_pose)

    @classmethod
    def package(cls, keys: VehicleKeys) -> str:
        """The optional package of messages that it cannot do without, if any."""
        return ""

    @classmethod
    def check_installed(cls, keys: VehicleKeys) -> None:
        if (package := cls.package(keys)) and not find_spec(package):
            raise InputError(
                f"the vehicle {keys.name} needs the package {package}, which is not installed. "
                "Install or build it, and source ROS 2"
            )

    @classmethod
    def more_topics(cls, keys: VehicleKeys) -> dict[str, str]:
        """The topics that it uses beyond those in ``keys``, by their purpose."""
        return {}

    @property
    def problem(self) -> str:
        """Why ``control`` cannot be believed. Nothing is sent meanwhile."""
        return ""

    def on_pose(self, message: Any) -> None:
        """Takes a message of ``keys.pose``: by default a `PoseStamped` or an `Odometry`."""
        pose = pose_of(message)
        position, turn = np.array([getattr(pose.position, a) for a in "xyz"]), pose.orientation
        yaw = math.atan2(
            2 * (turn.w * turn.z + turn.x * turn.y),
            turn.w * turn.w + turn.x * turn.x - turn.y * turn.y - turn.z * turn.z,
        )
        self.locator.note_pose(stamp_of(message), position, yaw)
        if hasattr(message, "header"):
            self.frame = message.header.frame_id or self.frame

    @abstractmethod
    def send(self, target: Floats | None, yaw: float) -> None:
        """Called at the setpoint rate. With no ``target`` (3,), it must ask for no move."""

    def release(self) -> bool:
        """Called over and over before the bridge exits, until it returns true."""
        return True
