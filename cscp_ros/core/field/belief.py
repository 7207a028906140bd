"""What is known of the field's state."""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats, square_root
from cscp_ros.core.errors import InputError


@dataclass(frozen=True, eq=False)
class Belief:
    """A Gaussian over the state: ``mean`` (N,) and ``covariance`` (N, N).

    ``time`` counts seconds since the mission began; ``round`` is the last one whose readings
    it holds.
    """

    mean: Floats
    covariance: Floats
    time: float = 0.0
    round: int = 0

    def draw(self, count: int, generator: np.random.Generator) -> Floats:
        """States drawn from the belief, shape (count, N)."""
        normals = generator.standard_normal((count, len(self.mean)))
        return self.mean + normals @ square_root(self.covariance).T


def check_belief(belief: Belief, size: int) -> None:
    """Refuse a belief from outside that is no Gaussian over ``size`` coefficients."""
    if belief.mean.shape != (size,):
        raise InputError(f"belief.mean has {belief.mean.size} values for {size} basis functions")
    if belief.covariance.shape != (size, size):
        raise InputError(
            f"belief.covariance has {belief.covariance.size} values in place of {size**2}"
        )
    for name, values in (("mean", belief.mean), ("covariance", belief.covariance)):
        if not np.isfinite(values).all():
            raise InputError(f"belief.{name} holds NaN or infinity")
    # Cheaper than a factorisation, which would cost more than the service itself.
    variances = belief.covariance.diagonal()
    slack = 1e-6 * abs(variances).max()
    probe = np.cos(np.arange(len(variances)))
    lopsided = abs(belief.covariance @ probe - probe @ belief.covariance).max() > slack
    if variances.min() < -slack or lopsided:
        raise InputError("belief.covariance must be symmetric, with no negative variance")
