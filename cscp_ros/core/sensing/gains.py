"""What strings of readings would tell, given those that are already planned."""

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.field.model import Candidates
from cscp_ros.core.sensing.criteria import Targets


class Gains:
    """Scores ``candidates``, each of which stands for ``readings`` independent readings.

    A gain is the variance removed from ``targets``. With none, it is the information about the
    whole field.
    """

    def __init__(self, candidates: Candidates, targets: Targets | None, readings: float) -> None:
        self._candidates = candidates
        # The second term keeps a precise sensor from making a covariance singular.
        self._noise = candidates.noise / readings + 1e-3 * candidates.variance
        self._explained: Floats = np.empty((0, len(self._noise)))
        self._cross = None
        if targets is not None:
            self._cross = candidates.with_costs(targets.routes, targets.weights)

    def along(self, sets: Indices, whole_field: bool = False) -> Floats:
        """The gain of each reading in ``sets`` (count, k), after those before it in its set."""
        factors = self._factors(sets)
        if whole_field or self._cross is None:
            return np.log(np.diagonal(factors, axis1=1, axis2=2) ** 2 / self._noise[sets]) / 2
        whitened = np.linalg.inv(factors) @ self._cross.T[sets]
        return np.square(whitened).sum(axis=2)

    def take(self, chosen: Indices) -> None:
        """From now on the readings ``chosen`` (k,) count as known."""
        whitener = np.linalg.inv(self._factors(chosen[None])[0])
        known = self._explained[:, chosen].T @ self._explained
        explained = whitener @ (self._candidates.covariance(chosen) - known)
        if self._cross is not None:
            self._cross = self._cross - self._cross[:, chosen] @ whitener.T @ explained
        self._explained = np.vstack([self._explained, explained])

    def _factors(self, sets: Indices) -> Floats:
        """Cholesky factors of the covariance of each set's readings."""
        explained = self._explained.T[sets]
        field = self._candidates.among(sets) - explained @ explained.swapaxes(1, 2)
        noise = self._noise[sets][:, None] * np.eye(sets.shape[1])
        try:
            return np.linalg.cholesky(field + noise)
        except np.linalg.LinAlgError:  # Rounding, where the field is all but known.
            values, vectors = np.linalg.eigh(field)
            field = vectors * values.clip(min=0)[:, None] @ vectors.swapaxes(1, 2)
            return np.linalg.cholesky(field + noise)
