"""Refuses at once what a mission would trip over later. These checks need the built objects."""

import numpy as np

from cscp_ros.core.errors import InputError
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.field.dynamics import MatrixDynamics
from cscp_ros.scenario.setup import Setup

# A state may grow by e to this power in a mission before its square leaves a float's range.
MOST_GROWTH = 300


def check_setup(setup: Setup) -> None:
    drive = shortest_drive(setup)
    _ = setup.flight_planner if setup.scenario.sensors.rate else setup.placer
    scenario, field = setup.scenario, setup.field
    if not (scenario.field.dynamics.matrix and isinstance(field, BasisModel)):
        return
    assert isinstance(field.dynamics, MatrixDynamics)
    rate, stop = np.linalg.eigvals(field.dynamics.generator).real.max(), scenario.stop
    span = min(stop.max_rounds * scenario.time_step, stop.max_time or np.inf) + drive
    if rate * span > MOST_GROWTH:
        raise InputError(
            f"field.dynamics.matrix is unstable: growing at {rate:.3g}/s, the field "
            f"overflows within the {span:.3g} s that the mission and the route may take"
        )


def shortest_drive(setup: Setup) -> float:
    """No route takes fewer seconds. Raises ``NoRouteError`` if there is none."""
    if setup.on_grid:
        return setup.journey().fewest_moves * setup.terrain.move_time
    start, goal = np.array(setup.scenario.actor.start), np.array(setup.scenario.actor.goal)
    setup.space.check(start, goal)
    return float(np.linalg.norm(goal - start)) / setup.speed
