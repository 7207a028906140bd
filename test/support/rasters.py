"""Writes small rasters, by the libraries that users would write them with."""

import netCDF4
import numpy as np
import rasterio


def write_netcdf(path, axes, fields, form="NETCDF4", **others):
    """``axes`` maps a name to (values, attributes), and ``fields`` to (dimensions, values, ditto).

    ``others`` are variables with attributes and no values, such as a grid mapping.
    """
    with netCDF4.Dataset(path, "w", format=form) as file:
        for name, (values, attributes) in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
            file[name].setncatts(attributes)
        for name, (dimensions, values, attributes) in fields.items():
            attributes = dict(attributes)
            fill = attributes.pop("_FillValue", None)
            variable = file.createVariable(name, values.dtype, dimensions, fill_value=fill)
            variable[:] = values
            variable.setncatts(attributes)  # Afterwards, so that the values are stored as given.
        for name, attributes in others.items():
            file.createVariable(name, "i4").setncatts(attributes)
    return path


def write_geotiff(path, bands, left, top, cell, crs=None, nodata=None, **properties):
    """``bands`` (count, rows, columns), north up, from the outer corner of the first pixel."""
    count, height, width = np.shape(bands)
    transform = rasterio.Affine(cell, 0, left, 0, -cell, top)
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, transform, bands.dtype, nodata
    ) as file:
        file.write(bands)
        for name, value in properties.items():
            setattr(file, name, value)
    return path
