"""What stays the same through a mission: the grid, the obstacles and the legend."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.nodes.display.markers import Canvas
from cscp_ros.nodes.display.shading import HIGHEST, LOWEST, Ramp, colour_of
from cscp_ros.nodes.display.stage import Stage
from cscp_ros.scenario.setup import Setup

MOST_GRID_LINES = 40
MOST_MAP_LINES = 700
SWATCHES = 32
SYMBOLS = "white: route | thin: rivals | dot: sensor | cross: its next site"


def draw_scenery(canvas: Canvas, setup: Setup, stage: Stage, ramps: Iterable[Ramp]) -> None:
    xs, ys = setup.grid.xs, setup.grid.ys
    stride = math.ceil(max(len(xs), len(ys)) / MOST_GRID_LINES)
    lines = [[[x, ys[0]], [x, ys[-1]]] for x in xs[::stride]]
    lines += [[[xs[0], y], [xs[-1], y]] for y in ys[::stride]]
    canvas.segments("grid", np.array(lines), 0.03, (1, 1, 1, 0.2), z=0.1)
    if setup.obstacles:
        canvas.boxes("obstacles", _boxes(setup.obstacles), [(0.05, 0.05, 0.05, 1)], z=0.2)
    for polygon in setup.scenario.sensors.keep_out:
        canvas.line("keep-out", np.array([*polygon, polygon[0]]), 0.1, (1, 0.6, 0, 1), z=0.3)
    _draw_legend(canvas, stage, ramps)


def _draw_legend(canvas: Canvas, stage: Stage, ramps: Iterable[Ramp]) -> None:
    left, right = stage.middle - 0.35 * stage.span, stage.middle + 0.35 * stage.span
    edges, top = np.linspace(left, right, SWATCHES + 1), stage.bottom - stage.line
    swatches = [[a, b, top - 0.7 * stage.line, top] for a, b in pairwise(edges)]
    colours = [colour_of(cell) for cell in np.linspace(LOWEST, HIGHEST, SWATCHES)]
    canvas.boxes("legend", np.array(swatches), colours, z=0)
    for row, ramp in enumerate(dict.fromkeys(ramps)):
        y = top - (1.5 + row) * stage.line
        for x, words in ((left, f"{ramp.low:.3g}"), (stage.middle, ramp.title)):
            canvas.text("legend", (x, y), words)
        canvas.text("legend", (right, y), f"{ramp.high:.3g}")
    canvas.text("legend", (stage.middle, y - 1.1 * stage.line), SYMBOLS, 0.65)


def _boxes(obstacles: Obstacles) -> Floats:
    """The blocked cells, merged into rectangles. A huge map is coarsened, losing no wall."""
    blocked, (left, bottom) = obstacles.blocked, obstacles.origin
    stride = math.ceil(max(blocked.shape) / MOST_MAP_LINES)
    for axis in (0, 1):
        blocked = np.logical_or.reduceat(blocked, np.arange(0, blocked.shape[axis], stride), axis)
    boxes: list[tuple[int, int, int, int]] = []
    growing: dict[tuple[int, int], int] = {}  # Each run of columns, and the row where it began.
    for row, cells in enumerate([*blocked, np.zeros(0, dtype=bool)]):
        changes = np.flatnonzero(np.diff(cells, prepend=False, append=False)).tolist()
        runs = {run: growing.pop(run, row) for run in zip(changes[::2], changes[1::2], strict=True)}
        boxes += [(*run, began, row) for run, began in growing.items()]
        growing = runs
    size = stride * obstacles.resolution
    return size * np.array(boxes).reshape(-1, 4) + [left, left, bottom, bottom]
