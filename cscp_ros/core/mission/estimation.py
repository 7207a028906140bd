"""One mission's belief, and the checks on the readings that go into it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Mask
from cscp_ros.core.field.model import FieldModel, Update
from cscp_ros.core.mission.model_check import ModelCheck
from cscp_ros.core.mission.peers import MethodPeer
from cscp_ros.core.mission.record import SensorData
from cscp_ros.core.mission.sensor_health import SensorHealth
from cscp_ros.core.sensing.response import Compensator, Response

# A reading this many gates from its forecast is no feature of the field.
ABSURD = 5.0
# Readings within this share of the workspace's size ought to be alike.
NEARBY = 0.02


@dataclass(frozen=True, eq=False)
class EstimationSettings:
    """``size`` is the workspace's longer side [m], and ``gate`` is in standard deviations."""

    field: FieldModel[Any]
    size: float
    sensor_names: Sequence[str]
    response: Response
    in_flight: bool
    gate: float
    judge_sensors: bool


class Estimation:
    """Equal data give equal beliefs, so a report can follow a mission again from its readings."""

    def __init__(self, settings: EstimationSettings, method: MethodPeer) -> None:
        self._settings, self._method, response = settings, method, settings.response
        self._compensator = Compensator(response)
        self._health = SensorHealth(
            len(settings.sensor_names),
            response.noise,
            response.floor,
            NEARBY * settings.size,
            settings.in_flight,
        )
        self._rounds: list[SensorData] = []
        self._check = ModelCheck(settings.gate)
        self.belief: Any = settings.field.prior

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._check.warnings + self._health.warnings(self._settings.sensor_names)

    @property
    def excluded(self) -> tuple[int, ...]:
        return tuple(sorted(self._health.faults))

    async def take(self, data: SensorData) -> Mask:
        """Take in a round. Returns which of its readings were set aside."""
        raw, before = data.readings, self.belief
        self._rounds.append(replace(data, readings=self._compensator.apply(raw, data.tracks)))
        distrusted = self._health.distrusted(raw)
        update = await self._update(self._rounds[-1])
        innovations, gate = update.innovations.copy(), self._settings.gate
        if distrusted.any():  # Tried on the side, to see whether the sensor has recovered.
            suspect = self._rounds[-1].readings[distrusted]
            trial = self._settings.field.update(before, suspect, data.time, data.index, gate)
            innovations[distrusted] = trial.innovations
        sizes = np.nan_to_num(np.abs(innovations))
        if self._settings.judge_sensors and self._health.observe(
            raw, sizes > gate, sizes > ABSURD * gate
        ):
            # What the sensor has told so far has bent the belief, and made the others look wild.
            self.belief, self._check = self._settings.field.prior, ModelCheck(gate)
            for each in self._rounds:
                update = await self._update(each)
            distrusted = self._health.distrusted(raw)
        return update.gated | (distrusted & raw.usable)

    async def _update(self, data: SensorData) -> Update:
        values = np.where(self._health.distrusted(data.readings), math.nan, data.readings.values)
        data = replace(data, readings=replace(data.readings, values=values))
        update = await self._method.update(self.belief, data, self._check.gate)
        self.belief = update.belief
        self._check.observe(update, data.readings.sensors)
        return update
