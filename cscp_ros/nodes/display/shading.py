"""Colour scales, as values of an OccupancyGrid under RViz's `costmap` scheme."""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.nodes.display.markers import Colour
from cscp_ros.views.layers import Scales

# The scheme ramps from blue to red over these values only.
LOWEST, HIGHEST = 1, 98


@dataclass(frozen=True)
class Ramp:
    title: str
    low: float
    high: float
    logarithmic: bool = False

    def cells(self, values: Floats) -> Floats:
        ends, values = np.array([self.low, self.high]), np.nan_to_num(values).clip(min=self.low)
        if self.logarithmic:
            ends, values = np.log(ends), np.log(values)
        return np.rint(np.interp(values, ends, [LOWEST, HIGHEST]))


def ramps(scales: Scales) -> dict[str, Ramp]:
    """One for each layer."""
    threat = Ramp("threat: estimate, truth", *scales.threat)
    return {
        "estimate": threat,
        "truth": threat,
        "uncertainty": Ramp("uncertainty (1 sigma)", *scales.uncertainty),
        "error": Ramp("error", *scales.error),
        # It falls by orders of magnitude in a mission.
        "information": Ramp("information (nats, log)", 1e-3, 3, logarithmic=True),
    }


def colour_of(cell: float) -> Colour:
    return cell / 100, 0.0, 1 - cell / 100, 1.0
