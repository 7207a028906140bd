"""What a new reading would be, at any place and time, given the readings up to that time."""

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
from cscp_ros.scenario.log_keys import EstimateKeys

POINTS_AT_ONCE = 4096
OUT_OF_PRECISION = (
    "the filter ran out of precision: field.dynamics is unstable over the times given, or the "
    "variance dwarfs sensors.noise_variance"
)


def estimate(
    scenario: Scenario, samples: Samples, times: Floats, points: Floats
) -> tuple[Floats, Floats]:
    """Means and standard deviations. The prior holds at time 0, or at an earlier first reading."""
    start = min(0.0, samples.times[0])
    queries = Queries((times - start).clip(min=0), points, samples.up_to(times))
    samples = replace(samples, times=samples.times - start)
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            means, variances = _filter(scenario, build_field(scenario), samples, queries)
    except np.linalg.LinAlgError:
        raise InputError(OUT_OF_PRECISION) from None
    if not np.isfinite(means + variances).all():
        raise InputError(OUT_OF_PRECISION)
    variances += scenario.sensors.noise_variance
    if scenario.estimate is None:
        return means, np.sqrt(variances)
    return adjust(
        scenario.estimate, scenario.field.dynamics.decay, samples, queries, means, variances
    )


def adjust(
    keys: EstimateKeys,
    decay: float,
    samples: Samples,
    queries: Queries,
    means: Floats,
    variances: Floats,
) -> tuple[Floats, Floats]:
    """The Gaussian model's means and variances, as the keys under `estimate` correct them."""
    last = (queries.seen - 1).clip(min=0)
    if keys.least is not None:
        # A reading below it shows that the limit does not hold here.
        holds = np.minimum.accumulate(samples.values)[last] >= keys.least
        means = np.where(holds | (queries.seen == 0), means.clip(min=keys.least), means)
    if keys.levels:
        # A forecast forgets the level, as the field does.
        age = (queries.times - samples.times[last]).clip(min=0)
        weight = np.exp(-2 * decay * age) * (queries.seen > 0)
        spread = np.interp(means, keys.levels, keys.spreads)
        variances = variances * (weight * spread**2 + (1 - weight))
    return means, np.sqrt(variances)


def combine(basis: Basis, state: Floats, points: Floats) -> Floats:
    """``Φᵀθ`` at any number of points."""
    if not state.any():
        return np.zeros(len(points))
    places, index = distinct(points)
    pieces = np.array_split(places, 1 + len(places) // POINTS_AT_ONCE)
    return np.concatenate([basis.at(piece) @ state for piece in pieces])[index]


def _filter(
    scenario: Scenario, field: BasisModel, samples: Samples, queries: Queries
) -> tuple[Floats, Floats]:
    keys, noise, dynamics = scenario.field, scenario.sensors.noise_variance, field.dynamics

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
