"""What is known of the field's state."""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats, square_root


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
