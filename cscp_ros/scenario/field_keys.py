"""The keys under `field`: the model of the threat."""

from dataclasses import dataclass

from cscp_ros.scenario.kinds import (
    FINITE,
    NOT_NEGATIVE,
    POINT,
    POSITIVE,
    ListOf,
    Number,
    OneOf,
    one_or_each,
    pair,
)
from cscp_ros.scenario.limits import MOST_BASES, MOST_LATTICE_LINES
from cscp_ros.scenario.schema import REQUIRED, Section, key, section


@dataclass(frozen=True)
class BasisKeys:
    """The Gaussian functions that the field is a sum of. With none, the model is learned."""

    points: list[int] | None = key(
        pair(Number(1, MOST_LATTICE_LINES, whole=True), "[columns, rows]"),
        None,
        "",
        "A lattice from edge to edge of the workspace, x fastest from the lower left.",
    )
    x: list[float] | None = key(
        pair(FINITE, "[left, right]"), None, "m", "The lattice's edges, if not the workspace's."
    )
    y: list[float] | None = key(
        pair(FINITE, "[bottom, top]"), None, "m", "The lattice's edges, if not the workspace's."
    )
    centers: list[list[float]] | None = key(
        ListOf(POINT, "a list of [x, y]", most=MOST_BASES),
        None,
        "m",
        "Any centres, in place of `points`.",
    )
    width: float | list[float] = key(
        one_or_each(POSITIVE), REQUIRED, "m", "Each function's standard deviation."
    )


@dataclass(frozen=True)
class DynamicsKeys:
    """How the field changes."""

    diffusivity: float = key(NOT_NEGATIVE, 0, "m²/s", "How fast it spreads.")
    wind: list[float] = key(POINT, [0, 0], "m/s", "The velocity that carries it.")
    decay: float = key(NOT_NEGATIVE, 0, "1/s", "How fast it fades.")
    matrix: list[list[float]] | None = key(
        ListOf(ListOf(FINITE, "a row of numbers"), "a square list of rows"),
        None,
        "1/s",
        "The continuous-time matrix `A_c`, in place of the three keys above.",
    )
    mean: float | list[float] = key(
        one_or_each(FINITE), 0, "threat", "The state that the dynamics return to."
    )
    process_noise: float = key(
        NOT_NEGATIVE, 0, "threat²/s", "Intensity of the white noise on each coefficient."
    )


@dataclass(frozen=True)
class PriorKeys:
    """What is known of the coefficients before any reading."""

    mean: float | list[float] = key(one_or_each(FINITE), 0, "threat", "Their mean.")
    variance: float | list[float] = key(
        one_or_each(NOT_NEGATIVE), 100, "threat²", "Their variance."
    )


@dataclass(frozen=True)
class CorrelationKeys:
    """A part of the coefficients' variance that neighbours share, fading as a Gaussian."""

    share: float = key(Number(0, 1), 1, "fraction", "Of the variance. All shares sum to 1 at most.")
    length: float = key(POSITIVE, REQUIRED, "m", "The Gaussian's standard deviation.")
    stretch: float = key(POSITIVE, 1, "", "It reaches this many times as far along `heading`.")
    heading: float = key(FINITE, 0, "rad", "Anticlockwise from the x axis.")


@dataclass(frozen=True)
class FieldKeys:
    """The threat: learned in the mission, or `offset` plus a weighted sum of basis functions."""

    scale: str | None = key(
        OneOf("linear", "log"),
        None,
        "",
        "Whether the model describes the threat or its logarithm. If absent, log when learned.",
    )
    offset: float = key(FINITE, 1, "threat", "The threat where all coefficients are zero.")
    floor: float | None = key(
        POSITIVE,
        None,
        "threat",
        "The least threat counted, and so the price of distance. With a linear basis, `offset` "
        "if absent.",
    )
    basis: BasisKeys | None = section(BasisKeys, optional=True)
    dynamics: DynamicsKeys = section(DynamicsKeys)
    prior: PriorKeys = section(PriorKeys)
    correlation: list[CorrelationKeys] = key(
        ListOf(Section(CorrelationKeys), "a list of parts, each with a length", 0, 50),
        [],
        "",
        "Between coefficients, in the prior and the process noise. With none they are independent.",
    )
