"""Judges new readings: which are wild, and how well the model foresaw the rest."""

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtri, stdtr

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.learned.kernel import Kernel
from cscp_ros.core.field.learned.posterior import Posterior, Samples

_NEIGHBOURS = 4
# However flat the field has been, a step this large up or down is only one deviation. A real peak
# must not be taken for a fault; a false hollow would draw the route.
_STEP_UP, _STEP_DOWN = 1.0, 0.4
# Real hazards have heavier tails than a Gaussian field: those of Student's t with this many.
_DEGREES_OF_FREEDOM = 4
_MOST_JUDGED = 64


def isolation(new: Samples, old: Samples, kernel: Kernel) -> Floats:
    """How far each of ``new`` is from the most alike of its neighbours [standard deviations].

    A fault stands alone, whereas a real peak is borne out by the readings beside it.
    """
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
