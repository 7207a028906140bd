"""Cross-validation's parts: which readings are held out, and what was predicted of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask
from cscp_ros.fitting.estimation.samples import Samples
from cscp_ros.fitting.learning.network import Network

STRETCHES = 8
# A stretch of the log holds this many sweeps of the stations at least.
LEAST_SWEEPS = 6
MOST_READINGS = 100_000


@dataclass(frozen=True, eq=False)
class Trial:
    """The readings of one fold, and those that are left to predict them."""

    given: Samples
    held_out: Samples
    given_stations: Mask


@dataclass(frozen=True, eq=False)
class Predictions:
    """The ``means`` and ``variances`` that a model gave for readings of ``values``."""

    values: Floats
    means: Floats
    variances: Floats

    @classmethod
    def joined(cls, parts: Iterable["Predictions"]) -> "Predictions":
        return cls(*np.hstack([[each.values, each.means, each.variances] for each in parts]))

    def clipped(self, least: float | None) -> "Predictions":
        return self if least is None else replace(self, means=self.means.clip(min=least))

    def blended(self, other: "Predictions", share: float) -> "Predictions":
        """``share`` of these, and the rest of ``other``."""
        means = share * self.means + (1 - share) * other.means
        return Predictions(
            self.values, means, share * self.variances + (1 - share) * other.variances
        )

    @property
    def squared_error(self) -> float:
        return float(np.mean((self.values - self.means) ** 2)) + 1e-200

    @property
    def innovations(self) -> Floats:
        """Normalised: their variance is 1 if the model's variances are right."""
        return (self.values - self.means) / np.sqrt(self.variances)

    @property
    def squared_innovation(self) -> float:
        return float(np.mean(self.innovations**2)) + 1e-200


def trials_of(network: Network, most: int = MOST_READINGS) -> list[Trial]:
    """One for each fold, from about ``most`` of the readings."""
    sweep = len(network.stations) if network.is_fixed else 100
    if network.duration:
        rows = _stretches(network.samples.times, most, LEAST_SWEEPS * sweep)
    else:
        rows = _some(len(network.samples), most)
    samples, fold = network.samples[rows], network.folds[network.station[rows]]
    trials = [
        Trial(samples[fold != each], samples[fold == each], network.folds != each)
        for each in np.unique(fold)
    ]
    return [trial for trial in trials if len(trial.given)]


def thinned(trials: Sequence[Trial], most: int) -> list[Trial]:
    """With about ``most`` held-out readings in all."""
    share = most / sum(len(trial.held_out) for trial in trials)
    return [
        replace(each, held_out=each.held_out[_some(count, math.ceil(share * count))])
        for each in trials
        for count in [len(each.held_out)]
    ]


def _some(count: int, most: int) -> Indices:
    return np.sort(np.random.default_rng(0).permutation(count)[:most])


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
