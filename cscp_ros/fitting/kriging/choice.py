"""Chooses a process's scale, whether it changes, and how much it smooths, by held-out error."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.learned.scales import Scale
from cscp_ros.fitting.estimation.samples import Queries
from cscp_ros.fitting.kriging.learning import learn_processes
from cscp_ros.fitting.kriging.process import Process
from cscp_ros.fitting.learning.holdout import Predictions, Trial, thinned, trials_of
from cscp_ros.fitting.learning.network import Network

READINGS_TO_CHOOSE_BY = 2500
# One pass over the ground mistakes differences between places for change. So a survey is taken to
# be of a still field unless change lowers the squared error to this share.
GAIN_OF_CHANGE = 0.85
# And a change of the kernel must lower it to this share.
WORTHWHILE = 0.99
MOST_STEPS = 4
# Beyond this skewness a few peaks, which no scale predicts, make up most of the error, so a narrow
# win is luck. The linear scale spreads such a peak far and wide, and must get down to this share.
HEAVY_SKEW, GAIN_OF_LINEAR = 2.0, 0.9


class Judge:
    """Predicts held-out readings. Neighbours are found once, as ``process`` would find them."""

    def __init__(self, trials: Sequence[Trial], process: Process) -> None:
        self._cases = []
        for trial in trials:
            asked = trial.held_out
            queries = Queries(asked.times, asked.points, trial.given.up_to(asked.times))
            self._cases.append((trial, queries, process.neighbours(trial.given, queries)))

    def predictions(self, process: Process) -> Predictions:
        return Predictions.joined(
            Predictions(trial.held_out.values, *process.predict(trial.given, queries, rows))
            for trial, queries, rows in self._cases
        )

    def error(self, process: Process) -> float:
        return self.predictions(process).squared_error


def choose_process(
    network: Network, scales: Sequence[Scale], on_step: Callable[[], object] = lambda: None
) -> tuple[Process, Network]:
    """The best on any of ``scales``; and the network, with its times dropped if it is still."""
    learned = []
    for scale in scales:
        on_step()
        learned.append(learn_processes(network, scale))
    if network.duration and not network.is_fixed and _is_still(network, learned):
        network = network.as_still()
    candidates = [each[-1 if network.duration else 0] for each in learned]
    trials = thinned(trials_of(network), READINGS_TO_CHOOSE_BY)
    judges = {process: Judge(trials, process) for process in candidates}
    errors = {process: judge.error(process) for process, judge in judges.items()}
    handicap = 1 / GAIN_OF_LINEAR if _is_heavy_tailed(network.samples.values) else 1.0
    best = min(candidates, key=lambda p: errors[p] * (handicap if p.scale_name == "linear" else 1))
    return _tuned(best, errors[best], judges[best], on_step), network


def _is_heavy_tailed(values: Floats) -> bool:
    return bool(np.mean((values - values.mean()) ** 3) > HEAVY_SKEW * values.std() ** 3)


def _is_still(network: Network, learned: list[list[Process]]) -> bool:
    if all(len(each) == 1 for each in learned):
        return True
    trials = thinned(trials_of(network), READINGS_TO_CHOOSE_BY)
    still, changing = (
        min(Judge(trials, each[which]).error(each[which]) for each in learned) for which in (0, -1)
    )
    return changing > GAIN_OF_CHANGE * still


def _tuned(process: Process, least: float, judge: Judge, on_step: Callable[[], object]) -> Process:
    """The likelihood heeds the nearest pairs most, so its kernel can be wrong across a gap."""
    for name, factor in (("nugget", 4.0), ("length", 2.0), ("nugget", 2.0)):
        for step in (factor, 1 / factor):
            before = process
            for _ in range(MOST_STEPS):
                on_step()
                kernel = replace(process.kernel, **{name: step * getattr(process.kernel, name)})
                candidate = replace(process, kernel=kernel)
                if not (error := judge.error(candidate)) < WORTHWHILE * least:
                    break
                process, least = candidate, error
            if process is not before:
                break
    return process
