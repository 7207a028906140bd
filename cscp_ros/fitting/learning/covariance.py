"""The field's covariance in space, by maximum likelihood.

It is a weighted sum of Gaussians of fixed sizes and headings, plus noise. That can take nearly
any shape, and is linear in its weights. The likelihood is that of many blocks of readings, each
taken as independent of the others, so its cost does not grow with the log.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.basis import LatticeBasis
from cscp_ros.fitting.learning.blocks import blocks_of
from cscp_ros.fitting.learning.lattice import WIDTH, Lattice
from cscp_ros.fitting.learning.network import Network
from cscp_ros.scenario.build_field import correlation_matrix
from cscp_ros.scenario.field_keys import CorrelationKeys

# Correlation lengths in lattice spacings: none, ever longer ones, and the whole field as one.
OWN = 1e-3
ROUND_LENGTHS = (OWN, 1.5, 3, 6, 12, 24, 500)
STRETCHED_LENGTHS, STRETCH, HEADINGS = (1, 3), 3, 6
# Stretched parts are kept if they raise twice the log likelihood by this much.
EVIDENCE_FOR_STRETCH = 40
FEWEST_STATIONS_TO_STRETCH = 15
# A faint pull to the first guess settles what few readings leave open, such as no noise at all.
PULL_ON_PARTS, PULL_ON_NOISE_AND_RATE = 0.01, 0.05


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


class _Likelihood:
    """A function of the logarithms of the parts' variances, the noise's, and the rate of decay."""

    def __init__(self, network: Network, lattice: Lattice, stretched: bool) -> None:
        self._lattice, self._is_still = lattice, not network.duration
        shapes: list[tuple[float, float, float]] = [(length, 1, 0) for length in ROUND_LENGTHS]
        for turn in range(HEADINGS if stretched else 0):
            shapes += [(each, STRETCH, math.pi * turn / HEADINGS) for each in STRETCHED_LENGTHS]
        self._parts = [
            CorrelationKeys(1, lattice.spacing * length, stretch, heading)
            for length, stretch, heading in shapes
        ]
        values = network.samples.values
        self._scale = float(values.std())
        self._blocks = blocks_of(network, (values - values.mean()) / self._scale)
        self._kernels = [self._kernels_at(block.points) for block in self._blocks]
        self._count = sum(block.count for block in self._blocks)

        span, parts = max(network.duration, network.interval), len(shapes)
        rates = math.log(0.001 / span), math.log(3 / network.interval)
        self._bounds = [(-18.0, 6.0)] * parts + [(-14.0, 1.0), rates]
        self._guess = np.append(np.full(parts + 1, -math.log(parts)), np.mean(rates))
        self._pulls = np.append(np.full(parts, PULL_ON_PARTS), [PULL_ON_NOISE_AND_RATE] * 2)

    def maximise(self) -> Covariance:
        options = {"maxfun": 120, "ftol": 1e-7}
        best = minimize(self._misfit, self._guess, jac=True, bounds=self._bounds, options=options)
        *variances, noise = np.exp(best.x[:-1]) * self._scale**2
        rate = 0.0 if self._is_still else math.exp(best.x[-1])
        misfit = best.fun * self._count
        return Covariance(self._lattice, self._parts, np.array(variances), noise, rate, misfit)

    def _kernels_at(self, points: Floats) -> Floats:
        """Each part's correlation in the field, which the bases blur; and the noise's."""
        blur, kernels = math.sqrt(2) * WIDTH * self._lattice.spacing, []
        for part in self._parts:
            across, along = np.hypot([part.length, part.length * part.stretch], blur)
            blurred = replace(part, length=across, stretch=along / across)
            kernels.append(correlation_matrix([blurred], points))
        return np.array([*kernels, np.eye(len(points))])

    def _misfit(self, logarithms: Floats) -> tuple[float, Floats]:
        """−2 log likelihood for each reading, and its gradient."""
        weights, rate = np.exp(logarithms[:-1]), math.exp(logarithms[-1])
        moved = logarithms - self._guess
        misfit, gradient = self._pulls @ moved**2, 2 * self._pulls * moved
        for block, kernels in zip(self._blocks, self._kernels, strict=True):
            value, slope, by_rate = block.misfit(np.tensordot(weights, kernels, 1), rate)
            misfit += value
            gradient += np.append(weights * np.tensordot(kernels, slope, 2), by_rate)
        return misfit / self._count, gradient / self._count
