"""What a new reading would be, at any place and time, given the readings up to that time."""

from dataclasses import replace

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.learned.scales import LogScale
from cscp_ros.core.field.learned.sensor import HEADROOM
from cscp_ros.fitting.estimation.basis import basis_estimate
from cscp_ros.fitting.estimation.samples import Queries, Samples
from cscp_ros.fitting.kriging.choice import choose_process
from cscp_ros.fitting.kriging.learning import scales_for
from cscp_ros.fitting.kriging.process import Process
from cscp_ros.fitting.learning.network import FEWEST_STATIONS, Network
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.log_keys import EstimateKeys


def estimate(
    scenario: Scenario, samples: Samples, times: Floats, points: Floats
) -> tuple[Floats, Floats]:
    """Means and standard deviations. The prior holds at time 0, or at an earlier first reading."""
    start = min(0.0, samples.times[0])
    queries = Queries((times - start).clip(min=0), points, samples.up_to(times))
    samples = replace(samples, times=samples.times - start)
    keys, decay = scenario.estimate, scenario.field.dynamics.decay
    share = (
        1.0 if scenario.field.basis is None else keys.kriging.share if keys and keys.kriging else 0
    )
    moments = np.zeros((2, len(times)))
    if share < 1:
        moments += (1 - share) * np.array(basis_estimate(scenario, samples, queries))
    if share > 0:
        process = (
            Process.from_keys(keys.kriging) if keys and keys.kriging else _learn(scenario, samples)
        )
        moments += share * np.array(process.predict(samples, queries))
        decay = (1 - share) * decay + share / process.kernel.memory
    means, variances = moments
    if keys is None:
        return means, np.sqrt(variances)
    return adjust(keys, decay, samples, queries, means, variances)


def _learn(scenario: Scenario, samples: Samples) -> Process:
    """For a scenario whose model is learned: from all the readings, on the scale that it names."""
    network = Network(samples)
    if len(network.stations) < FEWEST_STATIONS or not np.ptp(samples.values):
        raise InputError(
            "the scenario has no field.basis, so its model is learned from the readings; that "
            f"needs values that differ, from {FEWEST_STATIONS} places or more"
        )
    assert scenario.field.floor
    scale = scales_for(samples.values)[0]
    if scenario.field.scale == "log":
        floor = scenario.field.floor
        scale = LogScale(floor, HEADROOM * max(floor, float(samples.values.max())))
    return choose_process(network, [scale])[0]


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
