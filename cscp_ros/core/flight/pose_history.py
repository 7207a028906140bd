"""Where a vehicle was a moment ago, so that a reading goes with the pose at its own stamp."""

from bisect import bisect_right

from cscp_ros.core.arrays import Floats

KEPT_SEC = 30.0
MOST_POSES = 10_000


class PoseHistory:
    """Of equal times, as on a paused clock, the latest pose counts."""

    def __init__(self) -> None:
        self._times: list[float] = []
        self._positions: list[Floats] = []

    def add(self, time: float, position: Floats) -> None:
        """``time`` must be no earlier than the last."""
        self._times.append(time)
        self._positions.append(position)
        old = max(bisect_right(self._times, time - KEPT_SEC) - 1, len(self._times) - MOST_POSES, 0)
        del self._times[:old], self._positions[:old]

    def clear(self) -> None:
        self._times, self._positions = [], []

    def reaches(self, time: float) -> bool:
        """Whether no later pose could change the answer of ``at``."""
        return bool(self._times) and time <= self._times[-1]

    def at(self, time: float) -> Floats | None:
        """Linear between two poses; ``None`` outside them."""
        after = bisect_right(self._times, time)
        if after and self._times[after - 1] == time:
            return self._positions[after - 1]
        if not 0 < after < len(self._times):
            return None
        start, end = self._times[after - 1 : after + 1]
        first, second = self._positions[after - 1 : after + 1]
        return first + (second - first) * ((time - start) / (end - start))
