"""Builds the true world from the keys under `simulation`."""

import math

from cscp_ros.core.field.basis_model import Field
from cscp_ros.scenario.build_field import each
from cscp_ros.scenario.keys import Scenario
from cscp_ros.simulation.world import ModelWorld, World


def build_world(scenario: Scenario, field: Field) -> World:
    keys = scenario.simulation
    if keys.log is not None:
        from cscp_ros.formats.readings.replayed import build_logged_world  # Loads pandas.

        return build_logged_world(scenario, keys.log)
    state = None if keys.initial_state is None else each(keys.initial_state, field.basis.size)
    noise = keys.noise_scale * math.sqrt(scenario.sensors.noise_variance)
    return ModelWorld(field, scenario.time_step, scenario.seed, noise, state, keys.prior_scale)
