"""A model of the field, as the fit adjusts it."""

from dataclasses import dataclass

from cscp_ros.core.field.basis import LatticeBasis
from cscp_ros.fitting.estimation.separable import Memory
from cscp_ros.scenario.field_keys import CorrelationKeys


@dataclass(frozen=True, eq=False)
class Model:
    """Coefficients of ``variance`` and ``correlation`` that return to a mean at ``rate`` [1/s].

    That mean is the stations' averages, kriged as if each had ``mean_smoothing`` times a
    reading's noise. With infinite smoothing it is the offset alone.
    """

    basis: LatticeBasis
    correlation: list[CorrelationKeys]
    variance: float
    rate: float
    noise_variance: float
    mean_smoothing: float

    @property
    def memory(self) -> Memory:
        """The process noise keeps the variance steady."""
        return Memory(self.variance, self.rate, 2 * self.rate * self.variance)
