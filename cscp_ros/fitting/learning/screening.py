"""Finds the readings that would mislead a fit: copies, and faults of absurd size."""

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.formats.readings.log import Log

# Real hazards have peaks several times the range of all else, but not this many.
ABSURD_RANGES = 20


def screened(log: Log) -> Log:
    rows = np.column_stack([log.times, log.positions, log.values])
    copies = np.append(False, (rows[1:] == rows[:-1]).all(axis=1))
    log = log.without(copies, "that repeat another's time, place and value")
    wild = absurd(log.values)
    return log.without(wild, f"far beyond all others ({examples(log.values[wild])})")


def absurd(values: Floats) -> Mask:
    few = min(5, len(values) // 50) + len(values) // 10_000
    low, high = np.sort(values)[[few, -1 - few]]
    reach = ABSURD_RANGES * (high - low) or np.inf
    return (values < low - reach) | (values > high + reach)


def examples(values: Floats) -> str:
    return ", ".join(f"{value:g}" for value in np.unique(values)[:3])
