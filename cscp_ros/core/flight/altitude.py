"""A drone's vertical setpoint."""

import math

from cscp_ros.core.flight.guidance import LEAD_SEC, LONGEST_STEP_SEC

CLIMB_SHARE = 1 / 3  # Of the top speed.
# In metres: near enough to set off, and so far off that it stops to climb again.
NEAR, FAR = 0.5, 2.0


class Altitude:
    """Climbs or sinks to ``wanted``, or with ``None`` keeps the height that it is handed."""

    def __init__(self, wanted: float | None, speed: float, tolerance: float) -> None:
        self.wanted, self._rate, self._near = wanted, CLIMB_SHARE * speed, max(NEAR, tolerance)
        self.target, self.is_reached = math.nan, False
        self._setpoint, self._stepped_at = math.nan, -math.inf

    def restart(self, height: float) -> None:
        self.target = height if self.wanted is None else self.wanted
        self._setpoint, self.is_reached = height, False

    def includes(self, height: float) -> bool:
        """Whether a reading at ``height`` is one of the survey's layer."""
        return self.is_reached and abs(height - self.target) <= self._near + FAR

    def follow_pilot(self, height: float, is_idle: bool) -> None:
        """Where the mode is unknown, a change of height is taken for a pilot's. Sag is not."""
        change = height - self.target
        if self.wanted is None and (abs(change) if is_idle else change) > NEAR:
            self.restart(height)

    def step(self, now: float, height: float, is_held: bool) -> float:
        elapsed, self._stepped_at = min(now - self._stepped_at, LONGEST_STEP_SEC), now
        reach, lead = 0 if is_held else self._rate * elapsed, max(LEAD_SEC * self._rate, NEAR)
        setpoint = min(max(self.target, self._setpoint - reach), self._setpoint + reach)
        self._setpoint = min(max(setpoint, height - lead), height + lead)
        self.is_reached = abs(height - self.target) <= self._near + FAR * self.is_reached
        return self._setpoint
