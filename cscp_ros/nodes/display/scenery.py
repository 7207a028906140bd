"""What stays the same through a mission: the grid, the obstacles, the fence and the scale."""

import math
from typing import Any

import numpy as np
import shapely

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.progress import rounded
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.nodes.display.markers import Canvas
from cscp_ros.nodes.display.symbols import LINES
from cscp_ros.scenario.setup import Setup
from cscp_ros.views.palette import FENCE, INK, PAPER, WALL, rgb
from cscp_ros.views.walls import walls

MOST_GRID_LINES = 40
MOST_MAP_LINES = 700
SHEET_LEVEL = -13


def draw_scenery(canvas: Canvas, setup: Setup) -> None:
    stage, keys = canvas.stage, setup.scenario.sensors
    # The text is dark, so it needs this in a layout with a dark background.
    canvas.boxes("sheet", np.transpose(stage.view), rgb(PAPER), SHEET_LEVEL)
    if setup.on_grid:
        xs, ys = setup.grid.xs, setup.grid.ys
        stride = math.ceil(max(len(xs), len(ys)) / MOST_GRID_LINES)
        lines = [[[x, ys[0]], [x, ys[-1]]] for x in xs[::stride]]
        lines += [[[xs[0], y], [xs[-1], y]] for y in ys[::stride]]
        canvas.strokes("grid", np.array(lines), 0.04, INK, 0, opacity=0.1)
    if setup.obstacles:
        canvas.boxes("obstacles", _boxes(setup.obstacles, setup), rgb(WALL), 1)
    for group, polygons in (
        ("keep-out", keys.keep_out),
        ("fence", [keys.fence] if keys.fence else []),
    ):
        LINES[group].draw(canvas, group, [np.array([*each, each[0]], float) for each in polygons])
    for polygon in keys.keep_out:
        canvas.strokes("keep-out", _hatching(polygon, stage.line), 0.05, FENCE, 2)
    _draw_scale_bar(canvas)


def _draw_scale_bar(canvas: Canvas) -> None:
    stage, decade = canvas.stage, 10 ** math.floor(math.log10(canvas.stage.span / 5))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= stage.span / 4.999)
    middle, half = stage.below(12, 1.15), np.array([length / 2, 0])
    canvas.strokes("scale", np.array([[middle - half, middle + half]]), 0.1, INK, 0)
    words = f"{rounded(length)} m" if length < 1000 else f"{rounded(length / 1000)} km"
    canvas.text("scale", stage.below(12, 2.1), words)


def _hatching(corners: list[Any], gap: float) -> Floats:
    """Diagonal lines within a polygon, ``gap`` apart; shape (lines, 2, 2)."""
    polygon = shapely.make_valid(shapely.Polygon(corners))
    left, bottom, right, top = polygon.bounds
    starts = np.arange(left - (top - bottom), right, max(gap, (right - left + top - bottom) / 200))
    lines = shapely.MultiLineString([[(x, bottom), (x + top - bottom, top)] for x in starts])
    parts = map(shapely.get_coordinates, shapely.get_parts(lines & polygon))
    return np.reshape([part[[0, -1]] for part in parts if len(part)], (-1, 2, 2))


def _boxes(obstacles: Obstacles, setup: Setup) -> Floats:
    """The blocked cells within the workspace, merged into rectangles."""
    blocked, (left, right, bottom, _) = walls(obstacles, setup.extent, MOST_MAP_LINES)
    boxes: list[tuple[int, int, int, int]] = []
    growing: dict[tuple[int, int], int] = {}  # Each run of columns, and the row where it began.
    for row, cells in enumerate([*blocked, np.zeros(0, dtype=bool)]):
        changes = np.flatnonzero(np.diff(cells, prepend=False, append=False)).tolist()
        runs = {run: growing.pop(run, row) for run in zip(changes[::2], changes[1::2], strict=True)}
        boxes += [(*run, began, row) for run, began in growing.items()]
        growing = runs
    size = (right - left) / blocked.shape[1]
    return size * np.array(boxes).reshape(-1, 4) + [left, left, bottom, bottom]
