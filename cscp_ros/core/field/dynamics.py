"""How the state changes: ``dθ/dt = A_c (θ − mean) + ω``, discretised exactly."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import expm

from cscp_ros.core.arrays import Floats, symmetrised
from cscp_ros.core.field.linear_maps import Dense, Kronecker, LinearMap, Scaling


@dataclass(frozen=True, eq=False)
class Transition:
    """``θ′ = mean + A (θ − mean) + w`` over one duration; ``w`` has covariance ``noise``."""

    matrix: LinearMap
    noise: Floats
    mean: Floats

    @property
    def is_still(self) -> bool:
        """Whether every forecast equals the present."""
        return isinstance(self.matrix, Scaling) and self.matrix.factor == 1

    def __call__(self, states: Floats) -> Floats:
        return self.mean + self.matrix(states - self.mean)

    def forecasts(self, states: Floats, count: int) -> Floats:
        """The means after 1, 2, … ``count`` durations, shape (count, ..., N)."""
        return self.mean + self.matrix.orbit(states - self.mean, count + 1)[1:]


class Dynamics(ABC):
    """``intensity`` (N, N) is that of the white noise ω; the state returns to ``mean`` (N,)."""

    def __init__(self, intensity: Floats, mean: Floats) -> None:
        self.intensity, self.mean = intensity, mean
        self.is_noisy = bool(intensity.any())
        self._cached = lru_cache(maxsize=4)(self._discretise)
        self.carry = lru_cache(maxsize=2)(self._matrix)  # ``A`` over a duration, with no noise.

    def over(self, duration: float) -> Transition:
        # Differences of times carry rounding, which would defeat the cache.
        return self._cached(float(f"{duration:.12g}"))

    def _discretise(self, duration: float) -> Transition:
        noise = self._noise(duration) if self.is_noisy else self.intensity
        return Transition(self._matrix(duration), noise, self.mean)

    def _noise(self, duration: float) -> Floats:
        # Van Loan's block matrix holds exp(−A_c t), which overflows over a long time.
        # So take a short one, and double it: Q(2t) = Q(t) + A(t) Q(t) A(t)ᵀ.
        doublings = math.ceil(math.log2(max(2 * self._rate * duration, 1)))
        instant = math.ldexp(duration, -doublings)
        matrix, noise = self._matrix(instant), self._short_noise(instant)
        for _ in range(doublings):
            matrix, noise = matrix.squared, noise + matrix.sandwich(noise)
        return noise

    @abstractmethod
    def drift(self, states: Floats) -> Floats:
        """``A_c θ`` for ``states`` (count, N)."""

    @property
    @abstractmethod
    def _rate(self) -> float:
        """The norm of ``A_c`` [1/s]."""

    @abstractmethod
    def _matrix(self, duration: float) -> LinearMap: ...

    @abstractmethod
    def _short_noise(self, duration: float) -> Floats:
        """``∫ A(t) intensity A(t)ᵀ dt`` over a duration of at most half of 1 / rate."""


class Decay(Dynamics):
    """``A_c = −rate · I``."""

    def __init__(self, rate: float, intensity: Floats, mean: Floats) -> None:
        super().__init__(intensity, mean)
        self.rate = rate

    def drift(self, states: Floats) -> Floats:
        return -self.rate * states

    @property
    def _rate(self) -> float:
        return self.rate

    def _matrix(self, duration: float) -> LinearMap:
        return Scaling(math.exp(-self.rate * duration))

    def _short_noise(self, duration: float) -> Floats:
        exponent = -2 * self.rate * duration
        return self.intensity * (
            duration * math.expm1(exponent) / exponent if exponent else duration
        )


class MatrixDynamics(Dynamics):
    """Any ``A_c``."""

    def __init__(self, generator: Floats, intensity: Floats, mean: Floats) -> None:
        super().__init__(intensity, mean)
        self.generator = generator

    def drift(self, states: Floats) -> Floats:
        return states @ self.generator.T

    @property
    def _rate(self) -> float:
        return float(np.linalg.norm(self.generator, 1))

    def _matrix(self, duration: float) -> LinearMap:
        return Dense(expm(self.generator * duration))

    def _short_noise(self, duration: float) -> Floats:
        size, scale = len(self.generator), np.abs(self.intensity).max()
        rates = self.generator * duration
        van_loan = expm(np.block([[-rates, self.intensity / scale], [0 * rates, rates.T]]))
        return symmetrised(van_loan[size:, size:].T @ van_loan[:size, size:]) * (scale * duration)


class SeparableDynamics(Dynamics):
    """``A_c = up ⊗ I + I ⊗ across``, whose exponential is a Kronecker product."""

    # Below this many bases, one plain product is quicker than two small ones.
    DENSE_BELOW = 65

    def __init__(self, up: Floats, across: Floats, intensity: Floats, mean: Floats) -> None:
        super().__init__(intensity, mean)
        self.up, self.across = up, across

    def drift(self, states: Floats) -> Floats:
        squares = states.reshape(len(states), len(self.up), len(self.across))
        return (self.up @ squares + squares @ self.across.T).reshape(states.shape)

    @property
    def _rate(self) -> float:
        return float(np.linalg.norm(self.up, 1) + np.linalg.norm(self.across, 1))

    def _matrix(self, duration: float) -> LinearMap:
        factors = expm(self.up * duration), expm(self.across * duration)
        if len(self.mean) < self.DENSE_BELOW:
            return Dense(np.kron(*factors))
        return Kronecker(*factors)

    def _short_noise(self, duration: float) -> Floats:
        # Over so short a time, six-point Gauss quadrature is Van Loan's integral to rounding,
        # with no exponential of twice the state's size.
        noise = np.zeros_like(self.intensity)
        for node, weight in zip(*np.polynomial.legendre.leggauss(6), strict=True):
            noise += weight * self._matrix(duration * (node + 1) / 2).sandwich(self.intensity)
        return noise * (duration / 2)
