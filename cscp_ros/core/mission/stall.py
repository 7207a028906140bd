"""Extrapolates a stopping metric, optimistically, from the last two thirds of a mission.

The margins are empirical; docs/method.md says how they were checked.
"""

import math

import numpy as np

from cscp_ros.core.arrays import Floats

# A figure has settled when its logarithm falls by less than this from one third to the next.
# Averaging away the readings' noise alone makes a variance fall by 0.51.
SETTLED = 0.3
SETTLED_WITHOUT_PROCESS_NOISE = 0.1
# A trend is followed at least this many thirds ahead, so that a mission that is merely short of
# rounds is not called stalled.
FEWEST_THIRDS_AHEAD = 3


def lowest_variance(figures: Floats, thirds_left: float, process_noise: bool) -> float:
    """A variance nears its steady state from above, and dips when the route changes."""
    logs = _logs(figures)
    dip = np.quantile(logs, 0.75) - logs.min()
    fall = max(_fall(logs), dip / 1.5)
    older, recent = (_fall(half) for half in np.split(logs, 2))
    slowing = recent < 0.7 * older + 0.005
    if not slowing or fall > (SETTLED if process_noise else SETTLED_WITHOUT_PROCESS_NOISE):
        return -math.inf
    if thirds_left == 0:  # Nothing is lost by a mistake now, so the latest pace will do.
        return math.exp(logs.min() - 2 * recent * FEWEST_THIRDS_AHEAD)
    luck = (0.15 + dip) * math.sqrt(min(thirds_left, 9))
    return math.exp(logs.min() - fall * max(thirds_left, FEWEST_THIRDS_AHEAD) - luck)


def lowest_risk(figures: Floats, thirds_left: float, process_noise: bool) -> float:
    """A risk follows the threat itself, which drifts and wanders, and may be negative."""
    third = len(figures) // 2
    drift = 0.5 * np.ptp(figures) * max(thirds_left, FEWEST_THIRDS_AHEAD)
    wander = 8 * np.diff(figures[third:]).std() * math.sqrt(third * thirds_left)
    return float(figures.min() - drift - wander)


def lowest_regret(figures: Floats, thirds_left: float, process_noise: bool) -> float:
    """Only process noise holds a regret up for good, and by luck it may drop to nothing."""
    if not process_noise or _fall(_logs(figures)) > SETTLED:
        return -math.inf
    luck = 1.5 * figures.std() * math.sqrt(thirds_left)
    return float(0.8 * figures.min() - _fall(figures) * thirds_left - luck)


def _logs(figures: Floats) -> Floats:
    return np.log(np.maximum(figures, 1e-300))


def _fall(figures: Floats) -> float:
    """From the older half to the recent one, by the median or the mean."""
    older, recent = np.array_split(figures, 2)
    return float(max(np.median(older) - np.median(recent), older.mean() - recent.mean(), 0))
