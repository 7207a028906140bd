"""How much better than our route any other can be."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr

from cscp_ros.core.arrays import Floats

# The chance that a sample is so lucky that its bound lies below the true quantile. A mission
# tests its target every round, so a bound that would meet it is held to the stricter figure,
# on a fresh and larger sample.
LUCK = 0.05
LUCK_TO_CERTIFY = 0.01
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
        luck = LUCK_TO_CERTIFY if certifying else LUCK
        fewest = math.ceil(math.log(luck) / math.log(self.confidence))
        return max(self.draws * (DRAWS_TO_CERTIFY if certifying else 1), fewest)

    def largest_needed(self, count: int) -> int:
        """How many of a sample's largest regrets decide the bound, the test and the rivals."""
        return max(math.floor((1 - self.confidence) * count) + 2, self.rivals)

    def looks_met(self, regrets: Floats) -> bool:
        return self.target is not None and bool(np.mean(regrets <= self.target) >= self.confidence)

    def bound(self, regrets: Floats, certifying: bool) -> float:
        """The lowest order statistic that lies above the quantile, but for luck."""
        count = len(regrets)
        covers = bdtr(np.arange(count), count, self.confidence)
        rank = int(np.searchsorted(covers, 1 - (LUCK_TO_CERTIFY if certifying else LUCK)))
        return float(np.sort(regrets)[min(rank, count - 1)])
