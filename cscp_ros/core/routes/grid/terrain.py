"""A field on a grid, crossed at some speed."""

from dataclasses import dataclass
from functools import cached_property

from cscp_ros.core.field.basis import Raster
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.field.dynamics import Transition
from cscp_ros.core.routes.grid.grid import Grid


@dataclass(frozen=True, eq=False)
class Terrain:
    """All that gives a route its cost. A move between neighbours takes ``move_time`` seconds."""

    field: BasisModel
    grid: Grid
    move_time: float

    @cached_property
    def move(self) -> Transition:
        return self.field.dynamics.over(self.move_time)

    @cached_property
    def raster(self) -> Raster:
        return self.field.raster(self.grid.xs, self.grid.ys)
