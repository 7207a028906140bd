"""The keys under `simulation`: the true world, which the method never sees."""

from dataclasses import dataclass

from cscp_ros.scenario.kinds import (
    FINITE,
    NOT_NEGATIVE,
    POINT,
    POSITIVE,
    File,
    Number,
    Text,
    one_or_each,
)
from cscp_ros.scenario.log_keys import LogKeys
from cscp_ros.scenario.schema import REQUIRED, key, section


@dataclass(frozen=True)
class RasterKeys:
    """A NetCDF or GeoTIFF file as the truth: bilinear in space, and linear in time."""

    file: str = key(File(), REQUIRED, "", "Its coordinates in metres are the workspace's.")
    variable: str | None = key(Text(), None, "", "The variable or band, if it has several.")
    start: str | None = key(
        Text("a date or a number of seconds"),
        None,
        "",
        "The time in the file at which the mission begins; in a file with dates, seconds count "
        "from its first frame. That frame if absent.",
    )


@dataclass(frozen=True)
class PlumeKeys:
    """Sources in a meandering wind as the truth. It owes nothing to the estimator's model."""

    sources: int = key(Number(1, 20, whole=True), 2, "", "How many, placed by the seed.")
    peak: float | None = key(
        POSITIVE, None, "threat", "About the threat just behind a source. 30 floors if absent."
    )
    wind: list[float] | None = key(
        POINT,
        None,
        "m/s",
        "The mean wind. If absent, across the actor's way at a twentieth of its speed.",
    )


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
    raster: RasterKeys | None = section(RasterKeys, optional=True)
    plume: PlumeKeys | None = section(PlumeKeys, optional=True)
