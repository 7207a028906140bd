"""The true field at one time, and how a mission's routes fare in it."""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats, distances
from cscp_ros.core.routes.grid.graph import BatchGraph
from cscp_ros.core.routes.grid.route_cost import route_cost
from cscp_ros.core.routes.grid.router import Router
from cscp_ros.core.routes.grid.terrain import Terrain


@dataclass(frozen=True, eq=False)
class ModelTruth:
    """A state of the scenario's own model."""

    state: Floats

    def at(self, terrain: Terrain, points: Floats) -> Floats:
        return terrain.field.threat(self.state, points)

    def on_grid(self, terrain: Terrain) -> Floats:
        return terrain.field.offset + terrain.raster.combine(self.state)

    def cost(self, terrain: Terrain, route: Floats) -> float:
        """The route's expected cost, given this state now."""
        return route_cost(terrain, route).mean(self.state)

    def best_route(self, terrain: Terrain, start: int, goal: int) -> Floats:
        return terrain.grid.points[Router(terrain).best(self.state[None], start, goal)[1][0]]


@dataclass(frozen=True, eq=False)
class LoggedTruth:
    """Values at stations, joined by inverse-distance weighting, which owes nothing to the model."""

    stations: Floats
    values: Floats

    def at(self, terrain: Terrain, points: Floats) -> Floats:
        pieces = np.array_split(points, 1 + len(points) * len(self.stations) // 1_000_000)
        return np.concatenate([inverse_distance(self.stations, self.values, p) for p in pieces])

    def on_grid(self, terrain: Terrain) -> Floats:
        return self.at(terrain, terrain.grid.points)

    def cost(self, terrain: Terrain, route: Floats) -> float:
        """The route's cost if the field stayed as it is now."""
        return terrain.grid.spacing * float(self.at(terrain, route[1:]).sum())

    def best_route(self, terrain: Terrain, start: int, goal: int) -> Floats:
        edge_costs = self.on_grid(terrain).clip(min=1e-9 * terrain.field.floor)
        walk = BatchGraph(terrain.grid, 1).cheapest(edge_costs[None], start, goal)[1][:, 0]
        return terrain.grid.points[walk[: 1 + (walk != goal).sum()]]


Truth = ModelTruth | LoggedTruth


def inverse_distance(stations: Floats, values: Floats, points: Floats) -> Floats:
    """The mean of the values, weighted by 1 / distance²."""
    weights = distances(points, stations).clip(min=1e-30) ** -2.0
    return weights @ values / weights.sum(axis=1)


@dataclass(frozen=True, eq=False)
class Score:
    """The truth and the route's true cost in each round, and the best cost in the last.

    ``exposure`` is what a moving actor really met on its way.
    """

    truths: tuple[Truth, ...]
    true_costs: tuple[float, ...]
    optimal_cost: float
    exposure: float | None = None
