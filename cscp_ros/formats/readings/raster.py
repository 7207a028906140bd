"""A raster's cells as readings."""

import math
import tempfile
from pathlib import Path

import numpy as np

from cscp_ros.core.errors import InputError
from cscp_ros.formats.rasters import read_raster
from cscp_ros.formats.rasters.reading import SIGNATURES
from cscp_ros.formats.readings.log import Column, Log
from cscp_ros.formats.readings.sources import Source

MOST_READINGS = 1_000_000
MOST_FRAMES = 1000


def holds_raster(source: Source) -> bool:
    return any(source.content.startswith(heads) for heads in SIGNATURES.values())


def read_packed_cells(source: Source, variable: str | None) -> Log:
    """For one from an archive or a pipe, as the libraries read only files."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "raster")
        file.write_bytes(source.content)
        try:
            return read_cells(file, variable, source.path)
        except InputError as error:
            raise InputError(str(error).replace(str(file), str(source.path))) from None


def read_cells(file: Path, variable: str | None, shown: Path) -> Log:
    """Every cell of every frame, or of a large raster every so many."""
    try:
        raster = read_raster(file, variable)
    except InputError as error:
        raise InputError(str(error).replace("as the variable", "with --value")) from None
    frames = slice(None, None, math.ceil(len(raster.times) / MOST_FRAMES))
    times, step = raster.times[frames], 1
    while len(times) * len(raster.xs[::step]) * len(raster.ys[::step]) > MOST_READINGS:
        step += 1
    cells = slice(None, None, step)
    values = raster.read(frames, cells, cells)
    when, ys, xs = np.meshgrid(times, raster.ys[cells], raster.xs[cells], indexing="ij")
    thinned = (
        f"{shown.name}: took one in {step} of its rows and columns, and one in {frames.step} of "
        f"its frames, to keep within {MOST_READINGS:,} readings"
    )
    axes = ("longitude", "latitude") if raster.geographic else ("x, in metres", "y, in metres")
    parts = [
        ("frames", "time", times),
        ("columns", axes[0], raster.xs),
        ("rows", axes[1], raster.ys),
    ]
    parts.append((raster.variable, "value", values.ravel()))
    return Log(
        shown,
        when.ravel(),
        raster.dated,
        np.column_stack([xs.ravel(), ys.ravel()]),
        raster.geographic,
        timed=raster.dated or len(times) > 1,
        projection=None if raster.geographic else raster.crs,
        notes=(thinned,) if step * frames.step > 1 else (),
        values=values.ravel(),
        columns=tuple(
            Column(shown.name, name, role, tuple(f"{each:.10g}" for each in numbers[:3]))
            for name, role, numbers in parts
        ),
    )
