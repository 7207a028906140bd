"""Between longitude and latitude on WGS 84, and a scenario's metres."""

import numpy as np
import pyproj

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError


class Projection:
    """Points have shape (points, 2), with x or the longitude first."""

    def __init__(self, definition: str) -> None:
        self.definition = definition
        try:
            system = pyproj.CRS(definition)
            self._transformer = pyproj.Transformer.from_crs("EPSG:4326", system, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(f"georeference.projection: PROJ does not know {definition}") from None
        if not system.is_projected or system.axis_info[0].unit_name != "metre":
            raise InputError(f"georeference.projection: {definition} does not give metres")

    @classmethod
    def around(cls, degrees: Floats) -> "Projection":
        """Azimuthal equidistant, about the middle of some points, even across the date line."""
        longitudes, latitudes = np.unique(degrees, axis=0).T
        longitude = np.degrees(np.angle(np.exp(1j * np.radians(longitudes)).mean()))
        centre = f"+lat_0={latitudes.mean():.3f} +lon_0={longitude:.3f}"
        return cls(f"+proj=aeqd {centre} +datum=WGS84 +units=m")

    def to_metres(self, degrees: Floats) -> Floats:
        return self._transform(degrees, "FORWARD")

    def to_degrees(self, metres: Floats) -> Floats:
        return self._transform(metres, "INVERSE")

    @staticmethod
    def circle(centre: Floats, radius: float, count: int) -> Floats:
        """``count`` points in degrees, each ``radius`` metres over the ground from ``centre``."""
        longitudes, latitudes = np.full((count, 2), centre).T
        bearings, radii = np.arange(count) * 360 / count, np.full(count, radius)
        ends = pyproj.Geod(ellps="WGS84").fwd(longitudes, latitudes, bearings, radii)
        return np.column_stack(ends[:2])

    def _transform(self, points: Floats, direction: str) -> Floats:
        # Lists, as pyproj mistakes an array of one point for a number.
        first, second = points.T.tolist()
        return np.column_stack(self._transformer.transform(first, second, direction=direction))
