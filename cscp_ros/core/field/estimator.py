"""The filter, applied to the threat field."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.errors import MissionError
from cscp_ros.core.field.basis_model import Field
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.unscented import LinearMeasurement, UnscentedKalmanFilter
from cscp_ros.core.readings import Readings


@dataclass(frozen=True, eq=False)
class Update:
    """A belief after some readings, and how each reading fared.

    ``innovations`` are in standard deviations, NaN where no reading came. Those of the readings
    taken in are independent standard normals if the model is right.
    """

    belief: Belief
    innovations: Floats
    gated: Mask


class Estimator:
    def __init__(self, field: Field, noise_variance: float) -> None:
        self._field, self._noise_variance = field, noise_variance
        self._filter = UnscentedKalmanFilter()
        self._last_forecast: tuple[Belief, Belief] | None = None

    def predict(self, belief: Belief, time: float) -> Belief:
        """The belief at a later ``time``. An earlier one changes nothing."""
        if time <= belief.time:
            return belief
        # A round asks twice: to place the sensors, and to take in their readings.
        if self._last_forecast is not None:
            origin, forecast = self._last_forecast
            if origin is belief and forecast.time == time:
                return forecast
        step = self._field.dynamics.over(time - belief.time)
        forecast = replace(self._filter.predict(belief, step, step.noise), time=time)
        if not np.isfinite(forecast.covariance.trace() + forecast.mean.sum()):
            raise MissionError(f"the forecast for {time:g} s overflows: field.dynamics is unstable")
        self._last_forecast = belief, forecast
        return forecast

    def update(self, belief: Belief, readings: Readings, gate: float = math.inf) -> Update:
        """Advance to the readings, and take in those within ``gate`` standard deviations."""
        forecast = replace(self.predict(belief, readings.time), round=readings.round)
        came = readings.came
        rows = self._field.basis.at(np.where(came[:, None], readings.positions, 0.0))
        measurement = LinearMeasurement(rows, self._field.offset)
        residuals = np.where(came, readings.values, np.nan) - measurement(forecast.mean)
        spread = rows @ forecast.covariance @ rows.T + self._noise_variance * np.eye(len(rows))
        try:
            innovations = residuals / np.sqrt(spread.diagonal())
            gated = np.abs(innovations) > gate
            taken = came & ~gated
            whitener = np.linalg.cholesky(spread[taken][:, taken])
            innovations[taken] = np.linalg.solve(whitener, residuals[taken])
            values = np.where(taken, readings.values, np.nan)
            posterior = self._filter.update(forecast, values, measurement, self._noise_variance)
        except np.linalg.LinAlgError:
            raise MissionError(
                "the filter ran out of precision: the belief's variance dwarfs "
                "sensors.noise_variance, or field.dynamics is unstable"
            ) from None
        return Update(posterior, innovations, gated)
