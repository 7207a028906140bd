"""The errors that users are meant to read."""


class InputError(ValueError):
    """A scenario, file or request is at fault; the message names the key or the file."""


class NoRouteError(InputError):
    """The start or goal is blocked, or no route joins them."""


class MissionError(RuntimeError):
    """A mission cannot go on; the message says why."""


class SensorsSpentError(Exception):
    """No sensor can be sent any more, through no fault; the last plan stands."""


class MissionCancelledError(Exception):
    """Somebody asked the mission to end."""
