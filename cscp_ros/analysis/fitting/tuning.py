"""Settles the decay, the noise and the mean by how well they predict held-out stations."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cscp_ros.analysis.fitting.model import Model
from cscp_ros.analysis.fitting.validation import Predictions, Validator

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
        return _loss(validator.predict(candidate, trials), forecasts=model.rate > 0)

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


def _loss(predictions: Predictions, forecasts: bool) -> float:
    """Errors now count double those of forecasts, whose variances must be as honest."""
    squares = predictions.errors**2 + 1e-200
    now, ahead = np.log(squares.mean(axis=1))
    if not forecasts:
        return 2 * now
    surprise_now, surprise_ahead = (squares / predictions.variances).mean(axis=1)
    return 2 * now + ahead + 0.1 * math.log(surprise_ahead / surprise_now) ** 2
