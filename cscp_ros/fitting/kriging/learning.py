"""Learns a process from a log of any length, with the learner that missions use.

That learner takes a few hundred readings, so it is given several blocks of the log, and what it
finds in each is combined as independent evidence.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, distances
from cscp_ros.core.field.learned import posterior
from cscp_ros.core.field.learned.kernel import events_at
from cscp_ros.core.field.learned.learning import ODDS_OF_CHANGE, Fit, Fits, Learner
from cscp_ros.core.field.learned.scales import LinearScale, LogScale, Scale
from cscp_ros.core.field.learned.sensor import HEADROOM
from cscp_ros.fitting.kriging.process import Process
from cscp_ros.fitting.learning.network import Network

BLOCKS, BLOCK_SIZE = 8, 240
NEWTON_STEPS = 6
EXPECTED_NUGGET = 0.02
# The stations' readings are expected to be alike for this many of their intervals.
EXPECTED_SWEEPS = 10
# A log scale turns linear below these quantiles of the positive readings.
LOG_UNITS = (0.05, 0.7)


def scales_for(values: Floats) -> list[Scale]:
    """The linear scale, and if the readings are mostly not negative, a strong and a mild log."""
    scales: list[Scale] = [LinearScale(float(values.std()) or 1.0)]
    if (values < 0).mean() < 0.25 and (values > 0).any():
        units = np.unique(np.quantile(values[values > 0], LOG_UNITS))
        scales += [LogScale(float(unit), HEADROOM * float(values.max())) for unit in units]
    return scales


def learn_processes(network: Network, scale: Scale) -> list[Process]:
    """A still one and, if the evidence is for change, a changing one after it."""
    samples, size = network.samples, float(network.extent.max()) or 1.0
    values = scale.value(samples.values)
    level, spread = float(values.mean()), float(values.std()) or 1.0
    period = EXPECTED_SWEEPS * network.interval if network.is_fixed else network.duration / 2
    learner = Learner(size, size / (period or 1.0), EXPECTED_NUGGET)
    events, found = events_at(samples.points, samples.times), []
    for attempt, rows in enumerate(_blocks(network)):
        ones = np.ones(len(rows))
        block = posterior.Samples(events[rows], (values[rows] - level) / spread, 0 * ones, ones)
        found.append(learner.learn(block, Fits.prior(), attempt, NEWTON_STEPS))
    accounts = [[fits.still for fits in found]]
    # Where change seems hopeless the learner leaves its evidence at the least there is.
    odds = [max(fits.changing.evidence - fits.still.evidence, -ODDS_OF_CHANGE) for fits in found]
    if sum(odds) > ODDS_OF_CHANGE:
        accounts.append([fits.changing for fits in found])
    processes = []
    for fits in accounts:
        kernel = learner.kernel(_combined(fits))
        kernel = replace(
            kernel, variance=kernel.variance * spread**2, nugget=kernel.nugget * spread**2
        )
        pace = kernel.length / kernel.memory
        if network.is_fixed and pace:  # Or the neighbours would be one station's whole past.
            pace = max(pace, 2 * size / math.sqrt(len(network.stations)) / network.interval)
        processes.append(Process(scale, level, kernel, pace))
    return processes


def _combined(fits: Sequence[Fit]) -> Floats:
    """Each block's parameters, weighted by their precision."""
    precisions = [1 / fit.covariance.diagonal() for fit in fits]
    return np.average([fit.parameters for fit in fits], axis=0, weights=precisions)


def _blocks(network: Network) -> list[Indices]:
    """Runs of the stations' sweeps in one neighbourhood; or a survey, whole and in parts."""
    samples, generator = network.samples, np.random.default_rng(0)
    size, blocks = min(BLOCK_SIZE, len(samples)), []
    count = min(BLOCKS, math.ceil(len(samples) / size))
    is_swept = network.is_fixed and network.duration
    for number in range(count):
        length, near = len(samples), len(samples) // (1 + 3 * (number % 2))
        if is_swept:
            length, near = min(length, max(size, 4 * len(network.stations))), size
        elif network.duration:
            length = round(np.geomspace(length, max(size, min(length // 2, 2000)), count)[number])
            near = length // (1 + 3 * (number % 2))
        rows = round((number + 0.5) / count * (len(samples) - length)) + np.arange(length)
        apart = distances(samples.points[generator.choice(rows)], samples.points[rows])
        rows = rows[np.argsort(apart, kind="stable")[: max(size, near)]]
        blocks.append(generator.choice(rows, size, replace=False))
    # A dry spell says nothing of rain's covariance.
    return [rows for rows in blocks if np.ptp(samples.values[rows])] or blocks[:1]
