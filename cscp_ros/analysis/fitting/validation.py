"""Cross-validation: each station's readings, as the filter predicts them from other stations."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cscp_ros.analysis.estimation.estimate import combine
from cscp_ros.analysis.estimation.samples import Queries, Samples
from cscp_ros.analysis.estimation.separable import Features, filter_separable
from cscp_ros.analysis.fitting.model import Model
from cscp_ros.analysis.fitting.network import Network
from cscp_ros.assembly.field import correlation_matrix
from cscp_ros.core.arrays import Floats, Indices, Mask

FOLDS = 5
STRETCHES = 8
# A stretch of the log holds this many sweeps of the stations at least.
LEAST_SWEEPS = 6
MOST_AVERAGES = 1500


@dataclass(frozen=True, eq=False)
class Trial:
    """The readings of one fold, and those that are left to predict them."""

    given: Samples
    held_out: Samples
    given_stations: Mask


@dataclass(frozen=True, eq=False)
class Predictions:
    """Of held-out readings. Row 0 has seen the others' readings of that time; row 1 forecasts."""

    values: Floats
    means: Floats
    variances: Floats

    @property
    def errors(self) -> Floats:
        return self.values - self.means


class Validator:
    """For models that share the basis and the correlation of ``model``."""

    def __init__(self, network: Network, model: Model) -> None:
        self._network, self._basis = network, model.basis
        self._correlation = correlation_matrix(model.correlation, model.basis.centers)
        self._features = Features(model.basis, self._correlation, network.samples.points)
        self.offset = float(network.samples.values.mean())
        generator, count = np.random.default_rng(0), len(network.stations)
        self._fold = generator.permutation(count) % min(FOLDS, count)
        self._averaged = generator.permutation(count)[:MOST_AVERAGES]
        self._averages = network.averages(network.samples.values)[self._averaged] - self.offset
        rows = model.basis.at(network.stations[self._averaged])
        self._cross = self._correlation @ rows.T
        self._among = rows @ self._cross

    def trials(self, work: float) -> list[Trial]:
        """Each fold, on as much of the log as ``work`` readings of a small network are worth."""
        network = self._network
        affordable = int(work / (1 + (self._features.size / 200) ** 2))
        sweep = len(network.stations) if network.is_fixed else 100
        rows = _stretches(network.samples.times, affordable, LEAST_SWEEPS * sweep)
        samples, fold = network.samples[rows], self._fold[network.station[rows]]
        trials = [
            Trial(samples[fold != each], samples[fold == each], self._fold != each)
            for each in np.unique(fold)
        ]
        return [trial for trial in trials if len(trial.given)]

    def mean_state(self, model: Model, stations: Mask) -> Floats:
        """The coefficients that the field returns to, learnt from some stations."""
        if math.isinf(model.mean_smoothing):
            return np.zeros(self._basis.size)
        used = stations[self._averaged]
        ridge = model.mean_smoothing * model.noise_variance / model.variance * np.eye(used.sum())
        weights = np.linalg.solve(self._among[np.ix_(used, used)] + ridge, self._averages[used])
        return self._cross[:, used] @ weights

    def predict(self, model: Model, trials: list[Trial]) -> Predictions:
        means, variances = zip(*(self._predict(model, trial) for trial in trials), strict=True)
        values = np.concatenate([trial.held_out.values for trial in trials])
        return Predictions(values, np.hstack(means), np.hstack(variances) + model.noise_variance)

    def _predict(self, model: Model, trial: Trial) -> tuple[Floats, Floats]:
        given, asked, state = (
            trial.given,
            trial.held_out,
            self.mean_state(model, trial.given_stations),
        )
        usual, usual_asked = (
            self.offset + combine(self._basis, state, each.points) for each in (given, asked)
        )
        seen = given.up_to(np.concatenate([asked.times, asked.times - self._network.interval / 2]))
        queries = Queries(np.tile(asked.times, 2), np.tile(asked.points, (2, 1)), seen)
        anomalies = replace(given, values=given.values - usual)
        means, variances = filter_separable(
            self._features, model.memory, model.noise_variance, anomalies, queries
        )
        return usual_asked + means.reshape(2, -1), variances.reshape(2, -1)


def _stretches(times: Floats, total: int, shortest: int) -> Indices:
    """About ``total`` rows, in runs that are spread over the log and split no moment."""
    if max(total, shortest) >= len(times):
        return np.arange(len(times))
    count = int(np.clip(total // shortest, 1, STRETCHES))
    length = max(total // count, shortest)
    firsts = ((np.arange(count) + 0.5) * len(times) / count - length / 2).astype(int).clip(min=0)
    lows = np.searchsorted(times, times[firsts])
    highs = np.searchsorted(times, times[firsts + length - 1], side="right")
    return np.unique(np.concatenate([np.arange(*run) for run in zip(lows, highs, strict=True)]))
