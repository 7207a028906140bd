"""The time that has really passed on a clock that may pause, jump back or begin late."""

from typing import Any


class Stopwatch:
    """Read it often: whatever passes between a reading and a jump back is lost."""

    def __init__(self, clock: Any) -> None:
        self._clock = clock
        self.restart()

    def restart(self) -> None:
        self._elapsed_ns, self._last_ns = 0, self._clock.now().nanoseconds

    def read(self) -> float:
        """Seconds since the restart. It never decreases."""
        now_ns = self._clock.now().nanoseconds
        if self._last_ns:  # Simulated time reads 0 until the first message on /clock.
            self._elapsed_ns += max(now_ns - self._last_ns, 0)
        self._last_ns = now_ns
        return self._elapsed_ns / 1e9
