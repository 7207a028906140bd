"""Array types, and the few matrix helpers that several modules share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Extent = tuple[float, float, float, float]  # Left, right, bottom, top.


def no_points() -> Floats:
    return np.empty((0, 2))


def symmetrised(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2


def square_root(covariance: Floats) -> Floats:
    """A matrix ``L`` with ``L Lᵀ = covariance``, which may be singular."""
    try:
        return np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(covariance)
        return vectors * np.sqrt(values.clip(min=0))


def distances(first: Floats, second: Floats) -> Floats:
    """Between each of ``first`` (..., 2) and each of ``second`` (m, 2); shape (..., m)."""
    across, up = first[..., 0, None] - second[:, 0], first[..., 1, None] - second[:, 1]
    return np.sqrt(across * across + up * up)  # np.hypot takes three times as long.
