"""From readings to models, and how well they predict readings that they were not given."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.fitting.kriging.choice import Judge, choose_process
from cscp_ros.fitting.kriging.learning import scales_for
from cscp_ros.fitting.kriging.process import Process
from cscp_ros.fitting.learning.calibration import calibrate, coverage, least_value
from cscp_ros.fitting.learning.covariance import fit_covariance
from cscp_ros.fitting.learning.holdout import Predictions, Trial, thinned, trials_of
from cscp_ros.fitting.learning.interpolation import interpolation_error
from cscp_ros.fitting.learning.lattice import Lattice
from cscp_ros.fitting.learning.model import Model
from cscp_ros.fitting.learning.network import Network
from cscp_ros.fitting.learning.tuning import tune
from cscp_ros.fitting.learning.validation import Validator
from cscp_ros.scenario.log_keys import EstimateKeys

MOST_BASES = 900
FINAL_WORK = 100_000
READINGS_TO_SCORE = 12_000
# Stations read together say nothing of time to the likelihood; tuning starts from this decay.
FIRST_DECAY_PER_SWEEP = 0.1
# A model with less than this share of the estimate is not worth its time.
LEAST_SHARE = 0.15

OnStep = Callable[[str], object]


@dataclass(frozen=True)
class HeldOut:
    """Root mean square errors at stations, or on ground, that the models were not given."""

    error: float
    interpolation_error: float
    coverage: float


@dataclass(frozen=True, eq=False)
class BasisFit:
    """The linear model that format 1 missions use, and its largest normalised innovation."""

    model: Model
    offset: float
    mean_state: Floats
    worst_innovation: float


@dataclass(frozen=True, eq=False)
class Fit:
    """Estimates take ``share`` from ``process``, and the rest from ``basis``.

    ``network`` has no times if the field was found to be still.
    """

    network: Network
    process: Process
    basis: BasisFit | None
    share: float
    estimate: EstimateKeys
    held_out: HeldOut


def fit_model(network: Network, ends: Floats | None, on_step: OnStep = lambda _: None) -> Fit:
    """With ``ends``, a basis that covers them is fitted too. ``on_step`` is told each stage."""
    values, least = network.samples.values, least_value(network.samples.values)
    process, network = choose_process(
        network, scales_for(values), lambda: on_step("scale and kernel")
    )
    basis, linear, trials = None, None, thinned(trials_of(network), READINGS_TO_SCORE)
    if ends is not None:
        basis, linear, scored = _fit_basis(network, ends, on_step)
        # A lattice cannot resolve a survey's lines, so there it serves only missions.
        linear, trials = (linear, scored) if network.is_fixed else (None, trials)

    on_step("held-out readings")
    predictions, share = Judge(trials, process).predictions(process), 1.0
    if linear is not None:
        share = _best_share(predictions.clipped(least), linear.clipped(least))
        predictions = predictions.blended(linear, share)
    predictions = predictions.clipped(least)
    keys = calibrate(least, predictions.means, predictions.innovations)
    held_out = HeldOut(
        math.sqrt(predictions.squared_error),
        interpolation_error(network, trials),
        coverage(keys, predictions.means, predictions.innovations),
    )
    return Fit(network, process, basis, share, keys, held_out)


def _fit_basis(
    network: Network, ends: Floats, on_step: OnStep
) -> tuple[BasisFit, Predictions, list[Trial]]:
    """The covariance in space first, then time. Also its predictions of some trials."""
    on_step("a basis for missions")
    covariance = fit_covariance(network, Lattice.over(network.stations, ends, MOST_BASES))
    variance, correlation = covariance.of_coefficients()
    rate = covariance.rate
    if network.is_fixed and network.duration:
        rate = FIRST_DECAY_PER_SWEEP / network.interval
    noise = covariance.noise_variance
    model = Model(covariance.lattice.basis, correlation, variance, rate, noise, math.inf)

    validator = Validator(network, model)
    model = tune(validator, model, lambda: on_step("its dynamics and noise"))
    trials = thinned(validator.trials(FINAL_WORK), READINGS_TO_SCORE)
    predictions = validator.interpolate(model, trials)
    # One factor on all variances moves no estimate, and gives the innovations unit variance.
    scale = max(predictions.squared_innovation, 1e-6)
    predictions = replace(predictions, variances=scale * predictions.variances)
    model = replace(model, variance=scale * variance, noise_variance=scale * model.noise_variance)
    mean_state = validator.mean_state(model, np.ones(len(network.stations), dtype=bool))
    worst = float(np.abs(predictions.innovations).max())
    return BasisFit(model, validator.offset, mean_state, worst), predictions, trials


def _best_share(first: Predictions, second: Predictions) -> float:
    """Of ``first`` in the blend of least squared error."""
    gap = first.means - second.means
    share = float(gap @ (second.values - second.means) / (gap @ gap or 1.0))
    return 0.0 if share < LEAST_SHARE else 1.0 if share > 1 - LEAST_SHARE else round(share, 2)
