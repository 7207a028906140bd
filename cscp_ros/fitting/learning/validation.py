"""Cross-validation: each station's readings, as the filter predicts them from other stations."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask
from cscp_ros.fitting.estimation.estimate import combine
from cscp_ros.fitting.estimation.samples import Queries, Samples
from cscp_ros.fitting.estimation.separable import Features, filter_separable
from cscp_ros.fitting.learning.model import Model
from cscp_ros.fitting.learning.network import Network
from cscp_ros.scenario.build_field import correlation_matrix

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
    """The ``means`` and ``variances`` that the filter gave for readings of ``values``."""

    values: Floats
    means: Floats
    variances: Floats

    @property
    def squared_error(self) -> float:
        return float(np.mean((self.values - self.means) ** 2)) + 1e-200

    @property
    def squared_surprise(self) -> float:
        """It is 1 if the variances are right."""
        return float(np.mean((self.values - self.means) ** 2 / self.variances)) + 1e-200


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

    def interpolate(self, model: Model, trials: list[Trial]) -> Predictions:
        """The held-out readings, from the others up to their time."""
        return _joined([self._predict(model, trial, trial.given[:0])[0] for trial in trials])

    def interpolate_and_forecast(
        self, model: Model, trials: list[Trial]
    ) -> tuple[Predictions, Predictions]:
        """Also a share of the readings that the filter is given, from those before them."""
        generator, pairs = np.random.default_rng(0), []
        for trial in trials:
            some = generator.permutation(len(trial.given))[: 1 + len(trial.given) // FOLDS]
            pairs.append(self._predict(model, trial, trial.given[some]))
        return _joined([now for now, _ in pairs]), _joined([ahead for _, ahead in pairs])

    def _predict(self, model: Model, trial: Trial, ahead: Samples) -> list[Predictions]:
        given, now = trial.given, trial.held_out
        state = self.mean_state(model, trial.given_stations)
        seen = given.up_to(np.append(now.times, ahead.times - self._network.interval / 2))
        queries = Queries(
            np.append(now.times, ahead.times), np.vstack([now.points, ahead.points]), seen
        )
        usual = self.offset + combine(self._basis, state, np.vstack([given.points, queries.points]))
        anomalies = replace(given, values=given.values - usual[: len(given)])
        means, variances = filter_separable(
            self._features, model.memory, model.noise_variance, anomalies, queries
        )
        means, variances = means + usual[len(given) :], variances + model.noise_variance
        parts = (now, slice(len(now))), (ahead, slice(len(now), None))
        return [Predictions(asked.values, means[rows], variances[rows]) for asked, rows in parts]


def _joined(parts: list[Predictions]) -> Predictions:
    return Predictions(*np.hstack([[each.values, each.means, each.variances] for each in parts]))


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
