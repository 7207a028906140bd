"""The field's covariance in space, by maximum likelihood.

It is a weighted sum of Gaussians of fixed sizes and headings, plus noise. That can take nearly
any shape, and is linear in its weights. The likelihood is that of many blocks of readings, each
taken as independent of the others, so its cost does not grow with the log.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.optimize import minimize

from cscp_ros.analysis.fitting.lattice import WIDTH, Lattice
from cscp_ros.analysis.fitting.network import Network
from cscp_ros.assembly.field import correlation_matrix
from cscp_ros.core.arrays import Floats, Indices, distances
from cscp_ros.core.basis import LatticeBasis
from cscp_ros.formats.scenario.field_keys import CorrelationKeys

# Correlation lengths in lattice spacings: none, ever longer ones, and the whole field as one.
OWN = 1e-3
ROUND_LENGTHS = (OWN, 1.5, 3, 6, 12, 24, 500)
STRETCHED_LENGTHS, STRETCH, HEADINGS = (1, 3), 3, 6
# Stretched parts are kept if they raise twice the log likelihood by this much.
EVIDENCE_FOR_STRETCH = 40
FEWEST_STATIONS_TO_STRETCH = 15
MOST_STATIONS_IN_A_SWEEP = 250
SWEEP_WORK = 6e8  # The sum of their sizes cubed.
SCATTERED_BLOCKS, SCATTERED_SIZE = 48, 128


@dataclass(frozen=True, eq=False)
class Covariance:
    """``variances`` are each part's in the field; ``rate`` [1/s] is how fast it all changes."""

    lattice: Lattice
    parts: list[CorrelationKeys]
    variances: Floats
    noise_variance: float
    rate: float
    misfit: float

    def of_coefficients(self) -> tuple[float, list[CorrelationKeys]]:
        """Their variance, and the keys under `field.correlation`."""
        line = self.lattice.spacing * np.arange(-4.0, 5)
        patch = LatticeBasis(line, line, self.lattice.basis.width)
        row = patch.at(np.full(2, self.lattice.spacing / 4))
        gains = [row @ correlation_matrix([part], patch.centers) @ row for part in self.parts]
        # Parts that the noise drowns would only lengthen the file.
        least = 0.003 * min(self.noise_variance, self.variances.max())
        own, *shared = np.where(self.variances > least, self.variances / gains, 0)
        total = float(own + sum(shared))
        pairs = zip(self.parts[1:], shared, strict=True)
        return total, [replace(part, share=float(each / total)) for part, each in pairs if each]


def fit_covariance(network: Network, lattice: Lattice) -> Covariance:
    """On a coarser lattice, if the readings show no detail that needs this one."""
    fit = _Likelihood(network, lattice, stretched=False).maximise()
    while fit.variances[0] < 0.02 * fit.noise_variance and fit.lattice.shape.prod() > 150:
        coarser = _Likelihood(network, fit.lattice.coarser(1.4), stretched=False).maximise()
        if coarser.misfit > fit.misfit + 2:
            break
        fit = coarser
    if len(network.stations) < FEWEST_STATIONS_TO_STRETCH:
        return fit
    stretched = _Likelihood(network, fit.lattice, stretched=True).maximise()
    return stretched if stretched.misfit < fit.misfit - EVIDENCE_FOR_STRETCH else fit


@dataclass(frozen=True, eq=False)
class _Block:
    """``values`` (repeats, n) from some places of a pool, at the ``lags`` (n, n) from each other."""

    places: Indices
    lags: Floats | None
    values: Floats


class _Likelihood:
    def __init__(self, network: Network, lattice: Lattice, stretched: bool) -> None:
        self._network, self._lattice = network, lattice
        shapes = [(length, 1, 0.0) for length in ROUND_LENGTHS]
        for turn in range(HEADINGS if stretched else 0):
            shapes += [(each, STRETCH, math.pi * turn / HEADINGS) for each in STRETCHED_LENGTHS]
        self._parts = [CorrelationKeys(1, lattice.spacing * size, *rest) for size, *rest in shapes]
        values = network.samples.values
        self._scale = float(values.std())
        standard = (values - values.mean()) / self._scale
        sweeps = network.is_fixed and len(network.stations) <= MOST_STATIONS_IN_A_SWEEP
        pools = (_sweeps if sweeps else _scattered)(network, standard)
        self._pools = [(self._kernels(points), blocks) for points, blocks in pools]
        self._count = sum(block.values.size for _, blocks in pools for block in blocks)

    def maximise(self) -> Covariance:
        network, count = self._network, len(self._parts) + 1
        span = max(network.duration, network.interval)
        slowest, fastest = math.log(0.001 / span), math.log(3 / network.interval)
        self._start = np.append(
            np.full(count, -math.log(count)), math.log(0.3 / span) / 2 + fastest / 2
        )
        best = minimize(
            self._misfit,
            self._start,
            jac=True,
            method="L-BFGS-B",
            bounds=[(-18, 6)] * (count - 1) + [(-14, 1), (slowest, fastest)],
            options={"maxfun": 70, "ftol": 2e-6},
        )
        *variances, noise = np.exp(best.x[:-1]) * self._scale**2
        rate = math.exp(best.x[-1]) if network.duration else 0.0
        misfit = best.fun * self._count / 10
        return Covariance(self._lattice, self._parts, np.array(variances), noise, rate, misfit)

    def _kernels(self, points: Floats) -> Floats:
        """Each part's correlation in the field, which the bases widen; and the noise's."""
        blur = 2 * (WIDTH * self._lattice.spacing) ** 2
        widths = [(math.sqrt(p.length**2 + blur), p) for p in self._parts]
        widened = [
            replace(
                part,
                length=width,
                stretch=math.sqrt((part.length * part.stretch) ** 2 + blur) / width,
            )
            for width, part in widths
        ]
        kernels = [correlation_matrix([part], points) for part in widened]
        return np.array([*kernels, np.eye(len(points))])

    def _misfit(self, logarithms: Floats) -> tuple[float, Floats]:
        """−2 log likelihood for ten readings, and its gradient."""
        weights, rate = np.exp(logarithms[:-1]), math.exp(logarithms[-1])
        misfit, gradient = 0.0, np.zeros(len(logarithms))
        for kernels, blocks in self._pools:
            pooled = np.tensordot(weights, kernels, 1)
            slopes = np.zeros_like(pooled)
            for block in blocks:
                among = np.ix_(block.places, block.places)
                age = None if block.lags is None else (rate * block.lags).clip(max=50)
                fading = 1.0 if age is None else np.exp(-age)
                covariance = pooled[among] * fading
                value, slope = _gaussian_misfit(covariance, block.values)
                misfit += value
                slopes[among] += slope * fading
                gradient[-1] -= 0 if age is None else np.vdot(slope * covariance, age)
            gradient[:-1] += weights * np.tensordot(kernels, slopes, 2)
        # A faint pull to the start settles what few readings leave open, such as no noise at all.
        pull = (logarithms - self._start) * np.append(np.full(len(weights) - 1, 0.1), [0.3, 0.3])
        misfit += pull @ (logarithms - self._start) / 10
        return 10 * misfit / self._count, 10 * (gradient + pull / 5) / self._count


def _gaussian_misfit(covariance: Floats, values: Floats) -> tuple[float, Floats]:
    """−2 log likelihood of the rows of ``values``, and its derivative by ``covariance``."""
    root = dpotrf(covariance, lower=True)[0]
    lower = dpotri(root, lower=True)[0]
    precision = lower + lower.T - np.diag(lower.diagonal())
    solved = values @ precision
    misfit = 2 * len(values) * np.log(root.diagonal()).sum() + np.vdot(solved, values)
    return float(misfit), len(values) * precision - solved.T @ solved


def _sweeps(network: Network, values: Floats) -> list[tuple[Floats, list[_Block]]]:
    """One pool of all stations. Sweeps of the same stations at the same lags share a block."""
    times, alike = network.samples.times, defaultdict(list)
    for sweep in network.sweeps:
        delays = times[sweep] - times[sweep[0]]
        alike[network.station[sweep].tobytes(), delays.tobytes()].append(sweep)
    groups = list(alike.values())
    work = sum(max(len(group[0]), 80) ** 3 for group in groups)
    blocks = []
    for group in groups[:: math.ceil(work / SWEEP_WORK)]:
        first = group[0]
        blocks.append(_Block(network.station[first], _lags(times[first]), values[np.array(group)]))
    return [(network.stations, blocks)]


def _scattered(network: Network, values: Floats) -> list[tuple[Floats, list[_Block]]]:
    """Blocks from short and long stretches of the log, over all of it or one neighbourhood."""
    samples, generator = network.samples, np.random.default_rng(0)
    size, pools = min(SCATTERED_SIZE, len(samples)), []
    count = min(SCATTERED_BLOCKS, math.ceil(3 * len(samples) / size))
    lengths = np.geomspace(size, len(samples), count).round().astype(int)
    for number, length in enumerate(lengths):
        rows = generator.integers(len(samples) - length + 1) + np.arange(length)
        if number % 2:
            apart = distances(samples.points[generator.choice(rows)], samples.points[rows])
            rows = rows[np.argsort(apart, kind="stable")[: max(size, length // 10)]]
        rows = generator.choice(rows, size, replace=False)
        block = _Block(np.arange(size), _lags(samples.times[rows]), values[None, rows])
        pools.append((samples.points[rows], [block]))
    return pools


def _lags(times: Floats) -> Floats | None:
    return np.abs(times[:, None] - times) if np.ptp(times) else None
