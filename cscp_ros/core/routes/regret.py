"""How much better than our route any other can be."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr

from cscp_ros.core.arrays import Floats

# The chance that a sample is so lucky that its bound lies below the true quantile.
SIGNIFICANCE = 0.05
# A mission tests its target every round, and one lucky sample must not end it. So a sample that
# looks good is thrown away, and the bound comes from a fresh one, this many times as large.
DRAWS_TO_CERTIFY = 4
MOST_RIVALS = 128


@dataclass(frozen=True)
class RegretTest:
    """Bounds the ``confidence`` quantile of regret from about ``draws`` states.

    ``rivals`` says how many of the draws must also yield their best route.
    """

    confidence: float = 0.95
    draws: int = 128
    target: float | None = None
    rivals: int = 0

    def sample_size(self, certifying: bool) -> int:
        """The draws asked for, or the fewest whose largest is a bound."""
        fewest = math.ceil(math.log(SIGNIFICANCE) / math.log(self.confidence))
        return max(self.draws, fewest) * (DRAWS_TO_CERTIFY if certifying else 1)

    def largest_needed(self, count: int) -> int:
        """How many of a sample's largest regrets decide the bound, the test and the rivals."""
        tail = 0 if self.target is None else math.floor((1 - self.confidence) * count) + 2
        return max(count - self._rank(count), tail, self.rivals)

    def looks_met(self, regrets: Floats) -> bool:
        return self.target is not None and bool(np.mean(regrets <= self.target) >= self.confidence)

    def bound(self, regrets: Floats) -> float:
        """The lowest order statistic that lies above the quantile, but for luck."""
        return float(np.sort(regrets)[self._rank(len(regrets))])

    def _rank(self, count: int) -> int:
        covers = bdtr(np.arange(count), count, self.confidence)
        return min(int(np.searchsorted(covers, 1 - SIGNIFICANCE)), count - 1)
