"""Cuts the true field of `simulation.raster` out of its file."""

import math
from pathlib import Path

import numpy as np
from scipy.ndimage import distance_transform_edt

from cscp_ros.core.arrays import Extent, Floats, Indices, Mask
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.threats import Threats
from cscp_ros.formats.rasters.placing import Placement, place
from cscp_ros.formats.rasters.raster import Raster
from cscp_ros.formats.rasters.reading import read_raster
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.rules import actor_speed, extent
from cscp_ros.simulation.raster import RasterThreats

# Frames are read for the longest survey, and then for a drive of this many laps of the workspace.
LAPS = 10
POINTS_ON_A_SIDE = 4001
ROUNDING = 1e-6  # Of the workspace's size.


def raster_truth(scenario: Scenario) -> Threats:
    """The field in the workspace's metres and the mission's seconds. Raises ``InputError``."""
    keys = scenario.simulation.raster
    assert keys is not None
    try:
        raster = read_raster(Path(keys.file), keys.variable)
        start = _start(raster, keys.start)
        return _cut(raster, place(raster, scenario), scenario, start)
    except InputError as error:
        raise InputError(f"simulation.raster: {error}") from None


def _start(raster: Raster, text: str | None) -> float:
    first, last = raster.times[[0, -1]]
    start = first if text is None else raster.seconds(text, "start")
    if not first - 1e-3 <= start <= last + 1e-3:
        raise InputError(
            f"start must lie from {raster.moment(first)} to {raster.moment(last)}, "
            f"the times of {raster.path}"
        )
    return start


def _cut(raster: Raster, placement: Placement, scenario: Scenario, start: float) -> Threats:
    area = extent(scenario.workspace)
    outline = placement.to_raster(_outline(area))
    xs, stored_columns = _columns(raster)
    _check_covered(raster, xs, outline)
    columns, rows = _span(xs, outline[:, 0]), _span(raster.ys, outline[:, 1])
    frames = _span(raster.times, start + np.array([0, _horizon(scenario)]))
    xs, ys, times = xs[columns], raster.ys[rows], raster.times[frames]

    raster.check_size(len(times), len(ys), len(xs))
    wanted = stored_columns[columns]
    runs = np.split(wanted, np.flatnonzero(np.diff(wanted) != 1) + 1)
    values = np.dstack([raster.read(frames, rows, slice(run[0], run[-1] + 1)) for run in runs])

    if (missing := np.isnan(values)).any():
        gaps = missing & _in_workspace(missing.max(axis=0), xs, ys, outline, placement, area)
        if gaps.any():
            frame, row, column = np.unravel_index(gaps.argmax(), gaps.shape)
            x, y = placement.to_workspace(np.array([[xs[column], ys[row]]]))[0]
            when = f" at {raster.moment(float(times[frame]))}" if len(raster.times) > 1 else ""
            raise InputError(
                f"{raster.path} has a gap in the workspace: {raster.variable} has no value at "
                f"({x:.7g}, {y:.7g}){when}; cells missing there: {gaps[frame].sum():,}"
            )
        for frame in np.flatnonzero(missing.any(axis=(1, 2))):
            nearest = distance_transform_edt(missing[frame], None, False, True)
            values[frame] = values[frame][tuple(nearest)]

    if placement.is_identity:
        return RasterThreats(xs, ys, times - start, values)
    steps = np.diag([np.diff(raster.xs).mean(), np.diff(raster.ys).mean()])
    corner, *beside = placement.to_workspace(outline[0] + np.vstack([[0, 0], steps]))
    cell = min(math.dist(corner, each) for each in beside)
    return RasterThreats(xs, ys, times - start, values, placement.to_raster, cell)


def _horizon(scenario: Scenario) -> float:
    """A time that neither the survey nor the drive after it will reach [s]."""
    left, right, bottom, top = extent(scenario.workspace)
    lap, speed = 2 * (right - left + top - bottom), scenario.sensors.speed
    survey = scenario.stop.max_rounds * (scenario.time_step + (lap / speed if speed else 0))
    if scenario.stop.max_time is not None:
        survey = min(survey, scenario.stop.max_time)
    return survey + LAPS * lap / actor_speed(scenario)


def _outline(area: Extent) -> Floats:
    """Points all round the workspace, a hair inside it."""
    left, right, bottom, top = area
    along = np.linspace(ROUNDING, 1 - ROUNDING, POINTS_ON_A_SIDE)
    sides = [np.column_stack([along, np.full_like(along, end)]) for end in along[[0, -1]]]
    square = np.vstack([*sides, *(side[:, ::-1] for side in sides)])
    return (left, bottom) + square * (right - left, top - bottom)


def _columns(raster: Raster) -> tuple[Floats, Indices]:
    """Each column's x and index in the file. Those that circle the Earth go on past the seam."""
    xs, stored = raster.xs, np.arange(len(raster.xs))
    if not raster.geographic or xs[-1] - xs[0] + 1.5 * (xs[1] - xs[0]) < 360:
        return xs, stored
    once = stored[xs < xs[0] + 360 - 1e-6]
    return np.concatenate([xs[once] + turn for turn in (-360, 0, 360)]), np.tile(once, 3)


def _check_covered(raster: Raster, xs: Floats, outline: Floats) -> None:
    """A value stands for its whole cell, which reaches half a step beyond the last centre."""
    edges = np.array(
        [[1.5 * a[0] - 0.5 * a[1], 1.5 * a[-1] - 0.5 * a[-2]] for a in (xs, raster.ys)]
    )
    # Coordinates are often kept in single precision.
    slack = 1e-2 * np.array([xs[1] - xs[0], raster.ys[1] - raster.ys[0]])
    if not ((outline >= edges[:, 0] - slack) & (outline <= edges[:, 1] + slack)).all():
        needed = np.column_stack([outline.min(axis=0), outline.max(axis=0)])
        digits = 5 if raster.geographic else 1
        has, needs = (
            "[{:.10g}, {:.10g}] × [{:.10g}, {:.10g}]".format(*each.ravel().round(digits))
            for each in (edges, needed)
        )
        unit = "degrees" if raster.geographic else "m"
        raise InputError(f"{raster.path} covers {has} {unit}, but the workspace needs {needs}")


def _span(axis: Floats, places: Floats) -> slice:
    """The part of an axis that brackets the places."""
    first = max(int(np.searchsorted(axis, places.min(), side="right")) - 1, 0)
    last = int(np.searchsorted(axis, places.max(), side="left"))
    return slice(first, last + 1)


def _in_workspace(
    asked: Mask, xs: Floats, ys: Floats, outline: Floats, placement: Placement, area: Extent
) -> Mask:
    """Which of the ``asked`` cells (ys, xs) lie in the workspace, if only in part."""
    rows, columns = np.nonzero(asked)
    x, y = placement.to_workspace(np.column_stack([xs[columns], ys[rows]])).T
    inside = np.zeros_like(asked)
    inside[rows, columns] = (area[0] <= x) & (x <= area[1]) & (area[2] <= y) & (y <= area[3])
    columns, rows = (
        np.searchsorted((axis[1:] + axis[:-1]) / 2, places)
        for axis, places in zip((xs, ys), outline.T, strict=True)
    )
    inside[rows, columns] = True
    return inside
