"""The maps that show a mission, for RViz, the report and the plots alike. NumPy only."""

from dataclasses import dataclass, replace

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.routes.grid.grid import Grid
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.sensing.placer import outlook_for
from cscp_ros.core.sensing.sites import GridSites
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.truth import Truth


class Layers:
    """Each layer has the shape of ``grid``, row 0 lowest.

    The field is smooth, so it is shown on a grid of its own, ``lines`` along the longer side.
    """

    def __init__(self, setup: Setup, lines: int = 160) -> None:
        self._scenario, self._terrain = setup.scenario, setup.terrain
        self.grid = _grid_over(setup.grid, lines)
        self._shown = replace(setup.terrain, grid=self.grid)

    def estimate(self, belief: Belief) -> Floats:
        return self._image(self._shown.field.offset + self._shown.raster.combine(belief.mean))

    def uncertainty(self, belief: Belief) -> Floats:
        """The standard deviation of the threat."""
        return self._image(np.sqrt(self._shown.raster.variance(belief.covariance).clip(min=0)))

    def information(self, belief: Belief, plan: Plan) -> Floats:
        """What one reading at each point is worth to the placement criterion [nats]."""
        everywhere = GridSites(self._shown, np.ones(self.grid.size, dtype=bool), 0.0)
        criterion, noise = self._scenario.placement.criterion, self._scenario.sensors.noise_variance
        gains = outlook_for(criterion, self._terrain, everywhere, belief, plan, noise)
        return self._image(gains.with_each_site())

    def truth(self, truth: Truth) -> Floats:
        return self._image(truth.on_grid(self._shown))

    def error(self, belief: Belief, truth: Truth) -> Floats:
        return np.abs(self.estimate(belief) - self.truth(truth))

    def scales(self, truth: Truth | None) -> "Scales":
        """Ranges that follow from the prior and the first truth, and so hold still."""
        prior, floor = self._shown.field.prior, self._shown.field.floor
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

    def _image(self, values: Floats) -> Floats:
        return values.reshape(self.grid.shape)


@dataclass(frozen=True)
class Scales:
    """The low and high end of each colour scale."""

    threat: tuple[float, float]
    uncertainty: tuple[float, float]
    error: tuple[float, float]


def _grid_over(grid: Grid, lines: int) -> Grid:
    spacing = max(np.ptp(grid.xs), np.ptp(grid.ys)) / (lines - 1)
    xs, ys = (
        axis[0] + spacing * np.arange(max(round(np.ptp(axis) / spacing) + 1, 2))
        for axis in (grid.xs, grid.ys)
    )
    return Grid(xs, ys)
