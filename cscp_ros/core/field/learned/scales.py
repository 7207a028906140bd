"""The scales on which a threat is taken to be Gaussian. Values on them are free of units."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


class Scale(ABC):
    """A rising map from threats to the values of a Gaussian field."""

    unit: float

    @abstractmethod
    def value(self, threats: Floats) -> Floats:
        """Of threats, or of noisy readings of them."""

    @abstractmethod
    def threat(self, values: Floats) -> Floats:
        """The inverse of ``value``; in double precision, so that the unit adds no rounding."""

    def observed(self, readings: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """Readings of variance ``noise`` as unbiased values, and the variances of those.

        This is the unscented transform, with three sigma points.
        """
        reach = np.sqrt(3 * noise)
        low, middle, high = (self.value(readings + side * reach) for side in (-1, 0, 1))
        bias = (low + high - 2 * middle) / 6
        return middle - bias, ((low - middle) ** 2 + (high - middle) ** 2) / 6 - bias**2

    def moments(
        self, mean: Floats, variance: Floats, floor: float = -math.inf
    ) -> tuple[Floats, Floats, Floats]:
        """Of ``max(threat, floor)`` for normal values: its mean, variance and mean slope."""
        deviation = np.sqrt(variance)
        threats = np.maximum(self.threat(mean[:, None] + deviation[:, None] * _NODES), floor)
        expected = threats @ _WEIGHTS
        threats -= expected[:, None]
        return expected, threats**2 @ _WEIGHTS, threats @ (_WEIGHTS * _NODES) / deviation


@dataclass(frozen=True)
class LinearScale(Scale):
    """The threat itself, in multiples of ``unit``."""

    unit: float

    def value(self, threats: Floats) -> Floats:
        return threats / self.unit - 1

    def threat(self, values: Floats) -> Floats:
        return np.multiply(values + 1, self.unit, dtype=float)


@dataclass(frozen=True)
class LogScale(Scale):
    """The logarithm from ``unit`` to ``top``, and its tangents beyond them.

    The lower tangent makes zeros and negative readings ordinary. The upper one keeps a wide doubt
    from turning into threats far above any that was met. No threat is negative.
    """

    unit: float
    top: float = math.inf

    def value(self, threats: Floats) -> Floats:
        bent = np.clip(threats, self.unit, self.top)
        return np.log(bent / self.unit) + threats / bent - 1

    def threat(self, values: Floats) -> Floats:
        bent = values.clip(0, math.log(self.top / self.unit))
        return np.multiply(np.exp(bent) * (1 + values - bent).clip(min=0), self.unit, dtype=float)
