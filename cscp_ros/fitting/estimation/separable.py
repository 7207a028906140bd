"""The Kalman filter, a block of readings at a time, for a field that only decays.

Such a field's covariance is one function of place times one of time. So the state needs no more
entries than there are stations, and readings at different times fit in one update: the rows of
its Cholesky factor are the one-by-one innovations, and a query takes only those that it has seen.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.basis import Basis
from cscp_ros.fitting.estimation.samples import Queries, Samples, distinct

BLOCK = 128
QUERIES_AT_ONCE = 2048
MOST_REMEMBERED = 8_000_000
# Directions with less than this fraction of the largest one's variance are rounding.
NEGLIGIBLE = 1e-13


class Features:
    """Unit-variance coordinates for all that readings at ``points`` can tell of the field."""

    def __init__(self, basis: Basis, correlation: Floats, points: Floats) -> None:
        self._basis, self._correlation = basis, correlation
        places = distinct(points)[0]
        if few := len(places) < basis.size:
            rows = basis.at(places)
            cross = correlation @ rows.T
        variances, directions = np.linalg.eigh(rows @ cross if few else correlation)
        kept = variances > NEGLIGIBLE * max(variances[-1], 1e-200)
        roots, directions = np.sqrt(variances[kept]), directions[:, kept]
        self._projection = cross @ directions / roots if few else directions * roots
        self._complete, self.size = not few, len(roots)
        self._known: tuple[Floats, Floats, Floats] | None = None
        if len(places) * self.size <= MOST_REMEMBERED:
            self._known = places @ [1, 1j], *self._compute(places)

    def at(self, points: Floats) -> tuple[Floats, Floats]:
        """The features (points, size), and the field's variance that they leave out."""
        if self._known is not None:
            keys, features, rest = self._known
            wanted = points @ [1, 1j]
            index = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
            if (keys[index] == wanted).all():
                return features[index], rest[index]
        places, index = distinct(points)
        features, rest = self._compute(places)
        return features[index], rest[index]

    def _compute(self, places: Floats) -> tuple[Floats, Floats]:
        rows = self._basis.at(places)
        features = rows @ self._projection
        if self._complete:
            return features, np.zeros(len(places))
        rest = _dots(rows @ self._correlation, rows) - _dots(features, features)
        return features, rest.clip(min=0)


@dataclass(frozen=True)
class Memory:
    """Each feature begins with ``variance``, decays at ``rate`` and gets noise of ``intensity``."""

    variance: float
    rate: float
    intensity: float

    def kept(self, durations: Floats) -> Floats:
        return np.exp(-(self.rate * durations).clip(max=100))

    def gained(self, durations: Floats) -> Floats:
        if not self.rate:
            return self.intensity * durations
        return self.intensity * -np.expm1(-2 * self.rate * durations) / (2 * self.rate)

    def shared(self, first: Floats, second: Floats) -> Floats:
        """The covariance of the noise gained by each of two sets of times."""
        gained = np.minimum(self.gained(first)[:, None], self.gained(second))
        return gained * self.kept(np.abs(first[:, None] - second))


def filter_separable(
    features: Features, memory: Memory, noise: float | Floats, samples: Samples, queries: Queries
) -> tuple[Floats, Floats]:
    """The mean and variance at each query, for a field of mean zero that begins at time 0.

    ``noise`` is the variance of every reading, or of each.
    """
    noise = np.broadcast_to(noise, len(samples))
    means, variances = np.zeros((2, len(queries.times)))
    order = np.argsort(queries.seen, kind="stable")
    blocks = (queries.seen[order] - 1).clip(min=0) // BLOCK
    state = _State(0.0, np.zeros(features.size), memory.variance * np.eye(features.size))
    for number in range(blocks.max(initial=-1) + 1):
        first = number * BLOCK
        rows = slice(first, first + BLOCK)
        block = _Block(features, memory, noise[rows], state, samples[rows])
        low, high = np.searchsorted(blocks, [number, number + 1])
        for start in range(low, high, QUERIES_AT_ONCE):
            some = order[start : min(start + QUERIES_AT_ONCE, high)]
            asked = Queries(queries.times[some], queries.points[some], queries.seen[some] - first)
            means[some], variances[some] = block.answer(asked)
        state = block.state_after()
    return means, variances.clip(min=0)


@dataclass(frozen=True, eq=False)
class _State:
    time: float
    mean: Floats
    covariance: Floats


class _Block:
    """Some readings, whitened given the state before them."""

    def __init__(
        self, features: Features, memory: Memory, noise: Floats, state: _State, samples: Samples
    ) -> None:
        self._features, self._memory, self._state = features, memory, state
        self._elapsed = samples.times - state.time
        self._rows = features.at(samples.points)[0]
        faded = self._rows * memory.kept(self._elapsed)[:, None]
        self._cross = faded @ state.covariance
        spread = self._covariance_with(self._rows, self._elapsed) + np.diag(noise)
        self._root = cholesky(spread, lower=True, check_finite=False)
        self._innovations = self._whiten(samples.values - faded @ state.mean)

    def answer(self, queries: Queries) -> tuple[Floats, Floats]:
        memory, state = self._memory, self._state
        (rows, rest), elapsed = self._features.at(queries.points), queries.times - state.time
        gains = self._whiten(self._covariance_with(rows, elapsed))
        gains *= np.arange(len(gains))[:, None] < queries.seen
        kept = memory.kept(elapsed)
        mean = kept * (rows @ state.mean) + self._innovations @ gains
        before = kept**2 * _dots(rows @ state.covariance, rows)
        before += memory.gained(elapsed) * _dots(rows, rows)
        unseen = memory.variance * memory.kept(2 * queries.times) + memory.gained(queries.times)
        return mean, before - _dots(gains.T, gains.T) + unseen * rest

    def state_after(self) -> _State:
        memory, state, elapsed = self._memory, self._state, self._elapsed[-1:]
        kept = memory.kept(elapsed)[0]
        gains = self._whiten(
            kept * self._cross + memory.shared(self._elapsed, elapsed) * self._rows
        )
        covariance = kept**2 * state.covariance - gains.T @ gains
        covariance[np.diag_indices_from(covariance)] += memory.gained(elapsed)
        mean = kept * state.mean + self._innovations @ gains
        return _State(state.time + elapsed[0], mean, covariance)

    def _covariance_with(self, rows: Floats, elapsed: Floats) -> Floats:
        old = self._cross @ rows.T * self._memory.kept(elapsed)
        return old + self._rows @ rows.T * self._memory.shared(self._elapsed, elapsed)

    def _whiten(self, columns: Floats) -> Floats:
        return solve_triangular(self._root, columns, lower=True, check_finite=False)


def _dots(first: Floats, second: Floats) -> Floats:
    return np.einsum("ij,ij->i", first, second)
