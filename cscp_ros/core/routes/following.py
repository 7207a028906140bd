"""Follows a timed route with a controller that knows only paths.

A controller drives a path as fast as it can and takes any short cut that the path offers. So the
route is handed over in legs that neither stand still nor come back on themselves, and the robot's
place on it is compared with the time.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.errors import MissionError
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.route import Route

# Nav2's controllers expect a pose about every costmap cell [m].
PATH_STEP = 0.05
MOST_SAMPLES = 1_000_000
# A path message takes long to build, and nothing watches the robot meanwhile [m].
LONGEST_LEG = 200.0
# Nav2's usual goal tolerance [m]. A shorter leg would only turn the robot on the spot.
NEAR = 0.25
# A robot that gains no ground for this long at the end of a leg has come as far as it will [s].
STALL_SEC = 1.5
# How far ahead a robot that keeps falling behind may rejoin its route [m].
SHORT_CUT = 1.5
# Below this share of its speed, a route counts as standing.
STANDING = 0.05
# A robot is slowed in proportion as it gets ahead of the route's times, and held at this lead [s].
MOST_LEAD = 2.0
LEAST_THROTTLE = 0.2
# A robot needs speed in hand, to make up for its turns.
THROTTLE_ON_TIME = 0.75


@dataclass(frozen=True)
class Robot:
    """``speed`` [m/s] and ``radius`` [m] are as planned for. It has arrived within ``tolerance``
    of a place, and may join a route from as far as ``reach`` [m]."""

    speed: float
    radius: float
    tolerance: float
    reach: float


class Progress:
    """Where a robot is along a route. All times are the route's own."""

    def __init__(self, route: Route, robot: Robot, obstacles: Obstacles | None) -> None:
        self._robot, self._obstacles = robot, obstacles
        step = sampling_step(route.length)
        dense, self._reach = subdivided(route, step), max(robot.reach, step)
        self._points, self._times, self._along = dense.points, dense.times, _arc(dense.points)
        self._ends = _leg_ends(dense, robot)
        self._index, self._end, self._gained_at = 0, int(self._ends[0]), math.inf

    @property
    def due(self) -> float:
        """When the robot should be where it is; at a wait, when it should leave."""
        return float(self._times[self._index])

    @property
    def is_on_last_leg(self) -> bool:
        return self._end == len(self._points) - 1

    def join(self, place: Floats, now: float) -> None:
        """Take up the route near ``place`` (2,). Raises ``MissionError`` if there is no safe way.

        Where the route passes more than once, the latest pass that is due counts. So a loop is
        left out only when its time is over.
        """
        gaps = np.linalg.norm(self._points[self._index :] - place, axis=1)
        if not gaps.min() <= self._reach:
            raise MissionError(
                f"the robot is {gaps.min():.3g} m off the route; begin a mission from where it is"
            )
        near = np.flatnonzero(gaps <= self._reach)
        # A route may graze a corner at its radius, and any line to it then cuts a little closer.
        near = near[self._in_sight(place, self._points[self._index + near], self._robot.radius / 2)]
        if len(near) == 0:
            raise MissionError(
                "the map has an obstacle between the robot and the route; check the robot's "
                "pose, or begin a mission from where it is"
            )
        near = near[gaps[near] <= gaps[near].min() + NEAR]
        passes = np.split(near, np.flatnonzero(np.diff(near) > 1) + 1)
        nearest = self._index + np.array([each[gaps[each].argmin()] for each in passes])
        are_due = nearest[self._times[nearest] <= now + MOST_LEAD]
        self._move_to(int(are_due[-1] if len(are_due) else nearest[0]))
        self._gained_at = max(now, self.due)
        while not self.is_on_last_leg and self._leg_is_within(NEAR, place):
            self.finish_leg()

    def path(self, place: Floats) -> Floats:
        """From ``place`` to the end of the leg, in even steps; shape (n, 2)."""
        return self._path_through(place, min(self._index + 1, self._end))

    def short_cut(self, place: Floats) -> Floats | None:
        """As ``path``, but straight to the furthest point in sight within ``SHORT_CUT``, if any.

        This frees MPPI where it has stalled at a bend that leads towards a wall.
        """
        along = self._along[self._index : self._end + 1] - self._along[self._index]
        ahead = self._points[self._index : self._end + 1][along <= SHORT_CUT]
        seen = self._in_sight(place, ahead, 0.9 * self._robot.radius)
        return self._path_through(place, self._index + int(seen[-1])) if len(seen) else None

    def advance(self, place: Floats, now: float) -> None:
        """Note how far along its leg the robot has come."""
        leg = self._points[self._index : self._end + 1]
        gaps = np.linalg.norm(leg - place, axis=1)
        along = self._along[self._index : self._end + 1] - self._along[self._index]
        if gained := int(gaps[along <= 2 * gaps[0] + NEAR].argmin()):
            self._index, self._gained_at = self._index + gained, now

    def finish_leg(self) -> None:
        self._move_to(self._end)

    def has_done_leg(self, place: Floats, now: float) -> bool:
        """Whether the robot is within tolerance of the leg's end, and due to go on or stalled.

        A controller may be far from satisfied by then: it turns to a heading that does not
        matter, and pure pursuit can stand just outside its goal checker's circle until it fails.
        """
        is_due = not self.is_on_last_leg and now >= self._times[self._end]
        is_stalled = now - self._gained_at > STALL_SEC
        return (is_due or is_stalled) and self._leg_is_within(self._robot.tolerance, place)

    def may_leave(self, now: float) -> bool:
        """Whether a standing robot is due to go on. It may have stopped a little short."""
        return now >= self.due - min(NEAR / self._robot.speed, MOST_LEAD / 2)

    def must_hold(self, now: float) -> bool:
        return self.due - now > MOST_LEAD

    def throttle(self, now: float) -> float:
        """The share of its top speed that brings the robot back to the route's times."""
        return min(max(THROTTLE_ON_TIME - (self.due - now) / MOST_LEAD, LEAST_THROTTLE), 1.0)

    def _path_through(self, place: Floats, first: int) -> Floats:
        line = np.vstack([place, self._points[first : self._end + 1]])
        along = _arc(line)
        stations = np.linspace(0, along[-1], math.ceil(along[-1] / PATH_STEP - 1e-6) + 1)
        return np.column_stack([np.interp(stations, along, axis) for axis in line.T])

    def _move_to(self, index: int) -> None:
        later = self._ends[self._ends > index]
        self._index, self._end = index, int(later[0]) if len(later) else index

    def _leg_is_within(self, distance: float, place: Floats) -> bool:
        leg = self._points[self._index : self._end + 1]
        return bool(np.linalg.norm(leg - place, axis=1).max() <= distance)

    def _in_sight(self, place: Floats, targets: Floats, margin: float) -> Indices:
        if self._obstacles is None:
            return np.arange(len(targets))
        starts = np.broadcast_to(place, targets.shape)
        outward = self._obstacles.clear_share(starts, targets, margin)
        inward = self._obstacles.clear_share(targets, starts, margin)
        return np.flatnonzero(np.maximum(outward, inward) == 1)


def sampling_step(length: float) -> float:
    """The distance between the samples of a route of this ``length`` [m]."""
    return max(PATH_STEP, length / MOST_SAMPLES)


def subdivided(route: Route, step: float) -> Route:
    """The same route with all its points, and more between them: no gap is above ``step``."""
    rows = route.rows()
    counts = np.ceil(np.diff(_arc(route.points)) / step - 1e-6).clip(min=1)
    marks = np.concatenate([[0], counts.cumsum()])
    times, xs, ys = (np.interp(np.arange(marks[-1] + 1), marks, column) for column in rows.T)
    return Route(np.column_stack([xs, ys]), times)


def _arc(points: Floats) -> Floats:
    """The distance along a line to each of its points."""
    return np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1).cumsum()


def _leg_ends(route: Route, robot: Robot) -> Indices:
    """Rising indices: the end of each wait, the far point of each loop, and the goal.

    A leg that would be longer than ``LONGEST_LEG`` is cut as well.
    """
    along = _arc(route.points)
    standing = np.diff(along) < STANDING * robot.speed * np.diff(route.times)
    waits = np.flatnonzero(standing & ~np.append(standing[1:], False)) + 1
    ends = [*waits.tolist(), len(route) - 1]
    for first, last in zip([0, *ends[:-1]], ends.copy(), strict=True):
        turns = _turning_points(route.points[first : last + 1], max(2 * NEAR, robot.tolerance))
        ends += [first + each for each in turns]
    ends += (np.flatnonzero(np.diff(along // LONGEST_LEG)) + 1).tolist()
    return np.unique(ends)


def _turning_points(points: Floats, width: float) -> list[int]:
    """Where to cut a line so that no piece returns to within ``width`` of where it has been."""
    along = _arc(points)
    marks = np.flatnonzero(np.diff(along // (width / 4), prepend=-1))
    pairs = marks[KDTree(points[marks]).query_pairs(width, output_type="ndarray")]
    chords = np.linalg.norm(points[pairs[:, 1]] - points[pairs[:, 0]], axis=1)
    returns = pairs[along[pairs[:, 1]] - along[pairs[:, 0]] > 2 * chords + NEAR]
    cuts = [0]
    for left, back in returns[np.argsort(returns[:, 1], kind="stable")].tolist():
        if left >= cuts[-1]:
            away = np.linalg.norm(points[left:back] - points[left], axis=1)
            cuts.append(left + int(away.argmax()))
    return cuts[1:]
