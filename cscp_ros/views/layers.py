"""The maps that show a mission, for RViz, the report and the plots alike. NumPy only."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Extent, Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.threats import Threats
from cscp_ros.core.routes.grid.grid import Grid
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.sensing.criteria import Smi
from cscp_ros.core.sensing.placer import gains_at
from cscp_ros.core.sensing.sites import LatticeSites
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.truth import Truth
from cscp_ros.views.scales import OF_THE_BEST, OF_THE_ESTIMATE, Scale

# Along the longer side. A learned model is dear at each point, and resolves no more than this.
LINES, LINES_IF_LEARNED = 160, 80
# A colour scale spans these quantiles, so that a few extreme pixels do not flatten the rest.
ON_SCALE = (0.03, 0.999)

Maps = dict[str, Floats]


class Layers:
    """Each map has the shape of ``grid``, row 0 lowest. It covers ``bounds``, and may overhang.

    A threat that ``is_logarithmic`` spans orders of magnitude, so its uncertainty and its error
    are given as shares of the estimate, or of the floor where that is more.
    """

    def __init__(self, setup: Setup, lines: int | None = None) -> None:
        keys = setup.scenario.field
        self._field, self.is_logarithmic = setup.field, keys.scale == "log"
        self.bounds = setup.extent
        if setup.on_grid:
            xs, ys = setup.grid.xs.tolist(), setup.grid.ys.tolist()
            self.bounds = xs[0], xs[-1], ys[0], ys[-1]
        self.grid = _grid_over(self.bounds, lines or (LINES if keys.basis else LINES_IF_LEARNED))
        try:
            self._criterion = setup.criterion
        except InputError:  # Another package's, which is not installed here.
            self._criterion = Smi()

    def maps(self, belief: Any, plan: Plan | None, truth: Truth | None) -> Maps:
        """By name. ``information`` needs a plan, and ``truth`` and ``error`` need a truth."""
        estimate = self._frame(self._field.forecast(belief), belief.time)
        unit = np.fmax(estimate, self._field.floor) if self.is_logarithmic else 1.0
        deviation = self._field.deviation(belief, self.grid.xs, self.grid.ys)
        maps = {"estimate": estimate, "uncertainty": deviation / unit}
        if truth is not None:
            maps["truth"] = self._frame(truth.threats(self._field, 0.0), 0.0)
            maps["error"] = np.abs(estimate - maps["truth"]) / unit
        if plan is not None:
            maps["information"] = self._information(belief, plan)
        return maps

    def scales(self, history: Sequence[Maps]) -> dict[str, Scale]:
        """A colour scale for each layer, to suit all of ``history``."""

        def span(name: str, among: Sequence[Maps] = history) -> tuple[float, float]:
            ends = np.array([np.quantile(maps[name], ON_SCALE) for maps in among])
            return float(ends.min()), float(ends.max())

        names, floor = history[-1].keys(), self._field.floor
        if self.is_logarithmic:
            # Early estimates may be wild.
            peak = span("truth")[1] if "truth" in names else span("estimate", history[-1:])[1]
            threat = Scale.above_floor(floor, peak)
            doubts = dict.fromkeys(("uncertainty", "error"), OF_THE_ESTIMATE)
        else:
            least = 1e-3 * floor
            low, high = span("truth" if "truth" in names else "estimate")
            if high - low < least:
                high = low + max(2 * span("uncertainty")[1], least)
            threat = Scale(low, high)
            doubts = {
                name: Scale(0.0, max(span(name)[1], least))
                for name in names & {"uncertainty", "error"}
            }
        scales = {"estimate": threat, "truth": threat, "information": OF_THE_BEST, **doubts}
        return {name: scales[name] for name in names}

    def _information(self, belief: Any, plan: Plan) -> Floats:
        """What one reading at each point is worth to the placement criterion [nats]."""
        if len(plan.route) == 1:
            return np.zeros(self.grid.shape)
        everywhere = LatticeSites(self.grid.xs, self.grid.ys, self.grid.free, 0.0)
        gains = gains_at(everywhere, self._field, self._criterion, belief, plan)
        return gains.with_each_site().reshape(self.grid.shape)

    def _frame(self, threats: Threats, time: float) -> Floats:
        return threats.on_lattice(self.grid.xs, self.grid.ys, np.array([time]), slice(1))[0, 0]


def relative_to_best(information: Floats) -> Floats:
    return information / max(float(np.quantile(information, ON_SCALE[1])), 1e-300)


def _grid_over(bounds: Extent, lines: int) -> Grid:
    sides = np.reshape(bounds, (2, 2))
    spacing = np.ptp(sides, axis=1).max() / (lines - 1)
    xs, ys = (
        low + spacing * np.arange(np.ceil((high - low) / spacing - 1e-6) + 1) for low, high in sides
    )
    return Grid(xs, ys)
