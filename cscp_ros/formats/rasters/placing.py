"""Where a raster lies in a scenario's workspace."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.formats.rasters.raster import Raster
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.rules import extent


@dataclass(frozen=True)
class Placement:
    """Takes points (n, 2) between the workspace and a raster's axes.

    ``transformer`` is pyproj's, from the workspace, and ``unit`` the metres in a unit of its
    answers. If those are degrees, longitudes are kept within half a turn of ``meridian``.
    """

    transformer: Any = None
    unit: float = 1.0
    meridian: float | None = None

    @property
    def is_identity(self) -> bool:
        return self.transformer is None

    def to_raster(self, points: Floats) -> Floats:
        placed = self._transformed(points, "FORWARD") * self.unit
        if self.meridian is not None:
            placed[:, 0] = _near(placed[:, 0], self.meridian)
        return placed

    def to_workspace(self, points: Floats) -> Floats:
        return self._transformed(points / self.unit, "INVERSE")

    def _transformed(self, points: Floats, direction: str) -> Floats:
        if self.is_identity:
            return points
        # Lists, as pyproj mistakes an array of one point for a number.
        return np.column_stack(self.transformer.transform(*points.T.tolist(), direction=direction))


def place(raster: Raster, scenario: Scenario) -> Placement:
    """Metres are the workspace's, unless the file and the scenario name different projections."""
    projection = scenario.georeference.projection if scenario.georeference else None
    if raster.geographic and not projection:
        raise InputError(
            f"{raster.path} is in degrees, so the scenario needs georeference.projection, such as "
            f"'+proj=aeqd +lat_0={raster.ys.mean():.4f} +lon_0={_near(raster.xs.mean(), 0):.4f}', "
            "whose origin is the raster's middle"
        )
    if not (projection and raster.crs):
        return Placement()
    try:
        import pyproj

        from cscp_ros.formats.georeference import Projection
    except ModuleNotFoundError:
        raise InputError("a projection needs pyproj; pip install 'cscp_ros[raster]'") from None

    ours, theirs = pyproj.CRS(Projection(projection).definition), pyproj.CRS(raster.crs)
    if ours.equals(theirs, ignore_axis_order=True):
        return Placement()
    try:
        transformer = pyproj.Transformer.from_crs(ours, theirs, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"PROJ knows no way from {projection} to {theirs.name}") from None
    left, right, bottom, top = extent(scenario.workspace)
    middle = transformer.transform((left + right) / 2, (bottom + top) / 2)
    if not np.isfinite(middle).all():
        raise InputError(f"in {projection}, the workspace lies off the map of {raster.path}")
    if raster.geographic:
        return Placement(transformer, meridian=_near(middle[0], raster.xs[[0, -1]].mean()))
    return Placement(transformer, theirs.axis_info[0].unit_conversion_factor)


def _near(longitudes: Any, meridian: float) -> Any:
    return (longitudes - meridian + 180) % 360 + meridian - 180
