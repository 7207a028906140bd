"""The maps that show a mission, for RViz, the report and the plots alike. NumPy only."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.threats import Threats
from cscp_ros.core.routes.grid.grid import Grid
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.sensing.criteria import Smi
from cscp_ros.core.sensing.placer import gains_at
from cscp_ros.core.sensing.sites import LatticeSites
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.truth import Truth


class Layers:
    """Each layer has the shape of ``grid``, row 0 lowest.

    The field is smooth, so it is shown on a grid of its own, ``lines`` along the longer side.
    """

    def __init__(self, setup: Setup, lines: int = 160) -> None:
        self._field, self.grid = setup.field, _grid_over(setup, lines)
        try:
            self._criterion = setup.criterion
        except InputError:  # Another package's, which is not installed here.
            self._criterion = Smi()

    def estimate(self, belief: Any) -> Floats:
        return self._frame(self._field.forecast(belief), belief.time)

    def uncertainty(self, belief: Any) -> Floats:
        """The standard deviation of the threat."""
        return self._field.deviation(belief, self.grid.xs, self.grid.ys)

    def information(self, belief: Any, plan: Plan) -> Floats:
        """What one reading at each point is worth to the placement criterion [nats]."""
        everywhere = LatticeSites(self.grid.xs, self.grid.ys, self.grid.free, 0.0)
        gains = gains_at(everywhere, self._field, self._criterion, belief, plan)
        return gains.with_each_site().reshape(self.grid.shape)

    def truth(self, truth: Truth) -> Floats:
        return self._frame(truth.threats(self._field, 0.0), 0.0)

    def error(self, belief: Any, truth: Truth) -> Floats:
        return np.abs(self.estimate(belief) - self.truth(truth))

    def scales(self, truth: Truth | None) -> "Scales":
        """Ranges that follow from the prior and the first truth, and so hold still."""
        prior, floor = self._field.prior, self._field.floor
        estimate, deviation = self.estimate(prior), self.uncertainty(prior)
        if truth is None:
            low, high = (estimate - 2 * deviation).min(), (estimate + 2 * deviation).max()
            low = min(max(low, floor), estimate.min())
        else:
            both = np.stack([estimate, self.truth(truth)])
            low, high = both.min(), both.max()
        high = max(high, low + 1e-6 * floor)
        worst = max(float(deviation.max()), 1e-6 * floor)
        error = worst if truth is None else max(self.error(prior, truth).max(), 1e-6 * floor)
        return Scales((float(low), float(high)), (0.0, worst), (0.0, float(error)))

    def _frame(self, threats: Threats, time: float) -> Floats:
        return threats.on_lattice(self.grid.xs, self.grid.ys, np.array([time]), slice(1))[0, 0]


@dataclass(frozen=True)
class Scales:
    """The low and high end of each colour scale."""

    threat: tuple[float, float]
    uncertainty: tuple[float, float]
    error: tuple[float, float]


def _grid_over(setup: Setup, lines: int) -> Grid:
    sides = (setup.grid.xs, setup.grid.ys) if setup.on_grid else np.reshape(setup.extent, (2, 2))
    spacing = max(map(np.ptp, sides)) / (lines - 1)
    xs, ys = (
        side[0] + spacing * np.arange(max(round(np.ptp(side) / spacing) + 1, 2)) for side in sides
    )
    return Grid(xs, ys)
