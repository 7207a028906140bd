"""Judges new readings: which are wild, and how well the model foresaw the rest."""

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtri, stdtr

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.field.learned.kernel import Kernel
from cscp_ros.core.field.learned.pooling import Pools
from cscp_ros.core.field.learned.posterior import Posterior, Samples
from cscp_ros.core.field.learned.scales import LogScale
from cscp_ros.core.field.learned.sensor import SensorModel
from cscp_ros.core.sensing.readings import Noise

_NEIGHBOURS = 4
# However flat the field has been, a step this large up or down is only one deviation. A real peak
# must not be taken for a fault; a false hollow would draw the route.
_STEP_UP, _STEP_DOWN = 1.0, 0.4
# Real hazards have heavier tails than a Gaussian field: those of Student's t with this many.
_DEGREES_OF_FREEDOM = 4
_MOST_JUDGED = 64


def wildness(
    new: Pools, old: Pools, kernel: Kernel, floor: float, noise: Noise, is_log: bool
) -> Floats:
    """How far each of ``new`` is from the most alike of its neighbours [standard deviations].

    A fault stands alone, whereas a real peak is borne out by the readings beside it. A reading
    that a positive field cannot give, such as −9999, gets minus infinity.
    """
    possible = _not_too_negative(new, old, floor, noise) if is_log else np.full(len(new), True)
    scores, met = np.full(len(new), -np.inf), Pools(np.vstack([old.rows, new.rows[possible]]))
    if possible.any():
        # The scale must not be stretched by the very fault that is sought.
        usual = met[np.argsort(np.abs(met.threats))[: max(1, 9 * len(met) // 10)]]
        sensor = SensorModel.suiting(usual, floor, noise, is_log)
        if is_log:
            sensor = SensorModel(LogScale(sensor.scale.unit), sensor.noise)
        ours, theirs = (sensor.samples(pools, kernel.variance) for pools in (new[possible], old))
        scores[possible] = _isolation(ours, theirs, kernel)
    return scores


def _not_too_negative(new: Pools, old: Pools, floor: float, noise: Noise) -> Mask:
    sizes = np.abs(np.append(new.threats[new.threats >= 0], old.threats))
    usual = max(floor, float(np.quantile(sizes, 0.9))) if len(sizes) else floor
    deviations = np.sqrt(new.noise(np.full(len(new), noise.variance)))
    return new.threats >= -10 * deviations.clip(min=usual)


def _isolation(new: Samples, old: Samples, kernel: Kernel) -> Floats:
    events, values = np.vstack([new.events, old.events]), np.append(new.values, old.values)
    if len(events) < 3:
        return np.zeros(len(new))
    noise = np.append(new.noise_under(kernel), old.noise_under(kernel))
    places = (events - events[0]) @ kernel.parts()[-1][1].T
    near = KDTree(places).query(places[: len(new)], min(_NEIGHBOURS + 1, len(events)))[1]
    shared = kernel.between(new.events[:, None], events[near])[:, 0]
    steps = new.values[:, None] - values[near]
    variances = 2 * (kernel.variance - shared) + noise[: len(new), None] + noise[near]
    scores = steps / np.sqrt(variances + np.where(steps > 0, _STEP_UP, _STEP_DOWN) ** 2)
    scores[near == np.arange(len(new))[:, None]] = np.inf
    return scores[np.arange(len(new)), np.abs(scores).argmin(axis=1)]


def innovation(new: Samples, posterior: Posterior) -> float:
    """The error in the forecast of the mean of ``new``, as a standard normal.

    It is means along tracks that make a route's cost, so those are what the model must foresee.
    """
    new = new[:: len(new) // _MOST_JUDGED + 1]
    mean, explained = posterior.explain(new.events)
    known = np.square(explained.mean(axis=0, dtype=float)).sum()
    doubt = max(posterior.prior(new.events, new.events).mean(dtype=float) - known, 0.0)
    noise = new.noise_under(posterior.kernel).mean() / len(new)
    score = (new.values - mean).mean() / np.sqrt(doubt + noise)
    return float(-np.sign(score) * ndtri(stdtr(_DEGREES_OF_FREEDOM, -abs(score))))
