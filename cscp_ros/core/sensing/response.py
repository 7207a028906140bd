"""Allows for how each sensor responds: its lag, and noise of its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Noise, Readings

# A sensor waits this many time constants at a site, which leaves 0.7% of where it was before.
SETTLING_LAGS = 5
# Readings are compared across at least this many time constants: any closer, and their noise
# would swamp their difference. Past the longer gap, the earlier one has faded anyway.
SHORTEST_GAP, LONGEST_GAP = 0.5, 10.0
FOOTPRINT_POINTS = 8
# Stands in for noise that is left to be learned.
USUAL_NOISE = Noise(fraction=0.1)


@dataclass(frozen=True)
class Response:
    """``noise`` is the fleet's, and ``own_noises`` holds each sensor's, or ``None`` for that.

    ``lag`` [s] is the time constant of sensors that read in flight.
    """

    noise: Noise
    own_noises: Sequence[Noise | None]
    floor: float
    lag: float = 0.0

    def variances(self, readings: Readings, fleet: Noise | None) -> Floats:
        """Of each reading's noise; NaN where neither its sensor's nor ``fleet`` is given."""
        variances = np.full(len(readings), np.nan)
        levels = np.abs(readings.values).clip(self.floor, 1e30)
        for sensor, own in enumerate(self.own_noises):
            if noise := own or fleet:
                variances[readings.sensors == sensor] = noise.at(levels[readings.sensors == sensor])
        return variances


class Compensator:
    """Turns one mission's raw readings into readings of the field, one for one.

    A slow sensor obeys ``lag · dy/dt = threat − y``. So from two readings a gap apart,
    ``(y₂ − a y₁) / (1 − a)`` with ``a = exp(−gap / lag)`` is exactly a weighted mean of the threat
    along the track between them, whatever came before. One with no partner becomes NaN.
    """

    def __init__(self, response: Response) -> None:
        self._response, self._recent = response, Readings.none()
        self._tracks: Sequence[Route] = [Route.empty()] * len(response.own_noises)

    def apply(self, readings: Readings, tracks: Sequence[Route]) -> Readings:
        response = self._response
        if response.lag and len(readings):
            return self._without_lag(readings, tracks)
        if any(response.own_noises):
            return replace(readings, variances=response.variances(readings, None))
        return readings

    def _without_lag(self, readings: Readings, tracks: Sequence[Route]) -> Readings:
        response, lag, count = self._response, self._response.lag, len(readings)
        known = Readings.joined([self._recent, readings[readings.usable]])
        known = known[np.argsort(known.times, kind="stable")]
        fleet = response.noise if response.noise.is_known else USUAL_NOISE
        noise_now, noise_known = (response.variances(each, fleet) for each in (readings, known))
        values, variances = np.full((2, count), np.nan)
        footprints = np.repeat(readings.points[:, None], FOOTPRINT_POINTS, axis=1)
        flown = [Route.joined(pair) for pair in zip(self._tracks, tracks, strict=True)]
        for sensor, track in enumerate(flown):
            own = np.flatnonzero(known.sensors == sensor)
            now = np.flatnonzero((readings.sensors == sensor) & readings.usable)
            place = known.times[own].searchsorted(readings.times[now] - SHORTEST_GAP * lag, "right")
            now, before = now[place > 0], own[place[place > 0] - 1]
            if not len(now) or not len(track):
                continue
            kept = np.exp(
                -np.minimum((readings.times[now] - known.times[before]) / lag, LONGEST_GAP)
            )
            values[now] = (readings.values[now] - kept * known.values[before]) / (1 - kept)
            variances[now] = (noise_now[now] + kept**2 * noise_known[before]) / (1 - kept) ** 2
            # Places of equal weight: the quantiles of the exponential over the gap.
            shares = (np.arange(FOOTPRINT_POINTS) + 0.5) / FOOTPRINT_POINTS
            ago = -lag * np.log1p(-shares * (1 - kept[:, None]))
            footprints[now] = track.at(readings.times[now, None] - ago)
        oldest = known.times.max(initial=-math.inf) - LONGEST_GAP * lag
        self._recent = known[known.times >= oldest]
        self._tracks = [
            t.between(max(oldest, t.times[0]), t.times[-1]) if len(t) else t for t in flown
        ]
        centres = footprints.mean(axis=1)
        return Readings(readings.sensors, readings.times, centres, values, variances, footprints)
