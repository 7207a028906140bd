"""The true field at one time, as results and messages hold it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from cscp_ros.core.arrays import Floats, distances, lattice_points
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.field.basis_threats import BasisThreats
from cscp_ros.core.field.threats import Threats

# Inverse-distance weighting is sampled this finely across its stations.
SAMPLES_ACROSS_STATIONS = 128


@dataclass(frozen=True, eq=False)
class ModelTruth:
    """A state of the scenario's own model."""

    state: Floats

    def threats(self, field: Any, time: float) -> Threats:
        """What is expected of the field from ``time`` on, given this state then."""
        assert isinstance(field, BasisModel)
        return BasisThreats(field, self.state[None], time)


class StillTruth(Threats, ABC):
    """A truth that says nothing of the future, and so is taken to stay as it is."""

    count, pace = 1, math.inf

    @abstractmethod
    def values_at(self, points: Floats) -> Floats: ...

    def threats(self, field: Any, time: float) -> Threats:
        return self

    def at(self, points: Floats, times: Floats) -> Floats:
        return self.values_at(points)[None]

    def on_lattice(self, xs: Floats, ys: Floats, times: Floats, which: slice) -> Floats:
        frame = self.values_at(lattice_points(xs, ys)).reshape(len(ys), len(xs))
        return np.tile(frame, (1, len(times), 1, 1))


class LoggedTruth(StillTruth):
    """Values at stations, joined by inverse-distance weighting, which owes nothing to the model."""

    def __init__(self, stations: Floats, values: Floats) -> None:
        self.stations, self.values = stations, values
        self.detail = float(np.ptp(stations, axis=0).max()) / SAMPLES_ACROSS_STATIONS or math.inf

    def values_at(self, points: Floats) -> Floats:
        pieces = np.array_split(points, 1 + len(points) * len(self.stations) // 1_000_000)
        return np.concatenate([inverse_distance(self.stations, self.values, p) for p in pieces])


class LatticeTruth(StillTruth):
    """``values`` (ys, xs), bilinear in between."""

    def __init__(self, xs: Floats, ys: Floats, values: Floats) -> None:
        self.xs, self.ys, self.values = xs, ys, values
        self.detail = float(min(np.diff(xs).min(), np.diff(ys).min()))

    def values_at(self, points: Floats) -> Floats:
        within = points.clip((self.xs[0], self.ys[0]), (self.xs[-1], self.ys[-1]))
        return RegularGridInterpolator((self.xs, self.ys), self.values.T)(within)


Truth = ModelTruth | LoggedTruth | LatticeTruth


def inverse_distance(stations: Floats, values: Floats, points: Floats) -> Floats:
    """The mean of the values, weighted by 1 / distance²."""
    weights = distances(points, stations).clip(min=1e-30) ** -2.0
    return weights @ values / weights.sum(axis=1)
