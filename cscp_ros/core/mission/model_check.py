"""Whether the readings bear the model out, and what to do with one that does not."""

import math
from collections import deque

import numpy as np
from scipy.special import chdtri

from cscp_ros.core.arrays import Indices
from cscp_ros.core.field.model import Update

# Once this many wild readings have come within MEMORY_ROUNDS, the next are believed.
STRIKES = 2
MEMORY_ROUNDS = 5
# The chi-square test: its window, its false alarm rate in one round, and the most that one
# reading may add to it [standard deviations].
WINDOW_READINGS = 40
FALSE_ALARM = 1e-4
CLIP = 3.5

DISTRUST = (
    "readings keep falling outside what the model expected (since round {round}), "
    "so the variance and the regret bound are not to be trusted"
)


class ModelCheck:
    """Follows one mission's innovations. Its warning, once raised, stays."""

    def __init__(self, gate: float) -> None:
        self._gate = gate
        self._wild_counts: deque[int] = deque(maxlen=MEMORY_ROUNDS)
        self._squares: deque[float] = deque(maxlen=WINDOW_READINGS)
        self.warnings: tuple[str, ...] = ()

    @property
    def gate(self) -> float:
        """For the next readings: open, once wild ones are no longer an accident."""
        return math.inf if sum(self._wild_counts) >= STRIKES else self._gate

    def observe(self, update: Update, sensors: Indices) -> None:
        """``sensors`` took the readings. However fast one reads, it is one strike a round."""
        taken = np.abs(update.innovations[np.isfinite(update.innovations) & ~update.gated])
        wild = update.gated | (np.abs(update.innovations) > self._gate)
        persistent = (taken > self._gate).any() and self.gate == math.inf
        self._wild_counts.append(len(np.unique(sensors[wild])))
        self._squares.extend(taken.clip(max=CLIP) ** 2)
        if not self.warnings and (persistent or self._too_surprising()):
            self.warnings = (DISTRUST.format(round=update.belief.round),)

    def _too_surprising(self) -> bool:
        count = len(self._squares)
        return count > 0 and sum(self._squares) > chdtri(count, FALSE_ALARM)
