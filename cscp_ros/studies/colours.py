"""One criterion has one colour in every picture."""

import zlib
from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from cscp_ros.reports.drawing.style import SERIES
from cscp_ros.studies.arms import Batch

OURS = dict(zip(("regret", "crmi", "smi", "random", "lawnmower"), SERIES, strict=False))
OTHERS = SERIES[len(OURS) :]


def colour_of(criterion: str) -> str:
    """That of another package's criterion follows from its name."""
    return OURS.get(criterion) or OTHERS[zlib.crc32(criterion.encode()) % len(OTHERS)]


def colours(batches: Mapping[str, Batch]) -> list[str]:
    """Their criteria's; but variants of one criterion get a ramp."""
    criteria = [batch.criterion for batch in batches.values()]
    if len(set(criteria)) == 1 < len(criteria):
        return ramp(len(criteria))
    return [colour_of(each) for each in criteria]


def ramp(count: int) -> list[str]:
    """From dark to light, in hues that stand for no criterion."""
    return [to_hex(each) for each in colormaps["magma"](np.linspace(0.1, 0.72, count))]
