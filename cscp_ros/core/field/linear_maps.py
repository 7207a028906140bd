"""Square matrices that know their own structure, and so multiply quickly."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from cscp_ros.core.arrays import Floats, symmetrised


class LinearMap(ABC):
    """A matrix ``A``. Calling it multiplies each of some vectors (..., N)."""

    @abstractmethod
    def __call__(self, vectors: Floats) -> Floats: ...

    @property
    @abstractmethod
    def transposed(self) -> "LinearMap": ...

    @property
    @abstractmethod
    def squared(self) -> "LinearMap": ...

    @property
    @abstractmethod
    def norm(self) -> float:
        """The most that it can multiply a vector's largest entry by."""

    def sandwich(self, covariance: Floats) -> Floats:
        """``A P Aᵀ``."""
        return symmetrised(self(self(covariance).T))

    def orbit(self, vectors: Floats, count: int) -> Floats:
        """``v, Av, A²v, …``, shape (count, ..., N), in about log₂(count) products."""
        orbit = np.empty((count, *vectors.shape))
        orbit[0] = vectors
        leap, known = self, 1
        while known < count:
            more = min(known, count - known)
            orbit[known : known + more] = leap(orbit[:more])
            leap, known = leap.squared, known + more
        return orbit


class Scaling(LinearMap):
    def __init__(self, factor: float) -> None:
        self.factor = factor

    def __call__(self, vectors: Floats) -> Floats:
        return self.factor * vectors

    @property
    def transposed(self) -> LinearMap:
        return self

    @cached_property
    def squared(self) -> LinearMap:
        return Scaling(self.factor * self.factor)

    @property
    def norm(self) -> float:
        return abs(self.factor)

    def sandwich(self, covariance: Floats) -> Floats:
        return self.factor**2 * covariance


class Dense(LinearMap):
    def __init__(self, matrix: Floats) -> None:
        self._right = _without_dust(matrix.T)

    def __call__(self, vectors: Floats) -> Floats:
        return (vectors.reshape(-1, len(self._right)) @ self._right).reshape(vectors.shape)

    @cached_property
    def transposed(self) -> LinearMap:
        return Dense(self._right)

    @cached_property
    def squared(self) -> LinearMap:
        return Dense((self._right @ self._right).T)

    @cached_property
    def norm(self) -> float:
        return float(np.linalg.norm(self._right, 1))


class Kronecker(LinearMap):
    """``up ⊗ across``: one small matrix for each axis of a lattice."""

    def __init__(self, up: Floats, across: Floats) -> None:
        self._up, self._right = _without_dust(up), _without_dust(across.T)

    def __call__(self, vectors: Floats) -> Floats:
        rows, columns = len(self._up), len(self._right)
        halfway = vectors.reshape(-1, columns) @ self._right
        return (self._up @ halfway.reshape(-1, rows, columns)).reshape(vectors.shape)

    @cached_property
    def transposed(self) -> LinearMap:
        return Kronecker(self._up.T, self._right)

    @cached_property
    def squared(self) -> LinearMap:
        return Kronecker(self._up @ self._up, (self._right @ self._right).T)

    @cached_property
    def norm(self) -> float:
        return float(np.linalg.norm(self._up, np.inf) * np.linalg.norm(self._right, 1))


def _without_dust(matrix: Floats) -> Floats:
    """A copy without the entries whose products would be subnormal, and so slow."""
    return np.ascontiguousarray(np.where(np.abs(matrix) < 1e-60, 0.0, matrix))
