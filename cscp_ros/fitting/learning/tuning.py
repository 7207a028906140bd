"""Settles the decay, the noise and the mean by how well they predict held-out stations."""

import math
from collections.abc import Callable
from dataclasses import replace

from cscp_ros.fitting.learning.holdout import Predictions
from cscp_ros.fitting.learning.model import Model
from cscp_ros.fitting.learning.validation import Validator

WORK = 20_000
MOST_STEPS = 5
# A step must lower the loss by this much, which is about 0.2% of the errors.
WORTHWHILE = 0.012
# Missions gain from a mean that follows the stations, so one is kept unless it adds this much.
PRICE_OF_A_MEAN = 0.02
MEAN_SMOOTHINGS = (1, 10, 100)


def tune(validator: Validator, model: Model, on_step: Callable[[], object]) -> Model:
    trials = validator.trials(WORK)

    def loss(candidate: Model) -> float:
        on_step()
        return _loss(*validator.interpolate_and_forecast(candidate, trials), model.rate == 0)

    least = loss(model)
    for name, factor in (("rate", 3), ("noise_variance", 2.5), ("rate", 1.7)):
        for step in (factor, 1 / factor) if getattr(model, name) else ():
            before = model
            for _ in range(MOST_STEPS if factor > 2 else 1):
                candidate = replace(model, **{name: step * getattr(model, name)})
                if not (tried := loss(candidate)) < least - WORTHWHILE:
                    break
                model, least = candidate, tried
            if model is not before:
                break
    candidates = (replace(model, mean_smoothing=each) for each in MEAN_SMOOTHINGS)
    return next((each for each in candidates if loss(each) < least + PRICE_OF_A_MEAN), model)


def _loss(now: Predictions, ahead: Predictions, is_still: bool) -> float:
    """Errors now count double those of forecasts, whose variances must be as honest."""
    loss = 2 * math.log(now.squared_error)
    if is_still:
        return loss
    mismatch = math.log(ahead.squared_innovation / now.squared_innovation)
    return loss + math.log(ahead.squared_error) + 0.1 * mismatch**2
