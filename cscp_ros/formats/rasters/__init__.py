"""Gridded fields in NetCDF and GeoTIFF files. Reading one needs the `raster` extra."""

from cscp_ros.formats.rasters.raster import Raster
from cscp_ros.formats.rasters.reading import is_raster, read_raster
from cscp_ros.formats.rasters.truth import raster_truth

__all__ = ["Raster", "is_raster", "raster_truth", "read_raster"]
