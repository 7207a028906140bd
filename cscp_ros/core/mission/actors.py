"""Where the robot is, when it is not a real one."""

from cscp_ros.core.arrays import Floats, no_points


class WaitingActor:
    """Stays at the start until the mission is over."""

    def __init__(self, position: Floats) -> None:
        self.position = position

    def advance(self, route: Floats, time: float) -> Floats:
        return no_points()


class MovingActor:
    """Follows the latest route from time 0, one grid point every ``move_time``."""

    def __init__(self, position: Floats, move_time: float) -> None:
        self.position, self._move_time = position, move_time
        self._moves = 0

    def advance(self, route: Floats, time: float) -> Floats:
        due = int(time / self._move_time + 1e-9) - self._moves
        driven = route[1 : 1 + due]
        if len(driven):
            self.position, self._moves = driven[-1], self._moves + len(driven)
        return driven
