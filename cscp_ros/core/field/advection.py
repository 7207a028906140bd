"""Diffusion, wind and decay, projected onto a Gaussian basis by Galerkin's method."""

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.basis import Basis, LatticeBasis
from cscp_ros.core.field.dynamics import Decay, Dynamics, MatrixDynamics, SeparableDynamics

# Widely overlapping bases make the Gram matrix singular. A ridge keeps the projection stable.
RIDGE = 1e-12


def transport_dynamics(
    basis: Basis, diffusivity: float, wind: Floats, decay: float, intensity: Floats, mean: Floats
) -> Dynamics:
    """The dynamics of ``∂c/∂t = diffusivity ∇²c − wind·∇c − decay c``."""
    if diffusivity == 0 and not wind.any():
        return Decay(decay, intensity, mean)
    if isinstance(basis, LatticeBasis):
        across, up = (
            _project(axis[:, None], np.full(len(axis), basis.width), diffusivity, wind[[index]])
            for index, axis in enumerate(basis.axes)
        )
        return SeparableDynamics(up - decay * np.eye(len(up)), across, intensity, mean)
    generator = _project(basis.centers, basis.widths, diffusivity, wind)
    return MatrixDynamics(generator - decay * np.eye(basis.size), intensity, mean)


def _project(centers: Floats, widths: Floats, diffusivity: float, wind: Floats) -> Floats:
    """``⟨φᵢ, φⱼ⟩⁻¹ ⟨φᵢ, (diffusivity ∇² − wind·∇) φⱼ⟩``, in as many dimensions as ``wind``."""
    dimensions = len(wind)
    apart = centers[:, None] - centers
    squared = (apart**2).sum(axis=-1)
    spread = widths[:, None] ** 2 + widths**2
    gram = (np.outer(widths, widths) / np.sqrt(spread)) ** dimensions * np.exp(
        -squared / (2 * spread)
    )
    operator = gram * (diffusivity * (squared / spread - dimensions) + apart @ wind) / spread
    return np.linalg.solve(gram + RIDGE * np.diag(gram.diagonal()), operator)
