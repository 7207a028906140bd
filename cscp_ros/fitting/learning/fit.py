"""From readings to a model: the covariance in space first, then time, then the intervals."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.fitting.learning.calibration import calibrate, coverage, least_value
from cscp_ros.fitting.learning.covariance import fit_covariance
from cscp_ros.fitting.learning.interpolation import interpolation_error
from cscp_ros.fitting.learning.lattice import Lattice
from cscp_ros.fitting.learning.model import Model
from cscp_ros.fitting.learning.network import Network
from cscp_ros.fitting.learning.tuning import tune
from cscp_ros.fitting.learning.validation import Validator
from cscp_ros.scenario.log_keys import EstimateKeys

MOST_BASES = 900
FINAL_WORK = 100_000
# Stations read together say nothing of time to the likelihood; tuning starts from this decay.
FIRST_DECAY_PER_SWEEP = 0.1


@dataclass(frozen=True)
class HeldOut:
    """Root mean square errors at stations that the filter was not given."""

    readings: int
    error: float
    interpolation_error: float
    coverage: float
    worst_surprise: float


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    offset: float
    mean_state: Floats
    estimate: EstimateKeys
    held_out: HeldOut


def fit_model(
    network: Network, also: Floats, on_step: Callable[[str], object] = lambda _: None
) -> Fit:
    """The model covers the stations and the points ``also``. ``on_step`` is told each stage."""
    on_step("covariance in space")
    covariance = fit_covariance(network, Lattice.over(network.stations, also, MOST_BASES))
    variance, correlation = covariance.of_coefficients()
    rate = covariance.rate
    if network.is_fixed and network.duration:
        rate = FIRST_DECAY_PER_SWEEP / network.interval
    noise = covariance.noise_variance
    model = Model(covariance.lattice.basis, correlation, variance, rate, noise, math.inf)

    validator = Validator(network, model)
    model = tune(validator, model, lambda: on_step("dynamics and noise"))

    on_step("held-out stations")
    trials, least = validator.trials(FINAL_WORK), least_value(network.samples.values)
    predictions = validator.interpolate(model, trials)
    if least is not None:
        predictions = replace(predictions, means=predictions.means.clip(min=least))
    # One factor on all variances moves no estimate, and gives the innovations unit variance.
    scale, means = max(predictions.squared_surprise, 1e-6), predictions.means
    innovations = (predictions.values - means) / np.sqrt(scale * predictions.variances)
    keys = calibrate(least, means, innovations)
    held_out = HeldOut(
        len(means),
        math.sqrt(predictions.squared_error),
        interpolation_error(network, trials),
        coverage(keys, means, innovations),
        float(np.abs(innovations).max()),
    )
    model = replace(model, variance=scale * variance, noise_variance=scale * model.noise_variance)
    mean_state = validator.mean_state(model, np.ones(len(network.stations), dtype=bool))
    return Fit(model, validator.offset, mean_state, keys, held_out)
