"""Array types, and the few matrix helpers that several modules share."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Extent = tuple[float, float, float, float]  # Left, right, bottom, top.


def no_points() -> Floats:
    return np.empty((0, 2))


def lattice_points(xs: Floats, ys: Floats) -> Floats:
    """Every pair of ``xs`` and ``ys``, x fastest; shape (points, 2)."""
    return np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)


def lattice_over(extent: Extent, spacing: float) -> tuple[Floats, Floats]:
    """Axes from edge to edge, with no gap above ``spacing``."""
    xs, ys = (
        np.linspace(low, high, max(math.ceil((high - low) / spacing - 1e-9), 1) + 1)
        for low, high in (extent[:2], extent[2:])
    )
    return xs, ys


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
