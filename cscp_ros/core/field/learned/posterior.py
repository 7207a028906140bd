"""A Gaussian process with an unknown mean, given its kernel and some samples."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import blas, cho_solve, cholesky, lapack

from cscp_ros.core.arrays import Floats, Indices, Mask
from cscp_ros.core.field.learned.kernel import Kernel

# No sample is trusted beyond this share of the field's variance, so single precision is enough.
JITTER = 1e-4
# Events worked on at a time, which bounds the memory.
CHUNK = 2048


@dataclass(frozen=True, eq=False)
class Samples:
    """``values`` (n,) of a field at ``events`` (n, 3), on the scale where it is Gaussian.

    ``noise`` (n,) is the known variance of each. ``weights`` (n,) is how many independent readings
    each is the mean of, and divides the kernel's nugget.
    """

    events: Floats
    values: Floats
    noise: Floats
    weights: Floats

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, which: Mask | Indices | slice) -> "Samples":
        return Samples(
            self.events[which], self.values[which], self.noise[which], self.weights[which]
        )

    def noise_under(self, kernel: Kernel) -> Floats:
        """The whole variance of each one's noise."""
        return self.noise + kernel.nugget / self.weights + JITTER * kernel.variance


class Posterior:
    """The field given ``samples``. Its mean is a priori as uncertain as the field about it.

    Time grows as the cube of the number of samples: it suits a thousand or two.
    """

    def __init__(self, kernel: Kernel, samples: Samples) -> None:
        self.kernel, self.samples = kernel, samples
        self.centre = float(samples.values.mean()) if len(samples) else 0.0
        covariance = self.prior(samples.events, samples.events).astype(float)
        covariance[np.diag_indices(len(samples))] += samples.noise_under(kernel)
        self.factor = cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)
        self.coefficients = self.solve(samples.values - self.centre)

    @property
    def level(self) -> float:
        """The field's mean, far from any sample."""
        return self.centre + self.kernel.variance * float(self.coefficients.sum())

    @property
    def log_likelihood(self) -> float:
        """Of the samples, less a constant."""
        misfit = (self.samples.values - self.centre) @ self.coefficients
        return float(-misfit / 2 - np.log(self.factor.diagonal()).sum())

    def prior(self, first: Floats, second: Floats) -> Floats:
        """The covariance before any sample, the unknown mean's included."""
        covariance = self.kernel.between(first, second)
        covariance += self.kernel.variance
        return covariance

    def solve(self, values: Floats) -> Floats:
        """The inverse of the samples' covariance, times ``values`` (samples, ...)."""
        if not len(values):
            return values
        return cho_solve((self.factor, True), values, check_finite=False)

    def explain(self, events: Floats) -> tuple[Floats, Floats]:
        """The mean (n,) at ``events``, and ``E`` (n, samples): the samples remove ``E Eᵀ``."""
        return self._explain(self.prior(events, self.samples.events))

    def _explain(self, cross: Floats) -> tuple[Floats, Floats]:
        mean = self.centre + (cross @ self.coefficients.astype(np.float32)).astype(float)
        if cross.size:
            cross = blas.strmm(1.0, self._whitener, cross.T, lower=True, overwrite_b=True).T
        return mean, cross

    def variance(self, explained: Floats) -> Floats:
        """At the events that ``explained`` is of."""
        left = 2 * self.kernel.variance - np.einsum("ns,ns->n", explained, explained).astype(float)
        return left.clip(min=JITTER * self.kernel.variance)

    def marginals(self, events: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance at each of ``events`` (n, 3)."""
        mean, variance = np.empty((2, len(events)))
        for start in range(0, len(events), CHUNK):
            rows = slice(start, start + CHUNK)
            mean[rows], explained = self.explain(events[rows])
            variance[rows] = self.variance(explained)
        return mean, variance

    def marginals_over(self, points: Floats, times: Floats) -> tuple[Floats, Floats]:
        """The same for ``points`` (n, 2) at each of ``times``; both (times, n)."""
        mean, variance = np.empty((2, len(times), len(points)))
        for frame, rows, cross in self.priors_over(points, times):
            mean[frame, rows], explained = self._explain(cross)
            variance[frame, rows] = self.variance(explained)
        return mean, variance

    def priors_over(self, points: Floats, times: Floats) -> Iterator[tuple[int, slice, Floats]]:
        """In pieces: a time's index, some of ``points``, and their ``prior`` with the samples."""
        for start in range(0, len(points), CHUNK):
            rows = slice(start, start + CHUNK)
            crosses = self.kernel.over_time(points[rows], times, self.samples.events)
            for frame, cross in enumerate(crosses):
                cross += self.kernel.variance
                yield frame, rows, cross

    @cached_property
    def _whitener(self) -> Floats:
        return np.asfortranarray(lapack.dtrtri(self.factor, lower=True)[0], dtype=np.float32)
