"""Pieces a result together from a mission's messages, live or from a bag."""

from dataclasses import replace
from itertools import count, takewhile
from typing import Any

import numpy as np

from cscp_ros.core.mission.record import Round, Verdict
from cscp_ros.formats import decoding
from cscp_ros.formats.result import Result
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.scoring import score
from cscp_ros.simulation.truth import LoggedTruth, ModelTruth, Truth


class MissionLog:
    """The messages may come in any order, and more than once."""

    def __init__(self) -> None:
        self.info: Any = None
        self.rounds: dict[int, Round] = {}
        self.truths: dict[int, Truth] = {}
        self.verdict: Verdict | None = None
        self.last_round = 0

    def add(self, kind: str, message: Any) -> None:
        """``kind`` is the name of the message's type."""
        if kind == "MissionInfo":
            self.info = message
        elif kind == "Round":
            self.rounds[message.round] = decoding.round_record(message)
        elif kind == "GroundTruth":
            self.truths[message.round] = truth_in(message)
        elif verdict := decoding.verdict(message):
            self.verdict, self.last_round = verdict, message.round

    @property
    def history(self) -> list[Round]:
        """From round 0 up to the first that is missing."""
        return [self.rounds[index] for index in takewhile(self.rounds.__contains__, count())]

    def result(self, setup: Setup, verdict: Verdict) -> Result:
        """Marked against the truth, if one came for each round."""
        history = self.history
        result = Result(
            setup.scenario, setup.obstacles, verdict.status, verdict.message, (*history,)
        )
        truths = [self.truths[each.index] for each in history if each.index in self.truths]
        if not history or len(truths) < len(history):
            return result
        marks = score(setup.terrain, history, truths)
        if setup.scenario.actor.moving:
            marks = replace(marks, exposure=_exposure(setup, result, truths))
        return replace(result, score=marks)


def truth_in(message: Any) -> Truth:
    if len(message.state):
        return ModelTruth(np.array(message.state))
    return LoggedTruth(decoding.points(message.stations), np.array(message.values))


def _exposure(setup: Setup, result: Result, truths: list[Truth]) -> float:
    """Messages hold the truth once a round, so each round's moves are charged at its end."""
    met = [
        truth.at(setup.terrain, each.driven)
        for truth, each in zip(truths, result.history, strict=True)
        if len(each.driven)
    ]
    threats = np.concatenate([[], *met])
    return float(np.linalg.norm(np.diff(result.path, axis=0), axis=1)[: len(threats)] @ threats)
