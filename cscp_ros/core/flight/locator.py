"""Where a vehicle is in the workspace, and where it was when each reading was taken."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.flight.origin import MOVED, Origin
from cscp_ros.core.flight.pose_history import KEPT_SEC, PoseHistory

# A stamp further back than this is of another clock, such as one that counts from boot.
OTHER_CLOCK_SEC = 86_400.0
FASTEST = 30.0  # m/s: what a pilot may do. A pose that moves faster has jumped.
MOST_WAITING = 1000


@dataclass(frozen=True, eq=False)
class Sample:
    """A reading, taken at ``time`` on the ROS clock, which is ``steady`` on the steady one."""

    time: float
    steady: float
    position: Floats
    value: float


class Locator:
    """Positions (3,) have the workspace's x and y, and the vehicle's own z.

    Stamps are seconds on ``clock``. One of 0, of the future or of another clock stands for the
    moment of arrival. A pose is stale after ``stale_sec``, by its stamp or on ``steady``.
    """

    def __init__(
        self,
        origin: Origin,
        speed: float,
        stale_sec: float,
        clock: Callable[[], float],
        steady: Callable[[], float],
    ) -> None:
        self._origin, self._fastest, self._stale_sec = origin, max(FASTEST, 2 * speed), stale_sec
        self._clock, self._steady = clock, steady
        self.time, self.yaw = -math.inf, 0.0  # Of the latest pose; its yaw is in its own frame.
        self.origin_moves: list[float] = []  # How far, each time.
        self._own: Floats = np.full(3, np.nan)
        self._stamp, self._taken_at = 0.0, -math.inf
        self._history = PoseHistory()
        self._fix: tuple[float, Floats] | None = None
        self._readings: deque[tuple[float, float, float]] = deque(maxlen=MOST_WAITING)
        self._seen: deque[tuple[float, float]] = deque(maxlen=MOST_WAITING)

    @property
    def is_fresh(self) -> bool:
        return self._steady() - self._taken_at <= self._stale_sec

    @property
    def position(self) -> Floats | None:
        """``None`` while the pose is stale, or the origin in doubt."""
        return self._in_workspace(self._own) if self.is_fresh else None

    def to_own(self, position: Floats) -> Floats:
        assert self._origin.mount
        return np.append(self._origin.mount.to_own(position[:2]), position[2])

    def note_pose(self, stamp: float, own: Floats, yaw: float) -> None:
        """``own`` (3,) is east, north and up in its own frame. ``InputError`` if unusable."""
        if not np.isfinite(own).all():
            raise InputError("the position is not finite")
        if stamp and 0 <= self._stamp - stamp < self._stale_sec:
            return  # Repeated, or overtaken.
        time, age = self._time_of(stamp)
        if age > self._stale_sec:
            raise InputError(
                f"the pose is stamped {age:.1f} s ago; is it late, or its clock wrong?"
            )
        taken_at = self._steady() - age
        passed = max(time - self.time, taken_at - self._taken_at)
        has_jumped = math.dist(own[:2], self._own[:2]) > MOVED + self._fastest * max(passed, 0)
        if has_jumped or not self.is_fresh:
            self._origin.doubt()
        if has_jumped or not self.is_fresh or time < self.time - self._stale_sec:
            self._history.clear()
            self.time = time
        self.time, self._taken_at, self._stamp = max(time, self.time), taken_at, stamp
        self._own, self.yaw = own, yaw if math.isfinite(yaw) else 0.0
        self._history.add(self.time, own)
        self._use_fix()

    def note_fix(self, stamp: float, longitude: float, latitude: float) -> None:
        """The autopilot's global position, in degrees. With no fix, autopilots say 0, 0."""
        if (longitude or latitude) and abs(longitude) <= 180 and abs(latitude) <= 90:
            self._fix = self._fix or (self._time_of(stamp)[0], np.array([longitude, latitude]))
            self._use_fix()

    def note_reading(self, stamp: float, value: float) -> None:
        """One that its driver repeats counts once. ``InputError`` if it is too old to place."""
        time, age = self._time_of(stamp)
        if age > KEPT_SEC:
            raise InputError(f"the reading is stamped {age:.0f} s ago; is its clock wrong?")
        if stamp and (stamp, value) in self._seen:
            return
        self._seen.append((stamp, value))
        self._readings.append((time, self._steady() - age, value))

    def samples(self) -> list[Sample]:
        """The readings that can now be placed, each once. Those with no pose are dropped."""
        placed = []
        while self._readings and self._is_due(self._readings[0][0]):
            time, steady, value = self._readings.popleft()
            own = self._history.at(time)
            if own is not None and (position := self._in_workspace(own)) is not None:
                placed.append(Sample(time, steady, position, value))
        return placed

    def _time_of(self, stamp: float) -> tuple[float, float]:
        """The time that a stamp stands for, and its age."""
        now = self._clock()
        return (stamp, now - stamp) if stamp and 0 <= now - stamp < OTHER_CLOCK_SEC else (now, 0.0)

    def _is_due(self, time: float) -> bool:
        """Whether the poses have caught up with it, or the clock has jumped back past it."""
        return self._history.reaches(time) or time > self._clock()

    def _use_fix(self) -> None:
        if self._fix and self._is_due(self._fix[0]):
            (time, degrees), self._fix = self._fix, None
            own = self._history.at(time)
            if own is not None and (moved := self._origin.fix(degrees, own[:2])):
                self.origin_moves.append(moved)

    def _in_workspace(self, own: Floats) -> Floats | None:
        mount = self._origin.mount
        return None if mount is None else np.append(mount.to_workspace(own[:2]), own[2])
