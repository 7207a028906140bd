"""Makes the 90% interval hold 90% of held-out readings, at low levels and at high ones.

Smoke and rain err by far more where there is much of them. One variance would be too wide for
most readings, and too narrow for those that matter.
"""

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.scenario.log_keys import EstimateKeys

NOMINAL, SIGMAS = 0.9, 1.6448536
# Exact zeros can put whole levels inside any interval, so the total may be a little higher.
MOST_COVERAGE = 0.915
LEVEL_EDGES = (0.15, 0.3, 0.45, 0.6, 0.75, 0.9, 0.97)
FEWEST_IN_A_LEVEL = 150
# Levels that differ by less than this factor get one spread.
WORTH_TELLING_APART = 2
LEAST_SPREAD = 0.02


def least_value(values: Floats) -> float | None:
    """Zero, if the readings come near it and never pass it."""
    return 0.0 if 0 <= values.min() < 0.25 * values.std() else None


def calibrate(least: float | None, means: Floats, innovations: Floats) -> EstimateKeys:
    """``innovations`` are the errors of ``means``, in the model's standard deviations."""
    needed = np.abs(innovations) / SIGMAS
    level = np.searchsorted(np.unique(np.quantile(means, LEVEL_EDGES)), means)
    groups = [level == each for each in np.flatnonzero(np.bincount(level) >= FEWEST_IN_A_LEVEL)]
    levels = np.array([np.median(means[group]) for group in groups])
    spreads = np.array([np.quantile(needed[group], NOMINAL) for group in groups]).clip(LEAST_SPREAD)
    if len(groups) < 2 or spreads.max() < WORTH_TELLING_APART * spreads.min():
        levels, spreads = np.array([np.median(means)]), np.ones(1)
    short = needed / np.interp(means, levels, spreads)
    low, high = np.quantile(short, [NOMINAL, MOST_COVERAGE])
    spreads = spreads * (np.clip(1, low, high) if len(levels) > 1 else low)
    return EstimateKeys(least, levels.tolist(), spreads.clip(LEAST_SPREAD).tolist(), None)


def coverage(keys: EstimateKeys, means: Floats, innovations: Floats) -> float:
    return float(
        np.mean(np.abs(innovations) <= SIGMAS * np.interp(means, keys.levels, keys.spreads))
    )
