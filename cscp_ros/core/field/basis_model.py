"""The model of the threat."""

from dataclasses import dataclass

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.basis import Basis
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.dynamics import Dynamics


@dataclass(frozen=True, eq=False)
class Field:
    """``c(x, t) = offset + Φ(x)ᵀθ(t)``. The planner counts no threat below ``floor``."""

    basis: Basis
    dynamics: Dynamics
    prior: Belief
    offset: float
    floor: float

    def threat(self, state: Floats, points: Floats) -> Floats:
        return self.offset + self.basis.at(points) @ state
