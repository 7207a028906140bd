"""What the actor's bridge last did, kept on disk so that a restart does not do it again."""

import os
from pathlib import Path

from cscp_ros.core.errors import InputError
from cscp_ros.formats.files import check_writable, read_text, write_text


class DriveRecord:
    """The last ``mission`` in which the robot was driven or stopped, and its ``drive_status``.

    There is one file under ``$ROS_HOME`` for each ROS domain and namespace. ``problem`` says why
    it cannot be trusted.
    """

    def __init__(self, namespace: str) -> None:
        home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
        domain = os.environ.get("ROS_DOMAIN_ID") or "0"
        self._file = home / "cscp_ros" / f"drive.{domain}{namespace.replace('/', '.')}"
        self.mission, self.status, self.problem = 0, "", ""
        try:
            check_writable(self._file)
            if self._file.exists():
                mission, _, self.status = read_text(self._file, 100_000).partition(" ")
                self.mission = int(mission)
        except (OSError, ValueError):
            self.problem = f"a stop may have been forgotten: {self._file} is unusable"

    def write(self, mission: int, status: str) -> None:
        self.mission, self.status, self.problem = mission, status, ""
        try:
            write_text(self._file, f"{mission} {status}")
        except (InputError, OSError) as error:
            self.problem = f"a restart would forget a stop: {error}"
