"""A mission's progress in words, for the terminal and the log."""

import math

import numpy as np

from cscp_ros.core.mission.record import Round

# The bound is noisy from round to round, so its trend is told over this many.
TREND_ROUNDS = 3


def rounded(value: float, digits: int = 5) -> str:
    """To so many significant digits, with no exponent from a millionth to a billion."""
    text = f"{value:.{digits}g}"
    if not 1e-6 <= abs(value) < 1e9:
        return text
    return (
        f"{float(text):,.0f}"
        if abs(float(text)) >= 1e4
        else np.format_float_positional(float(text), trim="-")
    )


def plus_minus(mean: float, deviation: float) -> str:
    """The deviation to two digits, and the mean to the same place: ``980 ± 450``."""
    digits = 5
    if 0 < deviation < math.inf and 0 < abs(mean) < math.inf:
        more = math.floor(math.log10(abs(mean))) - math.floor(math.log10(deviation))
        digits = min(2 + max(more, 0), digits)
    return f"{rounded(mean, digits)} ± {rounded(deviation, 2)}"


def percent(share: float) -> str:
    """With a decimal only where it tells a bound from its goal: ``4.9%``, but ``582%``."""
    return f"{share:.1%}" if share < 0.2 else f"{share:,.0%}"


def learned_in_words(learned: dict[str, float]) -> str:
    """What a field model has found, in the scenario's units."""
    left, parts = dict(learned), []
    memory, wind = left.pop("memory", None), (left.pop("wind_x", 0.0), left.pop("wind_y", 0.0))
    for name, value in left.items():
        figure = rounded(round(value, 2) if name == "roughness" else value, 2)  # From 0 to 1.
        parts.append(f"{name.replace('_', ' ')} {figure}{' m' * (name == 'length')}")
    if memory is not None:
        parts.append(f"it changes in {rounded(memory, 2)} s")
    if math.hypot(*wind):
        parts.append(f"wind ({rounded(wind[0], 2)}, {rounded(wind[1], 2)}) m/s")
    return ", ".join(parts + ["it is still"] * (memory is None and not math.hypot(*wind)))


class Progress:
    """Gives a line for each round. ``in_flight`` puts the time flown in place of the variance."""

    def __init__(self, in_flight: bool) -> None:
        self._in_flight = in_flight
        self._bounds: list[tuple[float, float]] = []

    def line(self, record: Round) -> str:
        plan, answered = record.plan, record.answered
        parts = [f"round {record.index:3d}"]
        if self._in_flight:
            parts.append(f"flown {rounded(record.time, 4):>4} s")
        parts.append(f"cost {plus_minus(plan.expected_cost, plan.cost_deviation)}")
        if not self._in_flight:
            parts.append(f"variance {rounded(plan.cost_variance, 3)}")
        if plan.regret_bound is not None:
            parts.append(f"regret ≤ {percent(plan.regret_bound)}{self._trend(record.time)}")
            self._bounds.append((record.time, plan.regret_bound))
        elif self._in_flight:
            parts.append("no bound yet")
        if record.index and not answered.all():
            what = "sensors read" if self._in_flight else "readings came"
            parts.append(f"({answered.sum()} of {len(answered)} {what})")
        wild = record.readings[record.gated]
        for sensor in sorted(set(record.gated_sensors) - set(record.excluded)):
            first, *more = wild.values[wild.sensors == sensor]
            others = f", and {len(more)} more" if more else ""
            parts.append(f"(gated the wild reading {first:g} of sensor {sensor}{others})")
        return "  ".join(parts)

    def _trend(self, now: float) -> str:
        if not self._in_flight or len(self._bounds) < TREND_ROUNDS:
            return ""
        then, bound = self._bounds[-TREND_ROUNDS]
        return f", from {percent(bound)} {rounded(now - then, 3)} s ago"
