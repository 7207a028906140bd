"""Independent random streams, so that drawing from one never disturbs another."""

from enum import IntEnum

import numpy as np

# Multiples of this, modulo 1, cover a square more evenly than random points: the R2 sequence.
R2_STEP = np.array([0.7548776662466927, 0.5698402909980532])


class Stream(IntEnum):
    TRUTH = 0
    READINGS = 1
    PLACEMENT = 2
    REGRET = 3

    def generator(self, seed: int, round_index: int = 0) -> np.random.Generator:
        return np.random.default_rng([seed, self.value, round_index])
