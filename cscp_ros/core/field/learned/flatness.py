"""Whether a field that has been flat so far may be taken to be flat.

Flat readings say that the variance is small, and so that nothing lies in the places not yet seen.
But a hazard is often a peak on a flat background. So until there is contrast, or the workspace is
covered, the model keeps the doubt that it began with.
"""

import math

import numpy as np

from cscp_ros.core.arrays import Extent, Floats
from cscp_ros.core.field.learned.kernel import Kernel
from cscp_ros.core.field.learned.posterior import Samples

FLAT_VARIANCE = 0.25
CONTRAST = 0.5
# Covered is this share of so many equal regions; or, since walls may hide those, many samples from
# many different places.
REGIONS, SHARE_SEEN = 64, 0.6
MANY_SAMPLES, PLACES, MANY_PLACES = 400, 4096, 100


def has_contrast(samples: Samples, kernel: Kernel, least: float) -> bool:
    """Whether the values, none counted below ``least``, differ by more than noise explains."""
    values, margins = samples.values.clip(min=least), 2.5 * np.sqrt(samples.noise_under(kernel))
    return bool((values - margins).max() - (values + margins).min() > CONTRAST)


def is_covered(points: Floats, extent: Extent) -> bool:
    """Whether ``points`` (n, 2) are spread over enough of ``extent``."""
    if len(points) >= MANY_SAMPLES and _seen(points, extent, PLACES) >= MANY_PLACES / PLACES:
        return True
    return _seen(points, extent, REGIONS) >= SHARE_SEEN


def _seen(points: Floats, extent: Extent, count: int) -> float:
    """The share of about ``count`` squarish cells that hold a point."""
    corner = np.array(extent[::2])
    sides = np.array(extent[1::2]) - corner
    columns = min(max(round(math.sqrt(count * sides[0] / sides[1])), 1), count)
    shape = np.array([columns, round(count / columns)])
    cells = np.floor(((points - corner) / sides).round(9) * shape).clip(0, shape - 1)
    return len(np.unique(cells, axis=0)) / int(shape.prod())
