"""Parts of a log that are small enough for an exact Gaussian likelihood.

Each gives its misfit, −2 log likelihood, for a covariance among its ``points`` and a rate of
decay; and the misfit's derivatives by that covariance and by the rate's logarithm.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri

from cscp_ros.core.arrays import Floats, distances
from cscp_ros.fitting.learning.network import Network

MOST_STATIONS_IN_A_PANEL = 400
MOST_SWEEPS = 1000
# What sweeps with gaps may cost: the sum of the cubes of their numbers of absent stations.
GAP_WORK = 5e7
SCATTERED_BLOCKS, SCATTERED_SIZE = 48, 128


class Panel:
    """Sweeps of fixed stations, ``values`` (sweeps, stations), each taken as one moment's.

    One inverse serves all sweeps; those with NaN correct it by a Schur complement.
    """

    def __init__(self, points: Floats, values: Floats) -> None:
        absent = np.isnan(values)
        self.points, self.count = points, int((~absent).sum())
        self._values = np.nan_to_num(values)
        sizes = absent.sum(axis=1)
        alike = [np.flatnonzero(sizes == size) for size in np.unique(sizes[sizes > 0])]
        self._gaps = [(rows, absent[rows].nonzero()[1].reshape(len(rows), -1)) for rows in alike]

    def misfit(self, covariance: Floats, rate: float) -> tuple[float, Floats, float]:
        precision, log_determinant = _invert(covariance)
        filled, pulls = self._values.copy(), self._values @ precision
        misfit, lost = len(filled) * log_determinant, np.zeros(precision.size)
        for rows, absent in self._gaps:
            pairs = absent[:, :, None] * len(precision) + absent[:, None, :]
            among = precision.ravel()[pairs]
            spread = np.linalg.inv(among)
            misfit += np.linalg.slogdet(among)[1].sum()
            lost += np.bincount(pairs.ravel(), spread.ravel(), len(lost))
            pull = pulls[rows[:, None], absent]
            filled[rows[:, None], absent] = -np.einsum("sij,sj->si", spread, pull)
        solved = filled @ precision
        precisions = len(filled) * precision - precision @ lost.reshape(precision.shape) @ precision
        return misfit + float(np.vdot(solved, filled)), precisions - solved.T @ solved, 0.0


class Scatter:
    """Readings at any places and times."""

    def __init__(self, points: Floats, times: Floats, values: Floats) -> None:
        self.points, self.count = points, len(values)
        self._lags, self._values = np.abs(times[:, None] - times), values

    def misfit(self, covariance: Floats, rate: float) -> tuple[float, Floats, float]:
        age = (rate * self._lags).clip(max=50)
        fading = np.exp(-age)
        precision, log_determinant = _invert(covariance * fading)
        solved = precision @ self._values
        slope = (precision - np.outer(solved, solved)) * fading
        by_rate = -float(np.vdot(slope * covariance, age))
        return log_determinant + float(solved @ self._values), slope, by_rate


def blocks_of(network: Network, values: Floats) -> Sequence[Panel | Scatter]:
    """``values`` stand in for those of the network's readings."""
    if network.is_fixed and len(network.stations) <= MOST_STATIONS_IN_A_PANEL:
        return [_panel(network, values)]
    return _scatters(network, values)


def _panel(network: Network, values: Floats) -> Panel:
    count, sweeps = len(network.stations), network.sweeps
    work = sum((count - len(sweep)) ** 3 for sweep in sweeps)
    kept = math.ceil(min(MOST_SWEEPS, len(sweeps) * GAP_WORK / max(work, GAP_WORK)))
    # At random: every so many sweeps could fall at one time of day.
    chosen = np.random.default_rng(0).permutation(len(sweeps))[:kept]
    table = np.full((len(chosen), count), np.nan)
    for row, number in zip(table, chosen, strict=True):
        row[network.station[sweeps[number]]] = values[sweeps[number]]
    return Panel(network.stations, table)


def _scatters(network: Network, values: Floats) -> list[Scatter]:
    """From short and long stretches of the log, over all of the area or one neighbourhood."""
    samples, generator = network.samples, np.random.default_rng(0)
    size, blocks = min(SCATTERED_SIZE, len(samples)), []
    count = min(SCATTERED_BLOCKS, math.ceil(2 * len(samples) / size) - 1)
    lengths = np.geomspace(len(samples), size, count).round().astype(int)
    for number, length in enumerate(lengths):
        rows = generator.integers(len(samples) - length + 1) + np.arange(length)
        if number % 2:
            apart = distances(samples.points[generator.choice(rows)], samples.points[rows])
            rows = rows[np.argsort(apart, kind="stable")[: max(size, length // 10)]]
        rows = generator.choice(rows, size, replace=False)
        blocks.append(Scatter(samples.points[rows], samples.times[rows], values[rows]))
    return blocks


def _invert(covariance: Floats) -> tuple[Floats, float]:
    """The inverse, and the logarithm of the determinant."""
    root = dpotrf(covariance, lower=True)[0]
    lower = dpotri(root, lower=True)[0]
    return lower + lower.T - np.diag(lower.diagonal()), 2 * float(np.log(root.diagonal()).sum())
