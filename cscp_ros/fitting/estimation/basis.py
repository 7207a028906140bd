"""Estimates from a scenario's basis, by the Kalman filter that suits its dynamics."""

from dataclasses import replace

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.basis import Basis
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.field.dynamics import Decay
from cscp_ros.fitting.estimation.samples import Queries, Samples, distinct
from cscp_ros.fitting.estimation.separable import Features, Memory, filter_separable
from cscp_ros.fitting.estimation.stepwise import filter_stepwise
from cscp_ros.scenario.build_field import build_field, correlation_matrix
from cscp_ros.scenario.keys import Scenario

POINTS_AT_ONCE = 4096
OUT_OF_PRECISION = (
    "the filter ran out of precision: field.dynamics is unstable over the times given, or the "
    "variance dwarfs sensors.noise_variance"
)


def basis_estimate(scenario: Scenario, samples: Samples, queries: Queries) -> tuple[Floats, Floats]:
    """The mean and the variance of a new reading at each query. The prior holds at time 0.

    Noise that grows with the threat, and a log scale, are taken about each reading's own value.
    """
    field = build_field(scenario)
    assert isinstance(field, BasisModel)
    noise = field.noise.at(np.abs(samples.values).clip(min=field.floor))
    if field.is_log:
        positive = samples.values.clip(min=np.sqrt(field.noise.at(np.array(field.floor))))
        samples, noise = replace(samples, values=np.log(positive)), noise / positive**2
    with np.errstate(over="ignore", invalid="ignore"):
        try:
            means, variances = _filter(scenario, field, noise, samples, queries)
        except np.linalg.LinAlgError:
            raise InputError(OUT_OF_PRECISION) from None
        if field.is_log:
            means = np.exp(means + variances / 2)
            variances = np.expm1(variances) * means**2
        variances = variances + field.noise.at(np.sqrt(means**2 + variances))
    if not np.isfinite(means + variances).all():
        raise InputError(OUT_OF_PRECISION)
    return means, variances


def combine(basis: Basis, state: Floats, points: Floats) -> Floats:
    """``Φᵀθ`` at any number of points."""
    if not state.any():
        return np.zeros(len(points))
    places, index = distinct(points)
    pieces = np.array_split(places, 1 + len(places) // POINTS_AT_ONCE)
    return np.concatenate([basis.at(piece) @ state for piece in pieces])[index]


def _filter(
    scenario: Scenario, field: BasisModel, noise: Floats, samples: Samples, queries: Queries
) -> tuple[Floats, Floats]:
    keys, dynamics = scenario.field, field.dynamics

    def settled(points: Floats) -> Floats:
        return field.offset + combine(field.basis, dynamics.mean, points)

    if not isinstance(dynamics, Decay) or isinstance(keys.prior.variance, list):
        anomalies = replace(samples, values=samples.values - settled(samples.points))
        means, variances = filter_stepwise(field, noise, anomalies, queries)
        return settled(queries.points) + means, variances

    memory = Memory(keys.prior.variance, dynamics.rate, keys.dynamics.process_noise)

    def expected(times: Floats, points: Floats) -> Floats:
        head_start = combine(field.basis, field.prior.mean - dynamics.mean, points)
        return settled(points) + memory.kept(times) * head_start

    correlation = correlation_matrix(keys.correlation, field.basis.centers)
    features = Features(field.basis, correlation, samples.points)
    anomalies = replace(samples, values=samples.values - expected(samples.times, samples.points))
    means, variances = filter_separable(features, memory, noise, anomalies, queries)
    return expected(queries.times, queries.points) + means, variances
