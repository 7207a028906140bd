"""Writes maps as NetCDF, for `simulation.raster` and for GIS programs."""

from pathlib import Path

import numpy as np
import pyproj
from scipy.io import netcdf_file

from cscp_ros.fitting.kriging.mapping import Maps
from cscp_ros.formats.readings.frame import Frame
from cscp_ros.formats.readings.times import iso_date


def write_maps(path: Path, maps: Maps, frame: Frame) -> None:
    """The maps' times count from the frame's origin. A single map is written with no time."""
    since = "" if frame.origin is None else f" since {iso_date(frame.origin)}"
    axes = {"time": (maps.times, f"seconds{since}"), "y": (maps.ys, "m"), "x": (maps.xs, "m")}
    if len(maps.times) == 1:
        del axes["time"]
    with netcdf_file(path, "w", version=2) as file:
        file.Conventions, file.source = "CF-1.8", "cscp fit"
        for name, (values, units) in axes.items():
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units, axis.axis = values, units, name[0].upper()
            axis.standard_name = name if name == "time" else f"projection_{name}_coordinate"
        threat = file.createVariable("threat", "f", tuple(axes))
        threat[:] = maps.values.reshape(threat.shape).astype(np.float32)
        if frame.projection:
            threat.grid_mapping = "crs"
            system = file.createVariable("crs", "i", ())
            system.crs_wkt = pyproj.CRS(frame.projection.definition).to_wkt().encode()
