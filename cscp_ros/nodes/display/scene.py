"""One mission, as the display knows it."""

from typing import Any

import numpy as np
from std_msgs.msg import Header

from cscp_ros.core.arrays import Floats
from cscp_ros.formats import decoding
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.display.markers import Canvas
from cscp_ros.nodes.display.progress import Progress
from cscp_ros.nodes.display.scenery import draw_scenery
from cscp_ros.nodes.display.shading import ramps
from cscp_ros.nodes.display.stage import Stage
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.truth import Truth
from cscp_ros.views.layers import Layers


class Scene:
    def __init__(self, info: Any) -> None:
        self.mission, self._setup = info.mission, Setup(*decoding.scenario_and_map(info))
        self.scenario = self._setup.scenario
        self.progress, self.belief = Progress(self.scenario), self._setup.field.prior
        self._layers, self._stage = Layers(self._setup), Stage.of(self.scenario.workspace)
        self._truth: Truth | None = None
        self._ramps = ramps(self._layers.scales(None))

    def see_truth(self, truth: Truth) -> bool:
        """Whether it was the first, which settles the colour scales."""
        is_first, self._truth = self._truth is None, truth
        if is_first:
            self._ramps = ramps(self._layers.scales(truth))
        return is_first

    def layers(self, header: Header) -> dict[str, Any]:
        """A layer with nothing to show is transparent, which wipes an earlier mission's."""
        layers, belief, record = self._layers, self.belief, self.progress.record
        values: dict[str, Floats] = {
            "estimate": layers.estimate(belief),
            "uncertainty": layers.uncertainty(belief),
        }
        if record:
            values["information"] = layers.information(belief, record.plan)
        if self._truth:
            values.update(truth=layers.truth(self._truth), error=layers.error(belief, self._truth))
        grid = layers.grid
        blank, corner = np.zeros(np.subtract(grid.shape, 1)), (grid.xs[0], grid.ys[0])
        cells = {name: self._ramps[name].cells(_between(each)) for name, each in values.items()}
        return {
            name: encoding.occupancy_grid(cells.get(name, blank), grid.spacing, corner, header)
            for name in topics.LAYERS
        }

    def scenery(self, header: Header) -> Any:
        canvas = Canvas(header, self._stage.line)
        shown = [ramp for name, ramp in self._ramps.items() if self._truth or name != "error"]
        draw_scenery(canvas, self._setup, self._stage, shown)
        return canvas.message

    def markers(self, header: Header) -> Any:
        canvas = Canvas(header, self._stage.line)
        self.progress.draw(canvas, self._stage)
        return canvas.message


def _between(values: Floats) -> Floats:
    """From grid points to the cells between them, so that a layer ends where the workspace does."""
    return (values[:-1, :-1] + values[:-1, 1:] + values[1:, :-1] + values[1:, 1:]) / 4
