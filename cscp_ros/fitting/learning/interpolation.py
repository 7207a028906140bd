"""Plain inverse-distance weighting, which a model has to beat to be worth having."""

import numpy as np
from scipy.spatial import KDTree

from cscp_ros.core.arrays import Floats
from cscp_ros.fitting.learning.holdout import Trial
from cscp_ros.fitting.learning.network import Network

# From sensors on the move it takes so many of the latest readings, whichever does best.
TRAIL_LENGTHS = (10, 100, 1000)
# Of a still field it takes so many of the nearest.
MOST_STILL_READINGS = 200
PAIRS_AT_ONCE = 500_000


def interpolation_error(network: Network, trials: list[Trial]) -> float:
    """The root mean square, over the held-out readings of all trials."""
    if not network.duration:
        return float(np.sqrt(np.mean(np.concatenate([*map(_still_errors, trials)]) ** 2)))
    lengths = [len(network.stations)] if network.is_fixed else TRAIL_LENGTHS
    oldest = 0.99 * network.interval if network.is_fixed else np.inf
    errors = (np.concatenate([_errors(each, n, oldest) for each in trials]) for n in lengths)
    return min(float(np.sqrt(np.mean(each**2))) for each in errors)


def _still_errors(trial: Trial) -> Floats:
    given, asked = trial.given, trial.held_out
    nearest = [*range(1, 1 + min(MOST_STILL_READINGS, len(given)))]
    apart, rows = KDTree(given.points).query(asked.points, nearest)
    weights = apart.clip(min=1e-30) ** -2
    return asked.values - np.average(given.values[rows], axis=1, weights=weights)


def _errors(trial: Trial, length: int, oldest: float) -> Floats:
    given, errors, piece = trial.given, [], 1 + PAIRS_AT_ONCE // length
    places = given.points @ [1, 1j]
    for first in range(0, len(trial.held_out), piece):
        asked = trial.held_out[first : first + piece]
        rows = given.up_to(asked.times)[:, None] - 1 - np.arange(length)
        exists, rows = rows >= 0, rows.clip(min=0)
        usable = exists & (given.times[rows[:, :1]] - given.times[rows] < oldest)
        apart = np.abs(places[rows] - (asked.points @ [1, 1j])[:, None])
        weights = usable / apart.clip(min=1e-30) ** 2
        guesses = np.full(len(asked), given.values.mean())
        total = (weights * given.values[rows]).sum(axis=1)
        np.divide(total, weights.sum(axis=1), out=guesses, where=exists[:, 0])
        errors.append(asked.values - guesses)
    return np.concatenate(errors)
