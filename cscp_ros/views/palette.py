"""The colours of every picture: RViz, the plots and the report."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cscp_ros.core.arrays import Floats

INK, MUTED, FAINT, PAPER = "#1c2433", "#667085", "#e4e7ec", "#ffffff"
ROUTE, RIVAL, SENSOR, TRACK = "#0b2f8a", "#1565e6", "#00b894", "#00836b"
WALL, FENCE, ALARM = "#3d4556", "#9c36b5", "#c92a2a"
# A rival with this much regret is drawn as boldly as any.
BOLD_REGRET = 0.4


def rival_opacity(regret: float) -> float:
    """Rivals fade as the route is certified."""
    return 0.65 * float(np.sqrt(np.clip(regret / BOLD_REGRET, 0.04, 1)))


def rgb(colour: str) -> Floats:
    """From ``#rrggbb`` to three numbers from 0 to 1."""
    return np.array(list(bytes.fromhex(colour.removeprefix("#")))) / 255


@dataclass(frozen=True)
class Ramp:
    """A layer's colours. It stops at ``darkest`` of its ``anchors``, so that marks show on it."""

    title: str
    anchors: str
    darkest: float

    def at(self, shares: ArrayLike) -> Floats:
        """Red, green and blue for shares from 0 to 1; shape (..., 3)."""
        anchors = np.array([rgb(each) for each in self.anchors.split()])
        along = self.darkest * np.clip(shares, 0, 1) * (len(anchors) - 1)
        return np.stack([np.interp(along, range(len(anchors)), each) for each in anchors.T], -1)


# Cynthia Brewer's schemes YlOrRd, Purples, RdPu and YlGn, from ColorBrewer.
_THREAT = "ffffcc ffeda0 fed976 feb24c fd8d3c fc4e2a e31a1c bd0026 800026"
_PURPLES = "fcfbfd efedf5 dadaeb bcbddc 9e9ac8 807dba 6a51a3 54278f 3f007d"
_PINKS = "fff7f3 fde0dd fcc5c0 fa9fb5 f768a1 dd3497 ae017e 7a0177 49006a"
_GREENS = "ffffe5 f7fcb9 d9f0a3 addd8e 78c679 41ab5d 238443 006837 004529"
RAMPS = {
    "estimate": Ramp("Estimated threat", _THREAT, 0.86),
    "truth": Ramp("True threat", _THREAT, 0.86),
    "uncertainty": Ramp("Uncertainty", _PURPLES, 0.8),
    "error": Ramp("Error", _PINKS, 0.72),
    "information": Ramp("Information", _GREENS, 0.75),
}
