"""Gaussian basis functions, and their products with a grid.

A Gaussian is a product of one factor in x and one in y, so nothing here holds a
grid points × bases matrix.
"""

from functools import cached_property

import numpy as np

from cscp_ros.core.arrays import Floats, Indices


def _gaussian(offsets: Floats, widths: Floats | float) -> Floats:
    squared = np.square(offsets / widths)
    # Far tails become zero: their products would be subnormal numbers, which are very slow.
    return np.exp(-0.5 * squared, out=np.zeros(squared.shape), where=squared < 140)


class Basis:
    """``φₙ(x) = exp(−|x − centerₙ|² / (2 widthₙ²))``, for any centres (N, 2) and widths (N,)."""

    def __init__(self, centers: Floats, widths: Floats) -> None:
        self.centers, self.widths = centers, widths
        self.size = len(centers)

    def factor(self, axis: int, coordinates: Floats) -> Floats:
        return _gaussian(coordinates[..., None] - self.centers[:, axis], self.widths)

    def at(self, points: Floats) -> Floats:
        """The functions at ``points`` (..., 2); shape (..., N)."""
        return self.factor(0, points[..., 0]) * self.factor(1, points[..., 1])

    def sums(self, points: Floats, weights: Floats) -> Floats:
        """``weights`` (k, n) times the functions at ``points`` (n, 2); shape (k, N)."""
        return weights @ self.at(points)

    def on(self, xs: Floats, ys: Floats) -> "Raster":
        return Raster(self.factor(0, xs), self.factor(1, ys))


class LatticeBasis(Basis):
    """Functions of one width at every pair of ``xs`` and ``ys``, x fastest."""

    def __init__(self, xs: Floats, ys: Floats, width: float) -> None:
        centers = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
        super().__init__(centers, np.full(len(centers), width))
        self.axes, self.width = (xs, ys), width

    def factor(self, axis: int, coordinates: Floats) -> Floats:
        return _gaussian(coordinates[..., None] - self.axes[axis], self.width)

    def at(self, points: Floats) -> Floats:
        across, up = self.factor(0, points[..., 0]), self.factor(1, points[..., 1])
        return (up[..., :, None] * across[..., None, :]).reshape(*points.shape[:-1], self.size)

    def sums(self, points: Floats, weights: Floats) -> Floats:
        across, up = self.factor(0, points[:, 0]), self.factor(1, points[:, 1])
        if len(weights) > across.shape[1]:
            return super().sums(points, weights)
        return ((weights[:, None] * up.T) @ across).reshape(len(weights), self.size)

    def on(self, xs: Floats, ys: Floats) -> "Raster":
        return LatticeRaster(self.factor(0, xs), self.factor(1, ys))


class Raster:
    """A basis on every point of a grid. Results are flat, x fastest."""

    def __init__(self, across: Floats, up: Floats) -> None:
        self._across, self._up = across, up
        self._across_transposed = np.ascontiguousarray(across.T)

    @cached_property
    def coverage(self) -> float:
        """The largest sum of all the functions at any point."""
        return float(self.combine(np.ones(self._size)).max())

    @property
    def _size(self) -> int:
        return self._up.shape[1]

    def combine(self, states: Floats) -> Floats:
        """``Φᵀθ`` at each point, for ``states`` (..., N); shape (..., points)."""
        halfway = self._combine_up(states, self._up)
        values = halfway.reshape(-1, halfway.shape[-1]) @ self._across_transposed
        return values.reshape(*states.shape[:-1], -1)

    def combine_at(self, state: Floats, vertices: Indices) -> Floats:
        """``Φᵀθ`` for one state at some ascending vertices, from the box that holds them."""
        rows, columns = np.divmod(vertices, len(self._across))
        bottom, left = rows[0], np.minimum.reduce(columns)
        halfway = self._combine_up(state, self._up[bottom : rows[-1] + 1])
        box = halfway @ self._across_transposed[:, left : np.maximum.reduce(columns) + 1]
        return box[rows - bottom, columns - left]

    def _combine_up(self, states: Floats, up: Floats) -> Floats:
        return up * states[..., None, :]

    def variance(self, covariance: Floats) -> Floats:
        """``ΦᵀPΦ`` at each point."""
        rows = (self._across * up for up in self._up)
        return np.concatenate([np.einsum("pn,pn->p", row @ covariance, row) for row in rows])


class LatticeRaster(Raster):
    """The field is ``B_y Θ B_xᵀ``."""

    @property
    def _size(self) -> int:
        return self._up.shape[1] * self._across.shape[1]

    def _combine_up(self, states: Floats, up: Floats) -> Floats:
        return up @ states.reshape(*states.shape[:-1], up.shape[1], -1)

    def variance(self, covariance: Floats) -> Floats:
        rows, columns = self._up.shape[1], self._across.shape[1]
        by_axis = covariance.reshape(rows, columns, rows, columns).transpose(0, 2, 1, 3)
        up, across = self._pairs
        return np.linalg.multi_dot([up, by_axis.reshape(rows**2, columns**2), across.T]).ravel()

    @cached_property
    def _pairs(self) -> list[Floats]:
        """For each axis, the product of every two functions on each grid line."""
        factors = self._up, self._across
        return [(each[:, :, None] * each[:, None, :]).reshape(len(each), -1) for each in factors]
