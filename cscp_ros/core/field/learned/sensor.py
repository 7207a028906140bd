"""Turns readings in the user's units into samples of a Gaussian field."""

import math
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.learned.pooling import Pools
from cscp_ros.core.field.learned.posterior import Samples
from cscp_ros.core.field.learned.scales import LinearScale, LogScale, Scale
from cscp_ros.core.sensing.readings import Noise

# The log scale turns linear this many times above the highest threat met.
HEADROOM = 2.0
_FEWEST_NEGATIVES = 4
_MEDIAN_OF_HALF_NORMAL = 0.6745


@dataclass(frozen=True)
class SensorModel:
    """A ``scale`` for the field, and the known ``noise`` of a reading of it."""

    scale: Scale
    noise: Noise

    @classmethod
    def suiting(cls, pools: Pools, floor: float, noise: Noise, is_log: bool) -> "SensorModel":
        """For the threats met so far. Nothing below ``floor``, or the noise, needs a logarithm."""
        threats = pools.threats
        if not is_log:
            typical = math.sqrt(np.mean(threats**2)) if len(pools) else 0.0
            return cls(LinearScale(max(floor, typical, math.sqrt(noise.variance))), noise)
        below = threats < 0
        if not noise.variance and below.sum() >= _FEWEST_NEGATIVES:
            # The field is positive, so these are noise about zero.
            sizes = -threats[below] * np.sqrt(pools.weights[below].clip(min=1))
            noise = Noise(float(np.median(sizes) / _MEDIAN_OF_HALF_NORMAL) ** 2, noise.fraction)
        unit = max(floor, 2 * math.sqrt(noise.variance))
        return cls(LogScale(unit, HEADROOM * float(threats.max(initial=2 * unit))), noise)

    def samples(self, pools: Pools, variance: float) -> Samples:
        """Of a field whose ``variance`` is about this."""
        threats = pools.threats
        if isinstance(self.scale, LogScale):
            threats = threats.clip(min=-1.5 * self.scale.unit)
        values, noise = self.scale.observed(threats, pools.noise(self.noise_at(threats)))
        # A mean of many readings is bent less by the scale than each of them.
        exact = self.scale.value(threats)
        values = exact + (values - exact) / pools.weights.clip(min=1)
        noise = noise / pools.weights + variance * pools.blurs
        return Samples(pools.events, values, noise, pools.weights)

    def noise_at(self, threats: Floats) -> Floats:
        """A reading's variance. One near zero is not taken to be exact."""
        if isinstance(self.scale, LogScale):
            return self.noise.at(threats.clip(min=self.scale.unit))
        return self.noise.at(np.abs(threats).clip(min=self.scale.unit / 10))
