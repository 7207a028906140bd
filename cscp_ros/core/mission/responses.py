"""Which sensors answer. Each counts at most once a round, whatever the network does."""

import math

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.mission.peers import Fleet
from cscp_ros.core.mission.record import SensorData


class Responses:
    """A sensor that misses a round is not waited for again until it is heard from.

    Nor is one that is ``withdrawn``, which is no fault of its own.
    """

    def __init__(self, count: int) -> None:
        self._round, self._is_open = 0, False
        self._positions = np.full((count, 2), np.nan)
        self._sites: Floats = self._positions.copy()
        self._values = np.full(count, np.nan)
        self._working: Mask = np.ones(count, dtype=bool)
        self.withdrawn: Mask = np.zeros(count, dtype=bool)
        self._answered = np.zeros(count, dtype=bool)
        self._heard = np.zeros(count, dtype=bool)
        self._last_heard_round = np.full(count, -1)

    @property
    def silent(self) -> Mask:
        return ~self._working

    def fleet(self, time: float) -> Fleet:
        """A sensor that does not work is taken to be on its way to its last site."""
        positions = np.where(self._working[:, None], self._positions, self._sites)
        return Fleet(time, positions, self._working & ~self.withdrawn)

    @property
    def complete(self) -> bool:
        return bool(self._answered[self._working & ~self.withdrawn].all())

    @property
    def anyone_left(self) -> bool:
        """Whether any sensor would work if the round were closed now."""
        return bool(self._would_work().any())

    def open(self, round_index: int, sites: Floats) -> None:
        self._round, self._is_open = round_index, True
        self._values = np.full(len(self._values), np.nan)
        self._answered[:] = False
        if len(sites):
            self._sites = sites

    def note(
        self, round_index: int, sensor: int, position: tuple[float, float], value: float
    ) -> bool:
        """Take an answer, and say whether its reading counts. A late one only shows life."""
        known = 0 <= sensor < len(self._values) and all(map(math.isfinite, position))
        if not known or not self._last_heard_round[sensor] < round_index <= self._round:
            return False
        self._last_heard_round[sensor], self._heard[sensor] = round_index, True
        self._positions[sensor] = position
        counts = self._is_open and round_index == self._round
        if counts:
            self._answered[sensor] = True
            self._values[sensor] = value if round_index else np.nan
        return counts

    def close(self, excused: bool = False) -> None:
        """If ``excused``, the round was cut short, and no silence counts against a sensor."""
        self._working = self._would_work() | (self._working & excused)
        self._heard[:], self._is_open = False, False

    def data(self, time: float) -> SensorData:
        return SensorData.at_sites(self._round, time, self._positions.copy(), self._values.copy())

    def _would_work(self) -> Mask:
        return self._answered | (self._heard & ~self._working) | self.withdrawn
