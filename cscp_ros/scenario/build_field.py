"""Builds the field's model from the keys under `field`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.advection import transport_dynamics
from cscp_ros.core.field.basis import Basis, LatticeBasis
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.dynamics import Dynamics, MatrixDynamics
from cscp_ros.core.field.learned.model import LearnedModel
from cscp_ros.core.field.model import FieldModel
from cscp_ros.core.routes.grid.grid import Grid
from cscp_ros.core.routes.grid.grid_model import GridModel
from cscp_ros.core.sensing.readings import Noise
from cscp_ros.core.sensing.response import Response
from cscp_ros.scenario.field_keys import CorrelationKeys, DynamicsKeys
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.rules import actor_speed, extent
from cscp_ros.scenario.sensor_keys import SensorKeys, VehicleKeys


def build_field(scenario: Scenario, grid: Grid | None = None) -> FieldModel[Any]:
    """``grid`` is that of the routes, if they keep to one."""
    keys, speed = scenario.field, actor_speed(scenario)
    assert keys.floor is not None
    if keys.basis is None:
        area = extent(scenario.workspace)
        return LearnedModel(
            area, keys.floor, speed, noise_of(scenario.sensors), keys.scale == "log"
        )
    if grid is None:
        return BasisModel(**_basis_model(scenario))
    move_time = grid.spacing / speed if scenario.actor.speed else scenario.time_step
    return GridModel(grid, move_time, **_basis_model(scenario))


def noise_of(keys: SensorKeys | VehicleKeys) -> Noise:
    return Noise(keys.noise_variance or 0.0, keys.noise_fraction or 0.0)


def response_of(scenario: Scenario) -> Response:
    """At a site a sensor waits out its lag, so only readings in flight have any."""
    keys = scenario.sensors
    assert scenario.field.floor
    own = [noise if noise.is_known else None for noise in map(noise_of, keys.vehicles)]
    lag = keys.lag if keys.rate else 0.0
    return Response(noise_of(keys), own or [None] * keys.count, scenario.field.floor, lag)


def _basis_model(scenario: Scenario) -> dict[str, Any]:
    keys, basis = scenario.field, _basis(scenario)
    correlation = correlation_matrix(keys.correlation, basis.centers)
    variances = each(keys.prior.variance, basis.size)
    covariance = correlation * np.outer(np.sqrt(variances), np.sqrt(variances))
    np.fill_diagonal(covariance, variances)
    return {
        "basis": basis,
        "dynamics": _dynamics(keys.dynamics, basis, correlation),
        "prior": Belief(each(keys.prior.mean, basis.size), covariance),
        "offset": keys.offset,
        "floor": keys.floor,
        "speed": actor_speed(scenario),
        "noise": noise_of(scenario.sensors),
        "is_log": keys.scale == "log",
    }


def correlation_matrix(parts: Sequence[CorrelationKeys], centers: Floats) -> Floats:
    """Between the coefficients at ``centers``. What no part shares is each one's own."""
    matrix = np.zeros((len(centers), len(centers)))
    for part in parts:
        cos, sin = math.cos(part.heading), math.sin(part.heading)
        along, across = [cos / part.stretch, sin / part.stretch], [-sin, cos]
        scaled = centers @ np.transpose([along, across]) / part.length
        matrix += part.share * Basis(scaled, np.ones(len(scaled))).at(scaled)
    np.fill_diagonal(matrix, 1)
    return matrix


def each(value: float | list[float], count: int) -> Floats:
    """A key that is "one or one each", written out."""
    return np.full(count, value, dtype=float)


def _basis(scenario: Scenario) -> Basis:
    keys, workspace = scenario.field.basis, scenario.workspace
    assert keys
    if keys.points is None:
        centers = np.array(keys.centers, dtype=float)
        return Basis(centers, each(keys.width, len(centers)))
    assert workspace.x and workspace.y
    extents = keys.x or workspace.x, keys.y or workspace.y
    xs, ys = (
        np.linspace(low, high, count) if count > 1 else np.array([(low + high) / 2])
        for (low, high), count in zip(extents, keys.points, strict=True)
    )
    if isinstance(keys.width, list):
        return Basis(LatticeBasis(xs, ys, 1.0).centers, np.array(keys.width))
    return LatticeBasis(xs, ys, keys.width)


def _dynamics(keys: DynamicsKeys, basis: Basis, correlation: Floats) -> Dynamics:
    intensity, mean = keys.process_noise * correlation, each(keys.mean, basis.size)
    if keys.matrix is not None:
        return MatrixDynamics(np.array(keys.matrix), intensity, mean)
    wind = np.array(keys.wind)
    return transport_dynamics(basis, keys.diffusivity, wind, keys.decay, intensity, mean)
