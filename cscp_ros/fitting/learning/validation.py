"""Cross-validation: each station's readings, as the filter predicts them from other stations."""

import math
from dataclasses import replace

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.fitting.estimation.basis import combine
from cscp_ros.fitting.estimation.samples import Queries, Samples
from cscp_ros.fitting.estimation.separable import Features, filter_separable
from cscp_ros.fitting.learning.holdout import Predictions, Trial, trials_of
from cscp_ros.fitting.learning.model import Model
from cscp_ros.fitting.learning.network import Network
from cscp_ros.fitting.learning.patches import FOLDS
from cscp_ros.scenario.build_field import correlation_matrix

MOST_AVERAGES = 1500


class Validator:
    """For models that share the basis and the correlation of ``model``."""

    def __init__(self, network: Network, model: Model) -> None:
        self._network, self._basis = network, model.basis
        self._correlation = correlation_matrix(model.correlation, model.basis.centers)
        self._features = Features(model.basis, self._correlation, network.samples.points)
        self.offset = float(network.samples.values.mean())
        generator, count = np.random.default_rng(0), len(network.stations)
        self._averaged = generator.permutation(count)[:MOST_AVERAGES]
        self._averages = network.averages(network.samples.values)[self._averaged] - self.offset
        rows = model.basis.at(network.stations[self._averaged])
        self._cross = self._correlation @ rows.T
        self._among = rows @ self._cross

    def trials(self, work: float) -> list[Trial]:
        """Each fold, on as much of the log as ``work`` readings of a small network are worth."""
        return trials_of(self._network, int(work / (1 + (self._features.size / 200) ** 2)))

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
        return Predictions.joined(
            [self._predict(model, trial, trial.given[:0])[0] for trial in trials]
        )

    def interpolate_and_forecast(
        self, model: Model, trials: list[Trial]
    ) -> tuple[Predictions, Predictions]:
        """Also a share of the readings that the filter is given, from those before them."""
        generator, pairs = np.random.default_rng(0), []
        for trial in trials:
            some = generator.permutation(len(trial.given))[: 1 + len(trial.given) // FOLDS]
            pairs.append(self._predict(model, trial, trial.given[some]))
        return Predictions.joined([now for now, _ in pairs]), Predictions.joined(
            [ahead for _, ahead in pairs]
        )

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
