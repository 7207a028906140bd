"""What the sensors bring back."""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats, Mask

# Past this a value is a fault, such as a driver's FLT_MAX, and its square would swamp the filter.
LARGEST_READING = 1e30


@dataclass(frozen=True, eq=False)
class Readings:
    """One round's ``values`` (sensors,), NaN where none came, at ``positions`` (sensors, 2)."""

    round: int
    time: float
    positions: Floats
    values: Floats

    @property
    def came(self) -> Mask:
        return (np.abs(self.values) < LARGEST_READING) & np.isfinite(self.positions).all(axis=1)


@dataclass(frozen=True, eq=False)
class Fleet:
    """Where the sensors are (sensors, 2), and which of them can be sent."""

    positions: Floats
    working: Mask
