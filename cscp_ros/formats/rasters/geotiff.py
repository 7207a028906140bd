"""Reads GeoTIFF, through rasterio."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import rasterio
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from cscp_ros.core.errors import InputError
from cscp_ros.formats.rasters.raster import Raster, check_lines, choose, rising


def read(path: Path, variable: str | None) -> Raster:
    with _opened(path) as file:
        numbers = [str(band) for band in file.indexes if file.colorinterp[band - 1].name != "alpha"]
        names = [file.descriptions[int(number) - 1] or number for number in numbers]
        band = int(
            numbers[choose(path, "band", numbers if variable in numbers else names, variable)]
        )
        if "complex" in file.dtypes[band - 1]:
            raise InputError(f"{path}: its values are complex numbers")
        grid, crs = file.transform, file.crs
        if grid.is_identity:
            raise InputError(f"{path}: a plain TIFF, which does not say where its pixels lie")
        if grid.b or grid.d:
            raise InputError(f"{path}: its grid is rotated; gdalwarp can turn it north up")
        check_lines(path, "a row", file.width)
        check_lines(path, "a column", file.height)
        placed = bool(crs and (crs.is_geographic or crs.is_projected))
        unit = crs.linear_units_factor[1] if placed and crs.is_projected else 1.0
        xs, x_falls = rising(path, "x", unit * (grid.c + grid.a * (np.arange(file.width) + 0.5)))
        ys, y_falls = rising(path, "y", unit * (grid.f + grid.e * (np.arange(file.height) + 0.5)))
        return Raster(
            path,
            names[numbers.index(str(band))],
            xs,
            ys,
            times=np.zeros(1),
            crs=crs.to_wkt() if placed else None,
            geographic=placed and crs.is_geographic,
            calendar=None,
            falling=(False, y_falls, x_falls),
            read_block=partial(_read_block, path, band),
        )


def _read_block(
    path: Path, band: int, frames: slice, rows: slice, columns: slice
) -> np.ma.MaskedArray:
    with _opened(path) as file:
        if rows.step == columns.step == 1:
            packed = file.read(band, window=Window.from_slices(rows, columns), masked=True)
        else:  # A row at a time, as the block that is thinned may not fit in memory.
            width = columns.stop - columns.start
            lines = (
                file.read(band, window=Window(columns.start, row, width, 1), masked=True)
                for row in range(rows.start, rows.stop, rows.step)
            )
            packed = np.ma.vstack([line[:, :: columns.step].copy() for line in lines])
        return packed[None].astype(float) * file.scales[band - 1] + file.offsets[band - 1]


@contextmanager
def _opened(path: Path) -> Iterator[rasterio.DatasetReader]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(path.absolute(), driver="GTiff") as file:
                yield file
    except (RasterioError, CRSError, OSError) as error:
        raise InputError(f"{path}: a damaged GeoTIFF: {error.__cause__ or error}") from None
