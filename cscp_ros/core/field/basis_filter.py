"""Takes readings into a basis model's belief, each near its own time."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import logsumexp, softmax

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.model import Update
from cscp_ros.core.field.unscented import LinearMeasurement, UnscentedKalmanFilter
from cscp_ros.core.sensing.readings import Readings

if TYPE_CHECKING:
    from cscp_ros.core.field.basis_model import BasisModel

# A fast sensor's errors are not independent, so its readings within this time count as one.
POOLING_SEC = 1.0
MOST_STEPS = 32
LINEARISATIONS = 8
# The unscented transform of one standard normal: its sigma points, and their weights.
SIGMA_POINTS, WEIGHTS = np.array([-(3**0.5), 0, 3**0.5]), np.array([1, 4, 1]) / 6


def take_in(
    model: "BasisModel", belief: Belief, readings: Readings, time: float, gate: float
) -> Update:
    """Step from the belief's time to ``time``. A late reading counts at the first step."""
    span = max(time - belief.time, 0.0)
    count = min(max(math.ceil(span / POOLING_SEC - 1e-9), 1), MOST_STEPS)
    knots = np.linspace(belief.time, max(time, belief.time), count + 1)
    usable = np.flatnonzero(readings.usable)
    steps = np.rint(np.interp(readings.times[usable], knots[[0, -1]], [0, count])).astype(int)
    innovations, gated = np.full(len(readings), np.nan), np.zeros(len(readings), dtype=bool)
    for step in np.unique(steps):
        which, belief = usable[steps == step], model.predict(belief, float(knots[step]))
        update = _step(model, belief, readings[which], span / count, gate)
        belief, innovations[which], gated[which] = update.belief, update.innovations, update.gated
    return Update(model.predict(belief, time), innovations, gated)


def _step(
    model: "BasisModel", belief: Belief, readings: Readings, duration: float, gate: float
) -> Update:
    """Each reading is gated alone; those left of a sensor are pooled, and judged as one."""
    rows, shifts = _footprints(model, belief, readings)
    own = np.full(len(rows), np.nan) if readings.variances is None else readings.variances
    scaled, own = readings.values * shifts, own * shifts**2
    values, noise, means, variances = _linearised(model, belief, rows, scaled, own, 1.0)
    innovations = (values - means) / np.sqrt(variances + noise)
    gated = np.abs(innovations) > gate
    if gated.all():
        return Update(belief, innovations, gated)
    taken = np.flatnonzero(~gated)
    _, first, pool = np.unique(readings.sensors[taken], return_index=True, return_inverse=True)
    members = pool == np.arange(len(first))[:, None]
    sizes = members.sum(axis=1)
    rows, pooled = (members / sizes[:, None] @ each[taken] for each in (rows, scaled))
    own = np.bincount(pool, own[taken]) / sizes
    independent = np.minimum(sizes, max(duration / POOLING_SEC, 1))
    values, noise, means, _ = _linearised(model, belief, rows, pooled, own, independent)

    whitener = np.linalg.cholesky(rows @ belief.covariance @ rows.T + np.diag(noise))
    innovations[taken] = np.nan
    innovations[taken[first]] = np.linalg.solve(whitener, values - means)
    measurement = LinearMeasurement(rows, model.offset)
    return Update(
        UnscentedKalmanFilter().update(belief, values, measurement, noise), innovations, gated
    )


def _footprints(model: "BasisModel", belief: Belief, readings: Readings) -> tuple[Floats, Floats]:
    """The basis as each reading sees it, and a factor that makes its value that row's threat.

    On a log scale a mean over places leans towards the highest, by as much as is expected now.
    """
    if readings.footprints is None:
        return model.basis.at(readings.points), np.ones(len(readings))
    rows = model.basis.at(readings.footprints)
    if not model.is_log:
        return rows.mean(axis=1), np.ones(len(readings))
    logs = rows @ belief.mean
    weights = softmax(logs, axis=1)
    shifts = np.exp((weights * logs).sum(axis=1) - logsumexp(logs, axis=1)) * logs.shape[1]
    return np.einsum("rk,rkn->rn", weights, rows), shifts


def _linearised(
    model: "BasisModel",
    belief: Belief,
    rows: Floats,
    values: Floats,
    own: Floats,
    independent: Floats | float,
) -> tuple[Floats, Floats, Floats, Floats]:
    """The readings and their noise on the model's scale, and the field's mean and variance there.

    On a log scale the unscented transform is taken about each reading's own posterior, again and
    again: about a wide prior, the exponential would be linearised far from where it is read.
    """

    def noise_at(level: Floats) -> Floats:
        return np.where(np.isnan(own), model.noise.at(level), own) / independent

    means = model.offset + rows @ belief.mean
    variances = np.einsum("rn,rn->r", rows @ belief.covariance, rows)
    if not model.is_log:
        level = np.sqrt(np.fmax(means**2 + variances, model.floor**2))
        return values, noise_at(level), means, variances
    prior_variances = variances.clip(min=1e-12)
    least = np.sqrt(noise_at(np.array(model.floor)))
    centre, spread = np.log(np.fmax(values, least)), np.minimum(prior_variances, 0.01)
    for _ in range(LINEARISATIONS):
        threats = np.exp(centre[:, None] + np.sqrt(spread)[:, None] * SIGMA_POINTS)
        expected = threats @ WEIGHTS
        slope = threats @ (WEIGHTS * SIGMA_POINTS) / np.sqrt(spread)
        curvature = ((threats - expected[:, None]) ** 2 @ WEIGHTS - slope**2 * spread).clip(min=0)
        noise = (noise_at(np.fmax(expected, model.floor)) + curvature) / slope**2
        logs = centre + (values - expected) / slope
        gain = prior_variances / (prior_variances + noise)
        centre = centre + (means + gain * (logs - means) - centre).clip(-1, 1)
        spread = np.minimum(gain * noise, 1.0)
    return logs, noise, means, variances
