"""Exact tests of segments against a map's cells."""

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask
from cscp_ros.core.routes.free.kernels import Walls

SEGMENTS_IN_A_BATCH = 4096
CHILDREN = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])


def clear(walls: Walls, first: Floats, second: Floats, reach: float) -> Mask:
    answers = np.ones(len(first), dtype=bool)
    if walls.levels:
        a, b = ((ends - walls.origin) / walls.resolution for ends in (first, second))
        for start in range(0, len(a), SEGMENTS_IN_A_BATCH):
            part = slice(start, start + SEGMENTS_IN_A_BATCH)
            answers[part] = _clear(walls, a[part], b[part], reach / walls.resolution)
    return answers


def _clear(walls: Walls, a: Floats, b: Floats, reach: float) -> Mask:
    """Descends the pyramid, keeping the pairs of a segment and a blocked cell that are near."""
    answers = np.ones(len(a), dtype=bool)
    top = min(int(np.log2(np.abs(a - b).max() + 2 * reach + 1)) + 1, len(walls.levels) - 1)
    segments: Indices = np.arange(len(a))
    firsts = ((np.minimum(a, b) - reach) // 2**top).clip(min=0).astype(int)
    for level in range(top, -1, -1):
        blocked, half = walls.levels[level], 2**level / 2
        segments, cells = segments.repeat(4), (firsts[:, None] + CHILDREN).reshape(-1, 2)
        kept = (cells < blocked.shape[::-1]).all(axis=1)
        kept[kept] = blocked[cells[kept, 1], cells[kept, 0]]
        segments, cells = segments[kept], cells[kept]
        centres = (2 * cells + 1) * half
        distances = _distances(a[segments] - centres, b[segments] - centres, half)
        # Some cell in this square is blocked, and none is further than its diagonal.
        answers[segments[distances + (3 * half if level else 0) <= reach]] = False
        near = (distances <= reach) & answers[segments]
        segments, firsts = segments[near], 2 * cells[near]
        if not len(segments):
            break
    return answers


def _distances(a: Floats, b: Floats, half: float) -> Floats:
    """From each segment to the square of half-side ``half`` about the origin."""
    along = b - a
    overlaps = (np.abs(a + b) - np.abs(along) <= 2 * half).all(axis=1)
    aside = np.abs(a[:, 0] * along[:, 1] - a[:, 1] * along[:, 0])
    crosses = overlaps & (aside <= half * np.abs(along).sum(axis=1))
    corners = half * (2 * CHILDREN[:, None] - 1)
    shares = ((corners - a) * along).sum(axis=2) / (along**2).sum(axis=1).clip(min=1e-300)
    to_corners = a + shares.clip(0, 1)[..., None] * along - corners
    gaps = np.concatenate([to_corners, (np.abs([a, b]) - half).clip(min=0)])
    return np.where(crosses, 0.0, np.sqrt((gaps**2).sum(axis=2).min(axis=0)))
