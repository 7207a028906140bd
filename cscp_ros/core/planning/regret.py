"""How much better than our route any other can be."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr

from cscp_ros.core.arrays import Floats

# The chance that a sample is so lucky that its bound lies below the true quantile.
LUCK = 0.05
# A mission tests its target every round, and one lucky sample must not end it. So a sample that
# looks good is thrown away, and the bound comes from a fresh one, this many times as large.
DRAWS_TO_CERTIFY = 4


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
        fewest = math.ceil(math.log(LUCK) / math.log(self.confidence))
        return max(self.draws, fewest) * (DRAWS_TO_CERTIFY if certifying else 1)

    def largest_needed(self, count: int) -> int:
        """How many of a sample's largest regrets decide the bound, the test and the rivals."""
        return max(math.floor((1 - self.confidence) * count) + 2, self.rivals)

    def looks_met(self, regrets: Floats) -> bool:
        return self.target is not None and bool(np.mean(regrets <= self.target) >= self.confidence)

    def bound(self, regrets: Floats) -> float:
        """The lowest order statistic that lies above the quantile, but for luck."""
        count = len(regrets)
        covers = bdtr(np.arange(count), count, self.confidence)
        rank = int(np.searchsorted(covers, 1 - LUCK))
        return float(np.sort(regrets)[min(rank, count - 1)])
