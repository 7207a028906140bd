"""Marks a finished mission against the truth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.mission.record import Round
from cscp_ros.core.routes.free.router import FreeRouter
from cscp_ros.core.routes.grid.graph import BatchGraph
from cscp_ros.core.routes.grid.router import Router
from cscp_ros.core.routes.grid.terrain import Terrain
from cscp_ros.core.routes.route import Route
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.truth import ModelTruth, Truth
from cscp_ros.simulation.world import World

SAMPLES_OF_A_DRIVE = 2000


@dataclass(frozen=True, eq=False)
class Score:
    """The truth and the route's true cost in each round, and the best cost in the last.

    All count no threat below the floor. ``exposure`` is what a moving actor really met.
    """

    truths: tuple[Truth, ...]
    true_costs: tuple[float, ...]
    optimal_cost: float
    exposure: float | None = None


def score(setup: Setup, world: World, history: Sequence[Round]) -> Score:
    truths = tuple(world.truth(each.time) for each in history)
    routes, last = [each.plan.route for each in history], history[-1]
    start, goal = last.plan.route.points[[0, -1]]
    if setup.on_grid:
        costs = [_grid_cost(setup.terrain, *pair) for pair in zip(truths, routes, strict=True)]
        best = _best_grid_cost(setup.terrain, truths[-1], *map(setup.grid.nearest, (start, goal)))
    else:
        router, costs = FreeRouter(setup.space, setup.speed, setup.field.floor), []
        for truth, record in zip(truths, history, strict=True):
            threats = world.future or truth.threats(setup.field, record.time)
            costs.append(float(router.costs(threats, record.plan.route)[0]))
        best = float(router.costs(threats, router.best(threats, start, goal, last.time))[0])
    met = exposure(setup, world, _driven(setup, history)) if setup.scenario.actor.moving else None
    # Ours is a route too, and the search may miss it by rounding or by its resolution.
    return Score(truths, tuple(costs), min(best, costs[-1]), met)


def exposure(setup: Setup, world: World, route: Route) -> float:
    """The threat really met along a route, process noise and all.

    On the grid it is the paper's sum over the points reached, with no floor.
    """
    if setup.on_grid:
        moves = np.linalg.norm(np.diff(route.points, axis=0), axis=1)
        return float(moves @ world.at(route.points[1:], route.times[1:]))
    step = route.duration / SAMPLES_OF_A_DRIVE
    times = route.times[0] + step * (np.arange(SAMPLES_OF_A_DRIVE) + 0.5)
    threats = np.fmax(world.at(route.at(times), times), setup.field.floor)
    return setup.speed * step * math.fsum(threats)


def _driven(setup: Setup, history: Sequence[Round]) -> Route:
    first = history[0].plan.route
    driven = Route.joined([Route(first.points[:1], first.times[:1]), *(r.driven for r in history)])
    if setup.on_grid and not setup.scenario.actor.is_real:  # Format 1 records no times of moves.
        points = np.vstack([first.points[:1], *(each.driven.points for each in history)])
        return Route.in_steps(points, 0.0, setup.terrain.move_time)
    return driven


def _grid_cost(terrain: Terrain, truth: Truth, route: Route) -> float:
    if len(route) == 1:
        return 0.0
    if isinstance(truth, ModelTruth):
        return float(Router(terrain).costs(truth.state[None], route.points)[0])
    threats = np.fmax(truth.values_at(route.points[1:]), terrain.field.floor)
    return terrain.grid.spacing * float(threats.sum())


def _best_grid_cost(terrain: Terrain, truth: Truth, start: int, goal: int) -> float:
    if isinstance(truth, ModelTruth):
        return float(Router(terrain).best(truth.state[None], start, goal)[0][0])
    edge_costs = np.fmax(truth.values_at(terrain.grid.points), terrain.field.floor)
    to_go = BatchGraph(terrain.grid, 1).cheapest(edge_costs[None], start, goal)[0]
    return terrain.grid.spacing * float(to_go[0, start])
