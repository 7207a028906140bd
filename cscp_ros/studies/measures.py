"""What a study can measure on one seed of one scenario."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from cscp_ros.core.errors import InputError, MissionError
from cscp_ros.core.mission.record import Status
from cscp_ros.formats.result import Result
from cscp_ros.in_process import one_blas_thread, simulate
from cscp_ros.worlds import SimulatedSetup

# The status of a measurement that runs no mission.
MEASURED = "measured"
# A regret this far past its bound is the same cost summed in another order.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Outcome:
    """``figures`` leaves out what does not apply; ``curves`` have a value or NaN for each round."""

    status: str
    message: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    curves: dict[str, list[float]] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        return self.status == Status.FAILED

    def plus(self, **figures: float) -> "Outcome":
        return replace(self, figures={**self.figures, **figures})


Measure = Callable[[SimulatedSetup], Outcome]


def attempt(measure: Measure, setup: SimulatedSetup) -> Outcome:
    """Whatever goes wrong becomes a failed outcome, so that the rest of the study goes on."""
    began, setup = time.thread_time(), replace(setup)  # The copy's parts are freed afterwards.
    try:
        with one_blas_thread():
            setup.check()
            outcome = measure(setup)
    except (InputError, MissionError) as error:
        outcome = Outcome(Status.FAILED.value, str(error))
    except Exception as error:
        outcome = Outcome(Status.FAILED.value, f"{type(error).__name__}: {error}")
    return outcome.plus(seconds=time.thread_time() - began)


def whole_mission(setup: SimulatedSetup) -> Outcome:
    return outcome_of(simulate(setup))


def outcome_of(result: Result) -> Outcome:
    names = ["rounds", "measurements", "sensor_travel", "expected_cost", "cost_variance"]
    names += ["regret_bound", "true_cost", "optimal_cost", "exposure"]
    figures = {name: getattr(result, name) for name in names}
    figures["time"] = result.history[-1].time if result.history else None
    figures["warned"] = bool(result.warnings)
    if result.true_cost is not None and result.optimal_cost and result.optimal_cost > 0:
        figures["true_regret"] = regret = result.true_cost / result.optimal_cost - 1
        if result.regret_bound is not None:
            figures["bound_exceeded"] = regret > result.regret_bound + ROUNDING
    plans = [record.plan for record in result.history]
    curves = {
        "time": [record.time for record in result.history],
        "expected_cost": [plan.expected_cost for plan in plans],
        "true_cost": list(result.score.true_costs) if result.score else [],
        "cost_variance": [plan.cost_variance for plan in plans],
        "sensor_travel": np.cumsum(result.travel_by_round).tolist(),
    }
    # A learned model gives no bound until it knows enough.
    if any(plan.regret_bound is not None for plan in plans[:-1] or plans):
        bounds = [plan.regret_bound for plan in plans]
        curves["regret_bound"] = [math.nan if each is None else each for each in bounds]
    known = {k: float(v) for k, v in figures.items() if v is not None and math.isfinite(v)}
    return Outcome(result.status.value, result.message, known, curves)
