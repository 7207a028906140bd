"""The result of a mission, and its JSON form."""

import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.mission.record import Round, Status, Verdict
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.formats.files import MEGABYTE, read_text, write_text
from cscp_ros.formats.result_parts import (
    map_from_dict,
    map_to_dict,
    readings_to_dicts,
    round_to_dict,
    rounds_from_dicts,
    truths_from_dicts,
    truths_to_dicts,
)
from cscp_ros.formats.scenario_file import recorded_scenario
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.rules import basis_count
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.scoring import Score, score
from cscp_ros.simulation.world import World

FORMAT = 2
MOST_BYTES = 512 * MEGABYTE
_DAMAGE = (
    ArithmeticError,
    AttributeError,
    IndexError,
    RecursionError,
    TypeError,
    ValueError,
    zlib.error,
)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """How a mission went. It needs no other file.

    Supported are ``to_dict``, ``save``, and the attributes named as the JSON's keys, but for
    ``history``, whose supported form is in ``to_dict()``.
    """

    scenario: Scenario
    obstacles: Obstacles | None
    status: Status
    message: str
    history: tuple[Round, ...]
    score: Score | None = None

    @staticmethod
    def of(
        setup: Setup, verdict: Verdict, history: Sequence[Round], world: World | None = None
    ) -> "Result":
        """Marked against the ``world``, if there is one."""
        marks = score(setup, world, history) if world and history else None
        ending = verdict.status, verdict.message
        return Result(setup.scenario, setup.obstacles, *ending, tuple(history), marks)

    @property
    def plan(self) -> Plan | None:
        """The last plan; ``None`` if the mission failed before round 0 was over."""
        return self.history[-1].plan if self.history else None

    @property
    def rounds(self) -> int:
        return self.history[-1].index if self.history else 0

    @property
    def measurements(self) -> int:
        return sum(int(each.readings.usable.sum()) for each in self.history)

    @property
    def warnings(self) -> list[str]:
        return list(self.history[-1].warnings) if self.history else []

    @property
    def route(self) -> Route:
        """For a moving actor: what it drove, then what is left."""
        if not self.history:
            return Route.empty()
        first, last = self.history[0].plan.route, self.history[-1].plan.route
        start = (first if self.scenario.actor.moving else last).rows()[:1]
        rows = np.vstack([start, *(each.driven.rows() for each in self.history), last.rows()[1:]])
        return Route(rows[:, 1:], rows[:, 0])

    @property
    def path(self) -> Floats:
        """The route's points, shape (points, 2)."""
        return self.route.points

    @property
    def times(self) -> Floats:
        """The mission time at each point of ``path``."""
        return self.route.times

    @property
    def tracks(self) -> list[Floats]:
        """For each sensor, where it went, as ``[time, x, y]`` rows."""
        sensors = range(self.scenario.sensors.count)
        return [Route.joined(each.tracks[i] for each in self.history).rows() for i in sensors]

    @property
    def readings(self) -> list[dict[str, Any]]:
        """Each with its ``sensor``, ``time``, ``x``, ``y``, ``value``, ``round`` and ``gated``."""
        return [reading for each in self.history for reading in readings_to_dicts(each)]

    @property
    def learned(self) -> dict[str, float]:
        """What a learned model found of the field."""
        return dict(self.history[-1].learned) if self.history else {}

    @property
    def travel_by_round(self) -> Floats:
        """The distance that all sensors together went in each round."""
        before, travel = [Route.empty()] * self.scenario.sensors.count, []
        for record in self.history:
            legs = zip(before, record.tracks, strict=True)
            travel.append(sum(Route.joined(pair).length - pair[0].length for pair in legs))
            before = list(record.tracks)
        return np.array(travel, dtype=float)

    @property
    def sensor_travel(self) -> float:
        return float(self.travel_by_round.sum())

    @property
    def expected_cost(self) -> float | None:
        return self.plan.expected_cost if self.plan else None

    @property
    def cost_variance(self) -> float | None:
        return self.plan.cost_variance if self.plan else None

    @property
    def variance_floor(self) -> float | None:
        return self.plan.variance_floor if self.plan else None

    @property
    def risk(self) -> float | None:
        return self.plan.risk if self.plan else None

    @property
    def regret_bound(self) -> float | None:
        return self.plan.regret_bound if self.plan else None

    @property
    def true_cost(self) -> float | None:
        return self.score.true_costs[-1] if self.score else None

    @property
    def optimal_cost(self) -> float | None:
        return self.score.optimal_cost if self.score else None

    @property
    def exposure(self) -> float | None:
        return self.score.exposure if self.score else None

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name!r}: {self.status} after {self.rounds} rounds>"

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types; see docs/results.md."""
        document: dict[str, Any] = {"format": self.scenario.format, "status": self.status.value}
        figures = ["message", "warnings", "rounds", "measurements", "expected_cost"]
        figures += ["cost_variance", "variance_floor", "risk", "regret_bound", "sensor_travel"]
        is_timed = self.scenario.format > 1
        history = [round_to_dict(each, is_timed) for each in self.history]
        if self.score:
            figures += ["true_cost", "optimal_cost", "exposure"]
            truths = truths_to_dicts(self.score.truths)
            for entry, truth, cost in zip(history, truths, self.score.true_costs, strict=True):
                entry.update(true_cost=cost, truth=truth)
        document.update({name: getattr(self, name) for name in figures})
        document.update(path=self.path.tolist(), scenario=self.scenario.to_dict(), history=history)
        if is_timed:
            document.update(times=self.times.tolist(), tracks=[t.tolist() for t in self.tracks])
            document.update(readings=self.readings, learned=self.learned)
        if self.obstacles:
            document["map"] = map_to_dict(self.obstacles)
        return document

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False) + "\n"

    def save(self, path: str | Path) -> None:
        write_text(Path(path), self.to_json())


def load_result(path: str | Path) -> Result:
    """Read what ``Result.save`` or ``cscp run --json`` wrote."""
    text = read_text(Path(path), MOST_BYTES)
    try:
        document = json.loads(text)
        if not isinstance(document, dict):
            raise InputError("it is not a JSON object")
        if document["format"] > FORMAT:
            raise InputError(f"format {document['format']} needs a newer cscp_ros")
        result = _result_from_dict(document)
        result.to_json()  # Every figure can be computed, and is finite.
        return result
    except json.JSONDecodeError as error:
        cause = f"not JSON, or cut off at line {error.lineno}" if text.strip() else "it is empty"
    except KeyError as error:
        cause = f"it lacks the key {error}"
    except _DAMAGE as error:
        cause = str(error)
    raise InputError(f"{path}: not a readable result: {cause}")


def _result_from_dict(document: dict[str, Any]) -> Result:
    entries = document["history"]
    obstacles = map_from_dict(document["map"]) if "map" in document else None
    scenario = recorded_scenario(document["scenario"], obstacles)
    history = rounds_from_dicts(entries, document.get("readings"), scenario)
    marks = None
    if "true_cost" in document:
        truths = truths_from_dicts([each["truth"] for each in entries], basis_count(scenario.field))
        costs = tuple(float(entry["true_cost"]) for entry in entries)
        exposure = None if document["exposure"] is None else float(document["exposure"])
        marks = Score(truths, costs, float(document["optimal_cost"]), exposure)
    status, message = Status(document["status"]), str(document["message"])
    return Result(scenario, obstacles, status, message, history, marks)
