"""Where the robot is, when it is not a real one."""

from cscp_ros.core.arrays import Floats
from cscp_ros.core.routes.route import Route


class WaitingActor:
    """Stays at the start until the mission is over."""

    def __init__(self, position: Floats) -> None:
        self.position = position

    def advance(self, route: Route, time: float) -> Route:
        return Route.empty()


class MovingActor(WaitingActor):
    """Follows the latest route, keeping to its times."""

    def advance(self, route: Route, time: float) -> Route:
        driven = route.between(route.times[0], min(time, route.times[-1]))
        self.position = driven.points[-1]
        return Route(driven.points[1:], driven.times[1:])


class SteppingActor:
    """Follows the latest grid route from time 0, one point every ``move_time``."""

    def __init__(self, position: Floats, move_time: float) -> None:
        self.position, self._move_time = position, move_time
        self._moves = 0

    def advance(self, route: Route, time: float) -> Route:
        due = int(time / self._move_time + 1e-9) - self._moves
        points = route.points[1 : 1 + due]
        driven = Route.in_steps(points, (self._moves + 1) * self._move_time, self._move_time)
        if len(driven):
            self.position, self._moves = points[-1], self._moves + len(driven)
        return driven
