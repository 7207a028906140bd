"""Independent random streams, so that drawing from one never disturbs another."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    TRUTH = 0
    READINGS = 1
    PLACEMENT = 2
    REGRET = 3

    def generator(self, seed: int, round_index: int = 0) -> np.random.Generator:
        return np.random.default_rng([seed, self.value, round_index])
