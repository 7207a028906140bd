"""Colour scales: which values a layer's colours span."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.progress import rounded


@dataclass(frozen=True)
class Scale:
    """From ``low`` to ``high``, or by ratios if ``logarithmic``. ``words`` may name the ends."""

    low: float
    high: float
    logarithmic: bool = False
    words: tuple[str, str] | None = None

    @classmethod
    def above_floor(cls, floor: float, peak: float) -> "Scale":
        """For a threat that spans orders of magnitude: a decade or more, to a round number."""
        peak = max(peak, 10 * floor)
        decade = 10 ** math.floor(math.log10(peak))
        top = next(step * decade for step in (1, 2, 5, 10) if step * decade >= 0.999 * peak)
        return cls(floor, top, logarithmic=True)

    def shares(self, values: ArrayLike) -> Floats:
        """How far along it each value lies, from 0 to 1."""
        ends = np.array([self.low, self.high])
        within = np.nan_to_num(values, nan=self.low).clip(*ends)
        if self.logarithmic:
            ends, within = np.log(ends), np.log(within)
        return (within - ends[0]) / (ends[1] - ends[0])

    @property
    def labels(self) -> tuple[str, str]:
        if self.words:
            return self.words
        if self.logarithmic:
            return rounded(self.low, 2), rounded(self.high, 2)
        decimals = max(1 - math.floor(math.log10(self.high - self.low)), 0)
        low, high = (rounded(round(end, decimals) + 0.0, 6) for end in (self.low, self.high))
        return low, high


OF_THE_ESTIMATE = Scale(0.0, 1.0, words=("0", "100%"))
# Its nats span orders of magnitude in a mission; where it peaks is what matters.
OF_THE_BEST = Scale(0.0, 1.0, words=("0", "best"))
