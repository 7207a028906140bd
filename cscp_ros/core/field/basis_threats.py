"""The threat that a basis model's states give, as they evolve with no noise."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Protocol

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.field.basis import Basis, Raster
from cscp_ros.core.field.dynamics import Dynamics
from cscp_ros.core.field.linear_maps import LinearMap
from cscp_ros.core.field.threats import Threats

# Linear steps of this many radians miss a sinusoid by about a percent.
RADIANS_IN_A_PACE = 0.35
# States are exact at ticks, and joined linearly between them.
TICKS_IN_A_PACE = 4
# The logarithm of a threat is held below this, so that the threat's square is finite.
GREATEST_EXPONENT = 300.0


class Model(Protocol):
    """The threat is ``offset + Φθ``, or the exponential of that if ``is_log``."""

    @property
    def basis(self) -> Basis: ...
    @property
    def dynamics(self) -> Dynamics: ...
    @property
    def offset(self) -> float: ...
    @property
    def floor(self) -> float: ...
    @property
    def speed(self) -> float: ...
    @property
    def is_log(self) -> bool: ...


class BasisThreats(Threats):
    """The fields whose states are ``states`` (count, N) at ``time``.

    On a log scale, the ``covariance`` (N, N) of the states makes these the mean threats,
    ``exp(m + v/2)``, where ``v`` counts the process noise too. On a linear scale it is not needed.
    """

    def __init__(
        self, model: Model, states: Floats, time: float, covariance: Floats | None = None
    ) -> None:
        self._model, self._states, self._time = model, states, time
        self._covariance = covariance if model.is_log else None
        self.count, self.detail = len(states), detail_of(model)
        self.pace = pace_of(model.basis, model.dynamics)
        self._tick = self.pace / TICKS_IN_A_PACE
        if self._covariance is not None and model.dynamics.is_noisy:
            self.pace = min(self.pace, _noise_pace(model.basis, model.dynamics))

    def on_lattice(self, xs: Floats, ys: Floats, times: Floats, which: slice) -> Floats:
        raster = _raster(self._model.basis, xs.tobytes(), ys.tobytes())
        states = self._states[which]
        shares, evolved = self._evolved(states, times)
        values = raster.combine(shares @ evolved.swapaxes(0, 1))
        if self._covariance is not None:
            ticks, shares = knots(times - self._time, self.pace)
            values += shares @ [raster.variance(each) for each in self._covariances(ticks)] / 2
        return self._threat(values).reshape(len(states), len(times), len(ys), len(xs))

    def at(self, points: Floats, times: Floats) -> Floats:
        rows = self._model.basis.at(points)
        values = np.zeros((self.count, len(points)))
        for share, states in zip(*self._by_tick(times), strict=True):
            near = np.flatnonzero(share)
            values[:, near] += share[near] * (states @ rows[near].T)
        if self._covariance is not None:
            ticks, shares = knots(times - self._time, self.pace)
            for share, covariance in zip(shares.T, self._covariances(ticks), strict=True):
                near = np.flatnonzero(share)
                variances = np.einsum("pn,pn->p", rows[near] @ covariance, rows[near])
                values[:, near] += share[near] * variances / 2
        return self._threat(values)

    def _by_tick(self, times: Floats) -> tuple[Floats, Floats]:
        shares, evolved = self._evolved(self._states, times)
        return shares.T, evolved

    def _evolved(self, states: Floats, times: Floats) -> tuple[Floats, Floats]:
        """Each time's share (times, ticks) of the states at some ticks (ticks, count, N)."""
        ticks, shares = knots(times - self._time, self._tick)
        dynamics = self._model.dynamics
        evolved = np.empty((len(ticks), *states.shape))
        deviations: Floats = states - dynamics.mean
        for index, gap in enumerate(np.diff(ticks, prepend=0)):
            if gap:
                deviations = repeated(dynamics.carry(self._tick), int(gap), deviations)
            evolved[index] = deviations
        return shares, evolved + dynamics.mean

    def _covariances(self, ticks: Indices) -> Iterator[Floats]:
        covariance = self._covariance
        assert covariance is not None
        for gap in np.diff(ticks, prepend=0):
            if gap:
                move = self._model.dynamics.over(gap * self.pace)
                covariance = move.matrix.sandwich(covariance) + move.noise
            yield covariance

    def _threat(self, values: Floats) -> Floats:
        values += self._model.offset
        return np.exp(values.clip(max=GREATEST_EXPONENT)) if self._model.is_log else values


def detail_of(model: Model) -> float:
    """The spacing [m] that resolves the model's fields. An exponential sharpens their peaks."""
    return float(model.basis.widths.min()) / (3 if model.is_log else 2)


@lru_cache(maxsize=4)
def pace_of(basis: Basis, dynamics: Dynamics) -> float:
    """The seconds in which typical fields change by a little; infinite if they never do."""
    states = np.random.default_rng(0).standard_normal((16, basis.size))
    rows = basis.at(basis.centers[:: 1 + basis.size // 500])
    rates = dynamics.drift(states)
    size, speed, bend = (np.linalg.norm(v @ rows.T) for v in (states, rates, dynamics.drift(rates)))
    frequency = max(float(speed / size), math.sqrt(bend / size))
    return RADIANS_IN_A_PACE / frequency if frequency else math.inf


@lru_cache(maxsize=4)
def _noise_pace(basis: Basis, dynamics: Dynamics) -> float:
    """The pace at which process noise alone raises the mean of a log-normal threat."""
    rows = basis.at(basis.centers[:: 1 + basis.size // 500])
    growth = np.einsum("pn,pn->p", rows @ dynamics.intensity, rows).max() / 2
    return RADIANS_IN_A_PACE / float(growth) if growth > 0 else math.inf


@lru_cache(maxsize=4)
def _raster(basis: Basis, xs: bytes, ys: bytes) -> Raster:
    return basis.on(np.frombuffer(xs), np.frombuffer(ys))


def knots(lapses: Floats, tick: float) -> tuple[Indices, Floats]:
    """The ticks either side of ``lapses`` (n,) [s], and each one's share in each; (n, ticks)."""
    position = (np.maximum(lapses, 0) / tick).round(9)
    ticks = np.unique([np.floor(position), np.ceil(position)])
    return ticks.astype(int), (1 - np.abs(position[:, None] - ticks)).clip(min=0)


def repeated(matrix: LinearMap, times: int, vectors: Floats) -> Floats:
    """``matrix`` applied ``times`` times, by squaring."""
    while times:
        if times & 1:
            vectors = matrix(vectors)
        if times := times >> 1:
            matrix = matrix.squared
    return vectors
