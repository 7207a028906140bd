"""The field's layers: as pictures in the report's colours, and as occupancy grids."""

from itertools import pairwise
from typing import Any

import numpy as np
from std_msgs.msg import Header

from cscp_ros.core.arrays import Floats
from cscp_ros.core.routes.plan import Plan
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.display.markers import Canvas
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.truth import Truth
from cscp_ros.views.layers import Layers, Maps, relative_to_best
from cscp_ros.views.palette import PAPER, RAMPS, rgb
from cscp_ros.views.scales import OF_THE_BEST, Scale

# Each layer covers those before it, with their colour bars. The haze lets the estimate through.
LEVELS = {"estimate": -12, "haze": -10, "truth": -8, "error": -6, "uncertainty": -4}
LEVELS |= {"information": -2}
HAZE, THICKEST_HAZE = "#b4b9c8", 0.55
SWATCHES = 32
# RViz's `costmap` scheme ramps from blue to red over these values only.
LOWEST, HIGHEST = 1, 98
NATS = Scale(1e-3, 3, logarithmic=True)


class Shading:
    """The maps of the latest belief, on colour scales that move as little as they can."""

    def __init__(self, setup: Setup) -> None:
        self._layers, self._field = Layers(setup), setup.field
        self._maps: Maps = {}
        self.scales: dict[str, Scale] = {}

    def update(self, belief: Any, plan: Plan | None, truth: Truth | None) -> None:
        self._maps = self._layers.maps(belief, plan, truth)
        if self._layers.is_logarithmic:
            self._follow(self._layers.scales([self._maps]))
        elif not self.scales or (truth and "truth" not in self.scales):
            self.scales = self._from_prior(truth)

    def draw(self, canvas: Canvas) -> None:
        box, spacing = self._layers.bounds, self._layers.grid.spacing
        scales = {**self.scales, "information": OF_THE_BEST}
        steps, stage = np.linspace(0, 1, SWATCHES), canvas.stage
        for name, values in self._maps.items():
            ramp, scale = RAMPS[name], scales[name]
            shares = scale.shares(relative_to_best(values) if name == "information" else values)
            canvas.picture(name, box, ramp.at(shares), spacing, LEVELS[name])
            cover = np.transpose([stage.below(-17, 2.8), stage.below(8.5, 0.4)])
            canvas.boxes(name, cover, rgb(PAPER), LEVELS[name])
            title = ramp.title.lower() + ", log scale" * scale.logarithmic
            _draw_bar(canvas, name, -10, title, scale, ramp.at(steps))

        doubt = scales["uncertainty"]
        opacity = THICKEST_HAZE * doubt.shares(self._maps["uncertainty"])[..., None]
        haze = np.dstack([np.ones_like(opacity) * rgb(HAZE), opacity])
        canvas.picture("haze", box, haze, spacing, LEVELS["haze"])
        clear, shares = RAMPS["estimate"].at(0.0), THICKEST_HAZE * steps[:, None]
        _draw_bar(canvas, "haze", 2.3, "uncertainty", doubt, clear + shares * (rgb(HAZE) - clear))

    def grids(self, header: Header) -> dict[str, Any]:
        """A layer with nothing to show is transparent, which wipes an earlier mission's."""
        grid, scales = self._layers.grid, {**self.scales, "information": NATS}
        blank, corner = np.zeros(np.subtract(grid.shape, 1)), (grid.xs[0], grid.ys[0])
        cells = {
            name: np.rint(LOWEST + (HIGHEST - LOWEST) * scales[name].shares(_between(values)))
            for name, values in self._maps.items()
        }
        return {
            name: encoding.occupancy_grid(cells.get(name, blank), grid.spacing, corner, header)
            for name in topics.LAYERS
        }

    def _from_prior(self, truth: Truth | None) -> dict[str, Scale]:
        maps = self._layers.maps(self._field.prior, None, truth)
        mean, reach = maps["estimate"], 2 * maps["uncertainty"]
        lowest = np.fmax(mean - reach, min(self._field.floor, mean.min()))
        return self._layers.scales([{**maps, "estimate": np.stack([lowest, mean + reach])}])

    def _follow(self, fitting: dict[str, Scale]) -> None:
        """Nothing foretells the peak of a learned threat. The scale stays while it is near."""
        old, new = self.scales.get("estimate"), fitting["estimate"]
        kept = old if old and new.high <= old.high <= 3 * new.high else new
        self.scales = {**fitting, "estimate": kept, "truth": kept}


def _draw_bar(
    canvas: Canvas, group: str, across: float, title: str, scale: Scale, colours: Floats
) -> None:
    stage, level = canvas.stage, LEVELS[group] + 1
    (left, bottom), (right, top) = stage.below(across - 3.5, 1.45), stage.below(across + 3.5, 0.85)
    edges = np.linspace(left, right, len(colours) + 1)
    canvas.boxes(group, [[a, b, bottom, top] for a, b in pairwise(edges)], colours, level)
    canvas.text(group, stage.below(across, 2.1), title, level=level)
    for side, label in zip((-1, 1), scale.labels, strict=True):
        place = stage.below(across + side * (3.9 + 0.22 * len(label)), 1.15)
        canvas.text(group, place, label, level=level)


def _between(values: Floats) -> Floats:
    """From grid points to the cells between them, so that a layer ends where the workspace does."""
    return (values[:-1, :-1] + values[:-1, 1:] + values[1:, :-1] + values[1:, 1:]) / 4
