"""The result of a mission whose recording stops short."""

from cscp_ros.formats.result import Result


class PartialResult(Result):
    """How the mission ended is unknown: its ``status``, ``failed``, is the recording's."""
