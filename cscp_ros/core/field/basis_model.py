"""The user's own model of the threat: a weighted sum of basis functions, with linear dynamics."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.errors import InputError, MissionError
from cscp_ros.core.field.basis import Basis, Raster
from cscp_ros.core.field.basis_candidates import BasisCandidates
from cscp_ros.core.field.basis_filter import take_in
from cscp_ros.core.field.basis_threats import BasisThreats
from cscp_ros.core.field.belief import Belief, check_belief
from cscp_ros.core.field.dynamics import Dynamics
from cscp_ros.core.field.line_cost import line_cost, sensitivities
from cscp_ros.core.field.model import Candidates, Cost, FieldModel, Update
from cscp_ros.core.field.threats import Threats
from cscp_ros.core.field.unscented import UnscentedKalmanFilter
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Noise, Readings


class BasisModel(FieldModel[Belief]):
    """``offset + Φ(x)ᵀθ(t)`` is the threat, or with ``is_log`` its logarithm."""

    def __init__(
        self,
        basis: Basis,
        dynamics: Dynamics,
        prior: Belief,
        offset: float,
        floor: float,
        speed: float,
        noise: Noise,
        is_log: bool = False,
    ) -> None:
        self.basis, self.dynamics, self.prior, self.offset = basis, dynamics, prior, offset
        self.floor, self.speed, self.noise, self.is_log = floor, speed, noise, is_log
        # A round asks for each of these twice.
        self._forecast = lru_cache(maxsize=1)(self._advance)
        self.sensitivities = lru_cache(maxsize=1)(self._sensitivities)
        self._rasters = lru_cache(maxsize=2)(lambda *axes: basis.on(*map(np.frombuffer, axes)))

    def threat(self, state: Floats, points: Floats) -> Floats:
        """At ``points`` (..., 2), if the coefficients were ``state``."""
        return self.unscaled(self.offset + self.basis.at(points) @ state)

    def unscaled(self, values: Floats) -> Floats:
        """From the model's own scale to the threat's."""
        return np.exp(values) if self.is_log else values

    def raster(self, xs: Floats, ys: Floats) -> Raster:
        return self._rasters(xs.tobytes(), ys.tobytes())

    def predict(self, belief: Belief, time: float) -> Belief:
        return belief if time <= belief.time else self._forecast(belief, time)

    def update(
        self, belief: Belief, readings: Readings, time: float, index: int, gate: float = math.inf
    ) -> Update:
        try:
            update = take_in(self, belief, readings, time, gate)
        except np.linalg.LinAlgError:
            raise MissionError(
                "the filter ran out of precision: the belief's variance dwarfs "
                "sensors.noise_variance, or field.dynamics is unstable"
            ) from None
        return replace(update, belief=replace(update.belief, round=index))

    def forecast(self, belief: Belief) -> Threats:
        return BasisThreats(self, belief.mean[None], belief.time, belief.covariance)

    def draws(self, belief: Belief, count: int, generator: np.random.Generator) -> Threats:
        return BasisThreats(self, belief.draw(count, generator), belief.time)

    def deviation(self, belief: Belief, xs: Floats, ys: Floats) -> Floats:
        raster = self.raster(xs, ys)
        variance = raster.variance(belief.covariance).clip(min=0)
        if self.is_log:
            variance = np.expm1(variance) * np.exp(
                2 * (self.offset + raster.combine(belief.mean)) + variance
            )
        return np.sqrt(variance).reshape(len(ys), len(xs))

    def cost(self, belief: Belief, route: Route) -> Cost:
        return line_cost(self, belief, route)

    def cost_covariance(self, belief: Belief, routes: Sequence[Route]) -> Floats:
        gradients = self.sensitivities(belief, tuple(routes))
        return gradients @ belief.covariance @ gradients.T

    def candidates(self, belief: Belief, points: Floats, times: Floats) -> Candidates:
        """All are taken to be read at the belief's time."""
        return BasisCandidates.at(self, belief, points)

    def candidates_on(self, belief: Belief, xs: Floats, ys: Floats, allowed: Mask) -> Candidates:
        return BasisCandidates.on(self, belief, xs, ys, allowed)

    def pack(self, belief: Belief) -> dict[str, Floats]:
        return {"mean": belief.mean, "covariance": belief.covariance}

    def unpack(self, parts: dict[str, Floats], time: float, index: int) -> Belief:
        if parts.keys() != {"mean", "covariance"}:
            raise InputError("belief.parts must be the mean and the covariance")
        belief = Belief(parts["mean"], parts["covariance"], time, index)
        check_belief(belief, self.basis.size)
        return belief

    def _advance(self, belief: Belief, time: float) -> Belief:
        step = self.dynamics.over(time - belief.time)
        forecast = replace(UnscentedKalmanFilter().predict(belief, step, step.noise), time=time)
        if not np.isfinite(forecast.covariance.trace() + forecast.mean.sum()):
            raise MissionError(f"the forecast for {time:g} s overflows: field.dynamics is unstable")
        return forecast

    def _sensitivities(self, belief: Belief, routes: tuple[Route, ...]) -> Floats:
        """The gradient of each route's cost by the state; shape (routes, N)."""
        return sensitivities(self, belief, routes)
