"""The readings as maps on a lattice, which missions can take as their truth."""

import math
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Extent, Floats
from cscp_ros.core.field.learned import posterior
from cscp_ros.core.field.learned.kernel import events_at
from cscp_ros.fitting.estimation.samples import Queries
from cscp_ros.fitting.kriging.process import Process
from cscp_ros.fitting.learning.network import Network

# Along the longer side: of one map, and of each of many.
CELLS, CELLS_IN_A_SERIES = 96, 48
MOST_FRAMES = 400
MOST_IN_A_FRAME = 1000


@dataclass(frozen=True, eq=False)
class Maps:
    """``values`` (times, ys, xs)."""

    xs: Floats
    ys: Floats
    times: Floats
    values: Floats


def last_map(process: Process, network: Network, area: Extent) -> Maps:
    """From all readings, for the time of the last."""
    samples, (xs, ys, points) = network.samples, _lattice(area, CELLS)
    times = np.full(len(points), samples.times[-1])
    means = process.predict(samples, Queries(times, points, samples.up_to(times)))[0]
    return Maps(xs, ys, times[:1], means.reshape(1, len(ys), len(xs)))


def sweep_maps(process: Process, network: Network, area: Extent) -> Maps:
    """One for each of the stations' sweeps, or for every so many, from it and those beside it."""
    samples, sweeps, (xs, ys, points) = (
        network.samples,
        network.sweeps,
        _lattice(area, CELLS_IN_A_SERIES),
    )
    anomalies, times, frames = process.scale.value(samples.values), [], []
    for number in range(0, len(sweeps), math.ceil(len(sweeps) / MOST_FRAMES)):
        beside = [sweeps[i] for i in (number, number - 1, number + 1) if 0 <= i < len(sweeps)]
        rows = np.concatenate(beside)[: max(MOST_IN_A_FRAME, len(sweeps[number]))]
        events, ones = events_at(samples.points[rows], samples.times[rows]), np.ones(len(rows))
        given = posterior.Samples(events, anomalies[rows], 0 * ones, ones)
        times.append(float(np.median(samples.times[sweeps[number]])))
        marginals = posterior.Posterior(process.kernel, given).marginals(
            events_at(points, times[-1])
        )
        frames.append(process.scale.moments(*marginals)[0].reshape(len(ys), len(xs)))
    return Maps(xs, ys, np.array(times), np.array(frames))


def _lattice(area: Extent, cells: int) -> tuple[Floats, Floats, Floats]:
    sides = np.reshape(area, (2, 2))
    cell = np.ptp(sides, axis=1).max() / cells
    xs, ys = (np.linspace(low, high, 1 + math.ceil((high - low) / cell)) for low, high in sides)
    return xs, ys, np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
