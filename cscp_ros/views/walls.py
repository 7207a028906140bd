"""A map's obstacles, cut down to what a picture can hold."""

import math

import numpy as np

from cscp_ros.core.arrays import Extent, Mask
from cscp_ros.core.obstacles import Obstacles


def walls(obstacles: Obstacles, within: Extent, most_pixels: int = 1200) -> tuple[Mask, Extent]:
    """The part of a map that shows, coarsened so that no thin wall vanishes, and its extent."""
    origin, cell = np.array(obstacles.origin), obstacles.resolution
    size = np.array(obstacles.blocked.shape[::-1])
    first = np.floor((within[::2] - origin) / cell).clip(0, size - 1).astype(int)
    beyond = np.ceil((within[1::2] - origin) / cell).clip(first + 1, size).astype(int)
    blocked = obstacles.blocked[first[1] : beyond[1], first[0] : beyond[0]]
    stride = math.ceil(max(blocked.shape) / most_pixels)
    for axis in (0, 1):
        blocked = np.logical_or.reduceat(blocked, range(0, blocked.shape[axis], stride), axis)
    left, bottom = (origin + cell * first).tolist()
    height, width = (cell * stride * pixels for pixels in blocked.shape)
    return blocked, (left, left + width, bottom, bottom + height)
