"""The keys under `simulation`: the true world, which the method never sees."""

from dataclasses import dataclass

from cscp_ros.formats.scenario.kinds import FINITE, NOT_NEGATIVE, one_or_each
from cscp_ros.formats.scenario.log_keys import LogKeys
from cscp_ros.formats.scenario.schema import key, section


@dataclass(frozen=True)
class SimulationKeys:
    """The truth in a simulation. For one seed it is the same whatever the placement."""

    initial_state: float | list[float] | None = key(
        one_or_each(FINITE),
        None,
        "threat",
        "The true coefficients. Drawn from the prior if absent.",
    )
    prior_scale: float = key(
        NOT_NEGATIVE, 1, "", "Draw the truth from a prior this many times as wide as the model's."
    )
    noise_scale: float = key(
        NOT_NEGATIVE, 1, "", "Read it with this many times the model's standard deviation of noise."
    )
    log: LogKeys | None = section(LogKeys, optional=True)
