"""The cost of a route, ``J = δ Σ c(v_ℓ, now + ℓτ)``, as a linear function of the state now."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import MissionError
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.routes.grid.terrain import Terrain


@dataclass(frozen=True, eq=False)
class RouteCost:
    """``J = constant + sensitivityᵀθ + noise``, the noise having variance ``variance_floor``."""

    constant: float
    sensitivity: Floats
    variance_floor: float

    def mean(self, state: Floats) -> float:
        return self.constant + float(self.sensitivity @ state)

    def variance(self, belief: Belief) -> float:
        known = float(self.sensitivity @ belief.covariance @ self.sensitivity)
        return max(known, 0.0) + self.variance_floor


def route_cost(terrain: Terrain, route: Floats) -> RouteCost:
    """Exact, with every cross term. ``route`` has shape (moves + 1, 2); its start is free."""
    return _route_cost(terrain, np.ascontiguousarray(route, dtype=float).tobytes())


def sensitivity(terrain: Terrain, route: Floats) -> Floats:
    """The ``g`` of a route alone, which is much cheaper than its variance floor."""
    return _adjoint(terrain, terrain.field.basis.at(route[1:]))[0]


# A route is costed when it is planned and again when sensors are placed for it.
@lru_cache(maxsize=2)
def _route_cost(terrain: Terrain, route: bytes) -> RouteCost:
    field, move, spacing = terrain.field, terrain.move, terrain.grid.spacing
    rows = field.basis.at(np.frombuffer(route).reshape(-1, 2)[1:])
    settled = spacing * (field.offset * len(rows) + rows.sum(axis=0) @ move.mean)
    gradient, adjoints = _adjoint(terrain, rows)
    floor = np.vdot(adjoints @ move.noise, adjoints) if field.dynamics.is_noisy else 0.0
    if not math.isfinite(floor + gradient @ gradient):
        raise MissionError("the forecast along the route overflows: field.dynamics is unstable")
    return RouteCost(float(settled - gradient @ move.mean), gradient, float(spacing**2 * floor))


def _adjoint(terrain: Terrain, rows: Floats) -> tuple[Floats, Floats]:
    """``λ_ℓ = Φ(v_ℓ) + Aᵀλ_{ℓ+1}``, backwards along the route, and ``g = δ Aᵀλ₁``."""
    spacing = terrain.grid.spacing
    if terrain.move.is_still:
        return spacing * rows.sum(axis=0), np.cumsum(rows[::-1], axis=0)[::-1]
    backwards = terrain.move.matrix.transposed
    adjoints = rows.copy()
    carried: Floats = np.zeros(rows.shape[1])
    for adjoint in adjoints[::-1]:
        adjoint += carried
        carried = backwards(adjoint)
    return spacing * carried, adjoints
