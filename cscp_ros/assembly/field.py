"""Builds the field's model from the keys under `field`."""

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.basis import Basis, LatticeBasis
from cscp_ros.core.belief import Belief
from cscp_ros.core.dynamics import Dynamics, MatrixDynamics
from cscp_ros.core.field import Field
from cscp_ros.core.transport import transport_dynamics
from cscp_ros.formats.scenario.field_keys import DynamicsKeys
from cscp_ros.formats.scenario.keys import Scenario


def build_field(scenario: Scenario) -> Field:
    keys, basis = scenario.field, _basis(scenario)
    assert keys.floor is not None
    prior = Belief(
        each(keys.prior.mean, basis.size), np.diag(each(keys.prior.variance, basis.size))
    )
    return Field(basis, _dynamics(keys.dynamics, basis), prior, keys.offset, keys.floor)


def each(value: float | list[float], count: int) -> Floats:
    """A key that is "one or one each", written out."""
    return np.full(count, value, dtype=float)


def _basis(scenario: Scenario) -> Basis:
    keys, workspace = scenario.field.basis, scenario.workspace
    if keys.points is None:
        centers = np.array(keys.centers, dtype=float)
        return Basis(centers, each(keys.width, len(centers)))
    assert workspace.x and workspace.y
    xs, ys = (
        np.linspace(low, high, count) if count > 1 else np.array([(low + high) / 2])
        for (low, high), count in zip((workspace.x, workspace.y), keys.points, strict=True)
    )
    if isinstance(keys.width, list):
        return Basis(LatticeBasis(xs, ys, 1.0).centers, np.array(keys.width))
    return LatticeBasis(xs, ys, keys.width)


def _dynamics(keys: DynamicsKeys, basis: Basis) -> Dynamics:
    intensity, mean = keys.process_noise * np.eye(basis.size), each(keys.mean, basis.size)
    if keys.matrix is not None:
        return MatrixDynamics(np.array(keys.matrix), intensity, mean)
    wind = np.array(keys.wind)
    return transport_dynamics(basis, keys.diffusivity, wind, keys.decay, intensity, mean)
