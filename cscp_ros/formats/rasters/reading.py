"""Tells a raster's format by its first bytes, and hands it to that format's library."""

from importlib import import_module
from pathlib import Path

from cscp_ros.core.errors import InputError
from cscp_ros.formats.rasters.raster import Raster

SIGNATURES = {
    "netcdf": (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"),
    "geotiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
}


def read_raster(path: Path, variable: str | None = None) -> Raster:
    """A NetCDF variable, or a GeoTIFF band by description or number; if ``None``, the only one."""
    if (module := _format(path)) is None:
        raise InputError(f"{path}: neither a NetCDF nor a GeoTIFF file")
    try:
        return import_module(f"{__package__}.{module}").read(path, variable)
    except ModuleNotFoundError as error:
        raise InputError(
            f"{path}: reading it needs {error.name}; pip install 'cscp_ros[raster]'"
        ) from None


def is_raster(path: Path) -> bool:
    """Whether it is a file that begins as NetCDF or TIFF does."""
    return path.is_file() and _format(path) is not None


def _format(path: Path) -> str | None:
    try:
        if path.is_fifo():  # Opening it would wait for a writer.
            return None
        with path.open("rb") as file:
            head = file.read(4)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return next((name for name, heads in SIGNATURES.items() if head in heads), None)
