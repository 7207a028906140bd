"""The Kalman filter from one time to the next, for any dynamics.

Irregular times would each need a matrix exponential. In the dynamics' eigenvectors it is one
exponential for each mode, so the state is kept there, as complex numbers if need be.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.field.dynamics import Decay, Dynamics, MatrixDynamics, SeparableDynamics
from cscp_ros.fitting.estimation.samples import Queries, Samples

Numbers = NDArray[Any]
# Eigenvectors that are closer to parallel than this would cost too many digits.
WORST_CONDITION = 1e4
READINGS_AT_ONCE = 128
ROWS_AT_ONCE = 2048


def filter_stepwise(
    field: BasisModel, noise: Floats, samples: Samples, queries: Queries
) -> tuple[Floats, Floats]:
    """The mean and variance at each query, about the threat that the dynamics return to.

    ``noise`` is each reading's variance.
    """
    motion = _motion(field.dynamics)
    state = motion.inverse @ (field.prior.mean - field.dynamics.mean)
    covariance = motion.inverse @ field.prior.covariance @ motion.inverse.conj().T

    # Readings and queries in one line, each query behind the last reading that it sees.
    times = np.concatenate([samples.times, queries.times])
    points = np.concatenate([samples.points, queries.points])
    turns = np.concatenate([np.arange(len(samples)) + 0.5, queries.seen])
    line = np.lexsort((times, turns))
    line = line[turns[line] <= queries.seen.max(initial=0)]

    means, variances = np.zeros((2, len(times)))
    now = 0.0
    for events in np.split(line, range(ROWS_AT_ONCE, len(line), ROWS_AT_ONCE)) if len(line) else ():
        all_rows = field.basis.at(points[events]) @ motion.vectors
        is_reading = events < len(samples)
        changes = np.flatnonzero((np.diff(times[events]) != 0) | np.diff(is_reading)) + 1
        cuts = np.union1d(changes, [*range(0, len(events), READINGS_AT_ONCE), len(events)])
        for low, high in pairwise(cuts):
            some, rows, time = events[low:high], all_rows[low:high], times[events[low]]
            ahead, spread = motion.advance(state, covariance, time - now)
            cross, expected = rows @ spread, (rows @ ahead).real
            if not is_reading[low]:
                means[some], variances[some] = expected, (cross * rows.conj()).real.sum(axis=1)
                continue
            total = (cross @ rows.conj().T).real + np.diag(noise[some])
            gain = (cross / total if len(rows) == 1 else np.linalg.solve(total, cross)).conj().T
            state, covariance = (
                ahead + gain @ (samples.values[some] - expected),
                spread - gain @ cross,
            )
            covariance, now = (covariance + covariance.conj().T) / 2, time
    return means[len(samples) :], variances[len(samples) :].clip(min=0)


class _Direct:
    """The coefficients themselves."""

    def __init__(self, dynamics: Dynamics) -> None:
        self._dynamics = dynamics
        self.vectors = self.inverse = np.eye(len(dynamics.mean))

    def advance(self, state: Numbers, spread: Numbers, duration: float) -> tuple[Numbers, Numbers]:
        if not duration:
            return state, spread
        step = self._dynamics.over(duration)
        return step.matrix(state), step.matrix.sandwich(spread) + step.noise


class _Modal:
    """The modes, which grow at ``rates``."""

    def __init__(self, rates: Numbers, vectors: Numbers, intensity: Floats) -> None:
        self.vectors, self.inverse, self._rates = vectors, np.linalg.inv(vectors), rates
        sums = rates[:, None] + rates.conj()
        self._sums = np.where(np.abs(sums) < 1e-100, -1e-100, sums)
        self._settled = self.inverse @ intensity @ self.inverse.conj().T / self._sums

    def advance(self, state: Numbers, spread: Numbers, duration: float) -> tuple[Numbers, Numbers]:
        if not duration:
            return state, spread
        growth, change = np.expm1(self._rates * duration), np.expm1(self._sums * duration)
        return state + growth * state, spread + change * (spread + self._settled)


def _motion(dynamics: Dynamics) -> _Direct | _Modal:
    if isinstance(dynamics, Decay):
        return _Direct(dynamics)
    if isinstance(dynamics, SeparableDynamics):
        (up, up_vectors), (across, vectors) = map(np.linalg.eig, (dynamics.up, dynamics.across))
        rates, vectors = np.add.outer(up, across).ravel(), np.kron(up_vectors, vectors)
    else:
        assert isinstance(dynamics, MatrixDynamics)
        rates, vectors = np.linalg.eig(dynamics.generator)
    if np.linalg.cond(vectors) > WORST_CONDITION:
        return _Direct(dynamics)
    return _Modal(rates, vectors, dynamics.intensity)
