"""The unscented Kalman filter, with additive noise."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from cscp_ros.core.arrays import Floats, square_root, symmetrised
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.dynamics import Transition

StateFunction = Callable[[Floats], ArrayLike]


@dataclass(frozen=True, eq=False)
class LinearMeasurement:
    """``z = offset + matrix θ``."""

    matrix: Floats
    offset: float = 0.0

    def __call__(self, state: Floats) -> Floats:
        return self.offset + self.matrix @ state


@dataclass(frozen=True)
class UnscentedKalmanFilter:
    """Van der Merwe's scaled sigma points, drawn afresh for each step.

    The defaults give no negative weight, so a covariance stays positive definite; the usual
    ``alpha=1e-3`` has a centre weight near −10⁶ and loses six digits. A function takes one
    state (N,). A noise is a covariance matrix, one variance for each entry, or one for all.
    The unscented transform of a linear function is exact, so the package's own linear models
    skip the sigma points.
    """

    alpha: float = 1.0
    beta: float = 2.0
    kappa: float = 0.0

    def predict(self, belief: Belief, process: StateFunction, noise: ArrayLike) -> Belief:
        """The belief about ``process(θ) + w``."""
        if isinstance(process, Transition):
            mean, spread = process(belief.mean), process.matrix.sandwich(belief.covariance)
        else:
            mean, _, moved, weights = self._transform(belief, process, len(belief.mean))
            spread = symmetrised(moved.T * weights @ moved)
        return replace(belief, mean=mean, covariance=spread + _as_matrix(noise, len(mean)))

    def update(
        self, belief: Belief, readings: ArrayLike, measurement: StateFunction, noise: ArrayLike
    ) -> Belief:
        """The belief given ``readings = measurement(θ) + v``. NaN and ``None`` are skipped."""
        values = np.atleast_1d(np.asarray(readings, dtype=float))
        came = np.isfinite(values)
        if not came.any():
            return belief
        noise = _as_matrix(noise, len(values))[came][:, came]
        # Both branches are Joseph's form, a sum of squares, which rounding cannot make negative.
        if isinstance(measurement, LinearMeasurement):
            rows, expected = measurement.matrix[came], measurement(belief.mean)
            cross = rows @ belief.covariance
            gain = np.linalg.solve(cross @ rows.T + noise, cross).T
            reduced = belief.covariance - gain @ cross
            covariance = reduced - (reduced @ rows.T - gain @ noise) @ gain.T
        else:
            expected, states, seen, weights = self._transform(belief, measurement, len(values))
            seen = seen[:, came]
            gain = np.linalg.solve(seen.T * weights @ seen + noise, seen.T * weights @ states).T
            left = states - seen @ gain.T
            covariance = left.T * weights @ left + gain @ noise @ gain.T
        mean = belief.mean + gain @ (values - expected)[came]
        return replace(belief, mean=mean, covariance=symmetrised(covariance))

    def _transform(
        self, belief: Belief, function: StateFunction, outputs: int
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The image's mean; the deviations of the points and of their images; the weights."""
        size = len(belief.mean)
        scale = self.alpha**2 * (size + self.kappa)
        if not scale > 0:
            raise InputError(f"alpha² ({size} + kappa) must be above 0")
        arms = np.sqrt(scale) * square_root(belief.covariance).T
        deviations = np.vstack([np.zeros(size), arms, -arms])
        images = np.array([np.ravel(function(belief.mean + each)) for each in deviations], float)
        if images.shape[1] != outputs:
            raise InputError(f"the function gave {images.shape[1]} values in place of {outputs}")
        if not np.isfinite(images).all():
            raise InputError("the function gave a value that is not finite")
        weights = np.full(len(deviations), 0.5 / scale)
        mean = images[0] + weights[1:] @ (images[1:] - images[0])
        weights[0] = 2 - size / scale - self.alpha**2 + self.beta
        return mean, deviations, images - mean, weights


def _as_matrix(noise: ArrayLike, size: int) -> Floats:
    given = np.asarray(noise, dtype=float)
    if given.shape not in ((), (size,), (size, size)):
        raise InputError(f"noise has shape {given.shape}; expected (), ({size},) or a square")
    return given if given.ndim == 2 else np.eye(size) * given
