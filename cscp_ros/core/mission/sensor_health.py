"""Judges each sensor against the others, so that one bad sensor does not spoil a mission."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats, Mask, distances
from cscp_ros.core.sensing.readings import Noise, Readings

# A sensor is suspected of being stuck after this many equal readings, over this many seconds.
EQUAL_AT_SITES, EQUAL_IN_FLIGHT, EQUAL_SEC = 3, 8, 5.0
# It is wild if most of its readings were in this many of the last few rounds, and no other's.
WILD_ROUNDS, MEMORY_ROUNDS = 2, 5
# It is taken back after this many rounds in a row that fit.
GOOD_ROUNDS = 3
# Two readings disagree beyond this many deviations of noise. For a sensor of unstated noise, and
# between places that are only near, they may differ by these shares of the value too.
DEVIATIONS, USUAL_FRACTION, NEARBY_FRACTION = 4.0, 0.1, 0.6
NEARBY_SEC, FEWEST_NEIGHBOURS = 60.0, 3
MOST_REMEMBERED = 500


@dataclass(frozen=True)
class Fault:
    """None of the sensor's readings from ``since`` until ``until`` is to be used."""

    sensor: int
    symptom: str
    since: float
    until: float = np.inf


class SensorHealth:
    """Follows one mission. Readings within ``nearby`` metres ought to be alike."""

    def __init__(
        self, count: int, noise: Noise, floor: float, nearby: float, in_flight: bool
    ) -> None:
        self._noise = noise if noise.is_known else Noise(fraction=USUAL_FRACTION)
        self._floor, self._nearby, self._in_flight = floor, nearby, in_flight
        self._heard = [Readings.none()] * count
        # For each round, the last wild reading of each sensor that was mostly wild in it.
        self._wild: deque[dict[int, Readings]] = deque(maxlen=MEMORY_ROUNDS)
        self._good_rounds = [0] * count
        self._past: list[Fault] = []
        self.faults: dict[int, Fault] = {}

    def distrusted(self, readings: Readings) -> Mask:
        """Which of the readings, of any round, came from a sensor while it was faulty."""
        marked = np.zeros(len(readings), dtype=bool)
        for fault in (*self._past, *self.faults.values()):
            during = (fault.since <= readings.times) & (readings.times <= fault.until)
            marked |= during & (readings.sensors == fault.sensor)
        return marked

    def observe(self, readings: Readings, wild: Mask, is_absurd: Mask) -> bool:
        """Whether a sensor has now been found faulty.

        ``wild`` marks the readings beyond the gate, and ``is_absurd`` those far beyond it.
        """
        self._wild.append({})
        for sensor in np.unique(readings.sensors[readings.usable]).tolist():
            own = (readings.sensors == sensor) & readings.usable
            self._heard[sensor] = Readings.joined([self._heard[sensor], readings[own]])[
                -MOST_REMEMBERED:
            ]
            if wild[own].mean() > 0.5:
                self._wild[-1][sensor] = readings[own & wild]
            if sensor in self.faults:
                self._reconsider(sensor, fits=sensor not in self._wild[-1])
        before = len(self.faults)
        for sensor in set(range(len(self._heard))) - self.faults.keys():
            absurd = bool(is_absurd[readings.sensors == sensor].any())
            if fault := self._stuck(sensor) or self._alone_in_being_wild(sensor, absurd):
                self.faults[sensor], self._good_rounds[sensor] = fault, 0
        return len(self.faults) > before

    def warnings(self, names: Sequence[str]) -> tuple[str, ...]:
        return tuple(
            f"{names[sensor]} is set aside as faulty: {fault.symptom} since {fault.since:.4g} s, "
            "unlike the others"
            for sensor, fault in sorted(self.faults.items())
        )

    def _reconsider(self, sensor: int, fits: bool) -> None:
        heard = self._heard[sensor]
        moves = len(heard) > 1 and heard.values[-1] != heard.values[-2]
        self._good_rounds[sensor] = (self._good_rounds[sensor] + 1) * (fits and moves)
        if self._good_rounds[sensor] >= GOOD_ROUNDS:
            fault = self.faults.pop(sensor)
            self._past.append(Fault(sensor, fault.symptom, fault.since, float(heard.times.max())))
            for wild in self._wild:
                wild.pop(sensor, None)

    def _stuck(self, sensor: int) -> Fault | None:
        """Clean air reads a steady zero too, so the others must also contradict the value."""
        heard = self._heard[sensor]
        changes = np.flatnonzero(heard.values != heard.values[-1:])
        run = heard[changes[-1] + 1 :] if len(changes) else heard
        enough = EQUAL_IN_FLIGHT if self._in_flight else EQUAL_AT_SITES
        if len(run) < enough:
            return None
        has_moved = np.ptp(run.points, axis=0).max() > self._nearby
        is_brief = self._in_flight and np.ptp(run.times) < EQUAL_SEC
        if is_brief or not (has_moved or any(sensor in wild for wild in self._wild)):
            return None
        value, others = (
            float(run.values[0]),
            Readings.joined(self._heard[i] for i in self._others(sensor)),
        )
        meanwhile = others.values[others.times >= run.times.min()]
        is_unheard_of = len(meanwhile) >= EQUAL_AT_SITES and not (others.values == value).any()
        # A coarse sensor may repeat itself by chance, but not for long where others vary.
        deviations = DEVIATIONS if len(run) < 2 * enough else 1.0
        if is_unheard_of and self._mostly_differ(meanwhile, value, deviations, 0.0):
            return Fault(sensor, f"stuck at {value:g}", float(run.times.min()))
        close = distances(others.points, run.points) <= self._nearby
        close &= np.abs(others.times[:, None] - run.times) <= NEARBY_SEC
        beside = others.values[close.any(axis=1)]
        if len(beside) >= FEWEST_NEIGHBOURS and self._mostly_differ(
            beside, value, DEVIATIONS, NEARBY_FRACTION
        ):
            return Fault(sensor, f"stuck at {value:g}", float(run.times.min()))
        return None

    def _alone_in_being_wild(self, sensor: int, is_absurd: bool) -> Fault | None:
        """Twice at one place may be a new puff there, unless the value is absurd."""
        own, others = [wild[sensor] for wild in self._wild if sensor in wild], self._others(sensor)
        if len(own) < WILD_ROUNDS or len(others) < 2:
            return None
        if any(other in wild for wild in self._wild for other in others):
            return None
        readings = Readings.joined(own)
        if not is_absurd and np.ptp(readings.points, axis=0).max() <= self._nearby:
            return None
        symptom = f"wild readings such as {readings.values[-1]:.4g}"
        return Fault(sensor, symptom, float(readings.times.min()))

    def _others(self, sensor: int) -> list[int]:
        sound = (i for i, heard in enumerate(self._heard) if len(heard) and i not in self.faults)
        return [each for each in sound if each != sensor]

    def _mostly_differ(
        self, values: Floats, value: float, deviations: float, fraction: float
    ) -> bool:
        level = np.fmax(np.abs(values), self._floor)
        allowed = deviations * np.sqrt(self._noise.at(level)) + fraction * level
        return bool(
            np.mean(np.abs(values - value) > allowed.clip(max=0.9 * level + abs(value))) > 0.5
        )
