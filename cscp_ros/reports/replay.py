"""A finished mission, round by round, as it is drawn. NumPy only."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.mission.record import Round
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.formats.result import Result
from cscp_ros.in_process import beliefs
from cscp_ros.scenario.setup import Setup
from cscp_ros.views.layers import Layers, Maps, relative_to_best
from cscp_ros.views.survey import Survey

# Learning is dear, so a longer mission's readings are taken in this many batches.
MOST_LEARNING_STEPS = 30


@dataclass(frozen=True, eq=False)
class Frame:
    """One round. ``maps`` holds the layers that the mission has, by their names in ``Layers``.

    ``driven`` leads from the start to the actor. ``tracks`` and ``readings`` are the ``Survey``'s.
    """

    record: Round
    maps: Maps
    driven: Floats
    tracks: tuple[Route, ...]
    readings: Readings


class Replay:
    """At most ``most_frames`` rounds of a mission, the first and the last among them."""

    def __init__(self, result: Result, most_frames: int) -> None:
        self.result, self.setup = result, Setup(result.scenario, result.obstacles)
        self._layers, self._survey = Layers(self.setup), Survey(self.setup)
        self.in_flight, self.outline = self._survey.in_flight, self._survey.outline
        self._history = result.history or (_before_any_plan(self.setup),)
        self.frames = list(self._frames(most_frames))
        self.scales = self._layers.scales([frame.maps for frame in self.frames])

        # The maps have a sample on each edge, so their pixels overhang it by half.
        grid, half = self._layers.grid, self._layers.grid.spacing / 2
        xs, ys = grid.xs[[0, -1]].tolist(), grid.ys[[0, -1]].tolist()
        self.bounds = self._layers.bounds
        self.extent = (xs[0] - half, xs[1] + half, ys[0] - half, ys[1] + half)
        ends = np.array([result.scenario.actor.start, result.scenario.actor.goal])
        self.start, self.goal = result.path[[0, -1]] if result.history else ends

    def _frames(self, most: int) -> Iterator[Frame]:
        history, score, survey = self._history, self.result.score, self._survey
        is_learned = self.result.scenario.field.basis is None
        ends = spread_over(len(history), MOST_LEARNING_STEPS if is_learned else len(history))
        batches = [history[a:b] for a, b in pairwise([0, *(ends + 1)])]
        wanted, driven = set(spread_over(len(ends), most)), [history[0].plan.route.points[:1]]
        for step, belief in enumerate(beliefs(self.setup, map(_as_one, batches))):
            for record in batches[step]:
                driven.append(record.driven.points)
                survey.add(record)
            if step in wanted:
                truth = score.truths[ends[step]] if score else None
                maps = self._layers.maps(belief, record.plan, truth)
                maps["information"] = relative_to_best(maps["information"])
                yield Frame(record, maps, np.vstack(driven), survey.tracks, survey.readings)


def _as_one(rounds: Sequence[Round]) -> Round:
    if len(rounds) == 1:
        return rounds[0]
    readings = Readings.joined(each.readings for each in rounds)
    tracks = map(Route.joined, zip(*(each.tracks for each in rounds), strict=True))
    return replace(rounds[-1], readings=readings, tracks=tuple(tracks))


def spread_over(count: int, most: int) -> Indices:
    """Up to ``most`` indices below ``count``, denser at first, where a mission changes most."""
    if count <= most:
        return np.arange(count)
    steps = np.arange(most)
    return steps + np.round((count - most) * (steps / max(most - 1, 1)) ** 3).astype(int)


def _before_any_plan(setup: Setup) -> Round:
    """Stands in for round 0 of a mission that ended before it, so that the prior can be shown."""
    plan = Plan(Route.at_speed(setup.scenario.actor.start, 0.0, setup.speed), 0.0, 0.0, 0.0)
    nowhere = (Route.empty(),) * setup.scenario.sensors.count
    return Round(0, 0.0, Readings.none(), nowhere, plan, np.zeros(0, dtype=bool))
