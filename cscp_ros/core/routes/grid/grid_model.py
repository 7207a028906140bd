"""The paper's case of a basis model, in which a route's cost is a sum over its grid points."""

from functools import cached_property
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.model import Cost
from cscp_ros.core.routes.grid.grid import Grid
from cscp_ros.core.routes.grid.route_cost import route_cost, sensitivity
from cscp_ros.core.routes.grid.terrain import Terrain
from cscp_ros.core.routes.route import Route


class GridModel(BasisModel):
    """Every move takes ``move_time``, whatever the route's own times. Moments are not floored."""

    def __init__(self, grid: Grid, move_time: float, **model: Any) -> None:
        super().__init__(**model)
        self._grid, self._move_time = grid, move_time

    @cached_property
    def terrain(self) -> Terrain:
        return Terrain(self, self._grid, self._move_time)

    def cost(self, belief: Belief, route: Route) -> Cost:
        cost = route_cost(self.terrain, route.points)
        return Cost(cost.mean(belief.mean), cost.variance(belief), cost.variance_floor)

    def _sensitivities(self, belief: Belief, routes: tuple[Route, ...]) -> Floats:
        if len(routes) == 1:
            return route_cost(self.terrain, routes[0].points).sensitivity[None]
        return np.array([sensitivity(self.terrain, route.points) for route in routes])
