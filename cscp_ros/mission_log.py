"""Pieces a result together from a mission's messages, live or from a bag."""

from itertools import count, takewhile
from typing import Any

import numpy as np

from cscp_ros.core.errors import InputError, MissionError
from cscp_ros.core.mission.record import Round, Verdict
from cscp_ros.formats import decoding
from cscp_ros.formats.result import Result
from cscp_ros.simulation.truth import ModelTruth, Truth
from cscp_ros.simulation.world import RecordedWorld, World
from cscp_ros.worlds import SimulatedSetup

KINDS = ("MissionInfo", "Round", "TimedRound", "GroundTruth", "TrueField", "MissionStatus")


class MissionLog:
    """The messages may come in any order, and more than once."""

    def __init__(self) -> None:
        self.info: Any = None
        self.verdict: Verdict | None = None
        self.last_round = 0
        self._rounds: dict[str, dict[int, Any]] = {"Round": {}, "TimedRound": {}}
        self._truths: dict[int, Truth] = {}

    def add(self, kind: str, message: Any) -> None:
        """``kind`` is the name of the message's type, one of ``KINDS``."""
        if kind == "MissionInfo":
            self.info = message
        elif kind in self._rounds:
            self._rounds[kind][message.round] = message
        elif kind != "MissionStatus":
            self._truths[message.round] = decoding.truth(message)
        elif verdict := decoding.verdict(message):
            self.verdict, self.last_round = verdict, message.round

    @property
    def has_rounds(self) -> bool:
        return any(self._rounds.values())

    def round(self, setup: SimulatedSetup, index: int) -> Round | None:
        """A format 2 mission sends each round in both forms, of which only one is whole."""
        if setup.scenario.format == 1:
            message = self._rounds["Round"].get(index)
            return message and decoding.round_record(message, setup.speed)
        message = self._rounds["TimedRound"].get(index)
        return message and decoding.timed_round(message)

    def history(self, setup: SimulatedSetup) -> list[Round]:
        """From round 0 up to the first that is missing."""
        return list(filter(None, takewhile(bool, (self.round(setup, index) for index in count()))))

    def result(self, setup: SimulatedSetup, verdict: Verdict) -> Result:
        """Marked against the truth, if one came for each round."""
        history = self.history(setup)
        truths = [self._truths[each.index] for each in history if each.index in self._truths]
        if not history or len(truths) < len(history):
            return Result.of(setup, verdict, history)
        recorded = RecordedWorld(setup.field, [each.time for each in history], truths)
        return Result.of(setup, verdict, history, _whole_world(setup, recorded, history[-1].time))


def _whole_world(setup: SimulatedSetup, recorded: RecordedWorld, time: float) -> World:
    """Messages hold the truth once a round. The scenario gives it whole, if it still can."""
    keys = setup.scenario.simulation
    if not (setup.scenario.actor.moving or keys.raster or keys.plume):
        return recorded
    try:
        now, then = (_numbers(world.truth(time)) for world in (setup.world, recorded))
    except (InputError, MissionError, ModuleNotFoundError):
        return recorded
    return setup.world if now.shape == then.shape and np.allclose(now, then) else recorded


def _numbers(truth: Truth) -> Any:
    return truth.state if isinstance(truth, ModelTruth) else truth.values
