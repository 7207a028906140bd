"""Marks a finished mission against the truth."""

from collections.abc import Sequence

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.record import Round
from cscp_ros.core.routes.grid.terrain import Terrain
from cscp_ros.simulation.truth import Score, Truth
from cscp_ros.simulation.world import World


def score(terrain: Terrain, history: Sequence[Round], truths: Sequence[Truth]) -> Score:
    """``truths`` holds the truth at each round of ``history``."""
    costs = [t.cost(terrain, each.plan.route) for t, each in zip(truths, history, strict=True)]
    start, goal = (terrain.grid.nearest(history[-1].plan.route[end]) for end in (0, -1))
    optimal = truths[-1].cost(terrain, truths[-1].best_route(terrain, start, goal))
    return Score(tuple(truths), tuple(costs), optimal)


def exposure(terrain: Terrain, world: World, route: Floats, departure: float = 0.0) -> float:
    """The threat really met along a route, process noise and all."""
    met = (
        world.truth(departure + move * terrain.move_time).at(terrain, route[move, None])[0]
        for move in range(1, len(route))
    )
    return terrain.grid.spacing * float(sum(met))
