"""Keeps drones apart, each on its own, with buffered Voronoi cells.

A drone keeps to its own side of the line halfway to each neighbour, less half the distance to be
kept. Heights are not compared, as each drone's has its own zero.
"""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats

# A neighbour is extrapolated for this long. After that it is silent.
COASTING_SEC = 1.0
# Until a silent one has surely stopped, it gets as much more room as it flies in that time.
STOPPING_SEC = 10.0
# A drone not heard in this time is taken to be switched off. DDS announces itself every 3 s.
MEETING_SEC = 7.0


@dataclass(frozen=True, eq=False)
class Cell:
    """The points ``x`` with ``normals @ x <= offsets``: a side for each of ``others`` (n, 2)."""

    others: Floats
    normals: Floats
    offsets: Floats

    def room(self, point: Floats) -> Floats:
        """How far ``point`` is from each side, negative beyond it."""
        return self.offsets - self.normals @ point


class Traffic:
    """The other drones. ``distance`` [m] is to be kept from each; ``speed`` is their top speed."""

    def __init__(self, distance: float, speed: float) -> None:
        self.distance, self._speed = distance, speed
        self._heard: dict[int, tuple[float, Floats, Floats]] = {}
        self._awaited: set[int] = set()
        self._awaited_until = -np.inf

    def expect(self, drones: set[int], now: float) -> None:
        self._awaited, self._awaited_until = drones, now + MEETING_SEC

    def is_known(self, now: float) -> bool:
        """Whether it is safe to set off: a drone that has not been heard cannot be avoided."""
        return self._awaited <= self._heard.keys() or now > self._awaited_until

    def note(self, drone: int, now: float, position: Floats) -> None:
        if not np.isfinite(position).all():
            return
        then, before, velocity = self._heard.get(drone, (-np.inf, position, np.zeros(2)))
        if now - then > 0.1:  # Reports that queued up say nothing of speed.
            velocity = (position - before) / (now - then)
            velocity *= self._speed / max(float(np.linalg.norm(velocity)), self._speed)
        self._heard[drone] = now, position, velocity

    def cell(self, now: float, position: Floats) -> Cell:
        """Where the drone at ``position`` may aim. That always includes ``position`` itself."""
        if not self._heard or not self.distance:
            return Cell(np.empty((0, 2)), np.empty((0, 2)), np.empty(0))
        times, places, velocities = map(np.array, zip(*self._heard.values(), strict=True))
        ages = now - times
        towards = places + velocities * ages.clip(max=COASTING_SEC)[:, None] - position
        gaps = np.linalg.norm(towards, axis=1)
        doubt = self._speed * COASTING_SEC * ((ages > COASTING_SEC) & (ages < STOPPING_SEC))
        normals = towards / gaps.clip(min=1e-9)[:, None]
        offsets = normals @ position + (gaps - self.distance - doubt).clip(min=0) / 2
        return Cell(position + towards, normals, offsets)
