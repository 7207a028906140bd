"""Readings that could be taken, under a basis model."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.model import Candidates
from cscp_ros.core.routes.route import Route

if TYPE_CHECKING:
    from cscp_ros.core.field.basis_model import BasisModel


class BasisCandidates(Candidates):
    """``places`` gives some candidates' points, and ``combine`` ``Φᵀθ`` at all of them."""

    def __init__(
        self,
        model: "BasisModel",
        belief: Belief,
        variance: Floats,
        places: Callable[[Indices], Floats],
        combine: Callable[[Floats], Floats],
    ) -> None:
        self._model, self._belief, self._places, self._combine = model, belief, places, combine
        self._projected: dict[int, Floats] = {}
        self.variance = variance
        if model.is_log or model.noise.fraction:
            typical = model.unscaled(model.offset + combine(belief.mean))
            noise = model.noise.at(np.fmax(np.abs(typical), model.floor))
            self.noise = (
                noise / np.fmax(typical, 1e-3 * model.floor) ** 2 if model.is_log else noise
            )
        else:
            self.noise = np.broadcast_to(model.noise.variance, variance.shape)

    @classmethod
    def at(cls, model: "BasisModel", belief: Belief, points: Floats) -> "BasisCandidates":
        rows = model.basis.at(points)
        variance = np.einsum("sn,sn->s", rows @ belief.covariance, rows)
        return cls(model, belief, variance, points.__getitem__, lambda states: states @ rows.T)

    @classmethod
    def on(
        cls, model: "BasisModel", belief: Belief, xs: Floats, ys: Floats, allowed: Mask
    ) -> "BasisCandidates":
        """With a raster's quick products, and no points × bases matrix."""
        raster, vertices = model.raster(xs, ys), np.flatnonzero(allowed)
        kept = slice(None) if len(vertices) == len(allowed) else vertices

        def places(chosen: Indices) -> Floats:
            rows, columns = np.divmod(vertices[chosen], len(xs))
            return np.stack([xs[columns], ys[rows]], axis=-1)

        variance = raster.variance(belief.covariance)[kept]
        return cls(
            model, belief, variance, places, lambda states: raster.combine(states)[..., kept]
        )

    def covariance(self, chosen: Indices) -> Floats:
        return self._combine(self._with_state(chosen))

    def with_sum(self, chosen: Indices, weights: Floats) -> Floats:
        return self._combine(weights @ self._with_state(chosen))

    def among(self, sets: Indices) -> Floats:
        pool, inverse = np.unique(sets, return_inverse=True)
        members = inverse.reshape(sets.shape)
        left, right = self._with_state(pool), self._model.basis.at(self._places(pool))
        if len(pool) ** 2 <= sets.size * right.shape[1]:
            return (left @ right.T)[members[:, :, None], members[:, None, :]]
        return left[members] @ right[members].swapaxes(1, 2)

    def with_costs(self, routes: Sequence[Route], weights: Floats) -> Floats:
        gradients = weights @ self._model.sensitivities(self._belief, tuple(routes))
        return self._combine(gradients @ self._belief.covariance)

    def _with_state(self, chosen: Indices) -> Floats:
        """``ΦP``. A search asks for the same few candidates again and again."""
        if new := [each for each in chosen.tolist() if each not in self._projected]:
            rows = self._model.basis.at(self._places(np.array(new)))
            self._projected.update(zip(new, rows @ self._belief.covariance, strict=True))
        projected = [self._projected[each] for each in chosen.tolist()]
        return np.reshape(projected, (len(chosen), len(self._belief.mean)))
