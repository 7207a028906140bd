"""A finished mission, round by round, as it is drawn. NumPy only."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.mission.record import Round
from cscp_ros.core.routes.plan import Plan, Rival
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.formats.result import Result
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.truth import Truth
from cscp_ros.views.layers import Layers

TRAIL_ROUNDS = 2
# No rival with less regret than this is drawn at full strength.
BOLD_REGRET = 0.3
# A colour scale spans these quantiles, so that a few extreme pixels do not flatten the rest.
ON_SCALE = (0.03, 0.999)
# Sites closer than this share of the workspace's width are one dot in any picture.
SAME_SITE = 1 / 200


@dataclass(frozen=True, eq=False)
class Frame:
    """One round. ``maps`` holds the layers that the mission has, by their names in ``Layers``.

    ``driven`` leads from the start to the actor; ``trails`` (rounds, sensors, 2) ends at the
    sensors; ``visited`` holds the sites of all readings so far.
    """

    record: Round
    maps: dict[str, Floats]
    driven: Floats
    trails: Floats
    visited: Floats


class Replay:
    """At most ``most_frames`` rounds of a mission, the first and the last among them."""

    def __init__(self, result: Result, most_frames: int) -> None:
        self.result, self.setup = result, Setup(result.scenario, result.obstacles)
        self._layers = Layers(self.setup)
        self._history = result.history or (_before_any_plan(self.setup),)
        self.frames = list(self._frames(set(spread_over(len(self._history), most_frames))))
        self.scales = self._scales()

        # The maps have a sample on each edge, so their pixels overhang it by half.
        grid, half = self._layers.grid, self._layers.grid.spacing / 2
        xs, ys = grid.xs[[0, -1]].tolist(), grid.ys[[0, -1]].tolist()
        self.bounds = (xs[0], xs[1], ys[0], ys[1])
        self.extent = (xs[0] - half, xs[1] + half, ys[0] - half, ys[1] + half)
        ends = np.array([result.scenario.actor.start, result.scenario.actor.goal])
        self.start, self.goal = result.path[[0, -1]] if result.history else ends
        regrets = [rival.regret for record in result.history for rival in record.plan.rivals]
        self._boldest = max([BOLD_REGRET, *regrets])

    def strength(self, rival: Rival) -> float:
        """From 0 to 1: how boldly to draw a rival, so that they fade as the mission goes on."""
        return float(np.sqrt(max(rival.regret, 0) / self._boldest))

    def _frames(self, wanted: set[int]) -> Iterator[Frame]:
        history, score = self._history, self.result.score
        driven, visited = [history[0].plan.route.points[:1]], dict[bytes, Floats]()
        cell = SAME_SITE * np.ptp(self._layers.grid.xs)
        for index, belief in enumerate(beliefs(self.setup, history)):
            record = history[index]
            driven.extend(record.driven.points[:, None])
            for site in record.readings.points[record.readings.usable]:
                visited.setdefault(np.round(site / cell).tobytes(), site)
            if index in wanted:
                recent = history[max(index - TRAIL_ROUNDS, 0) : index + 1]
                yield Frame(
                    record,
                    self._maps(belief, record.plan, score.truths[index] if score else None),
                    np.vstack(driven),
                    np.array([each.positions for each in recent]),
                    np.array(list(visited.values())).reshape(-1, 2),
                )

    def _maps(self, belief: Any, plan: Plan, truth: Truth | None) -> dict[str, Floats]:
        layers = self._layers
        maps = {"estimate": layers.estimate(belief), "uncertainty": layers.uncertainty(belief)}
        if truth is not None:
            maps["truth"] = layers.truth(truth)
            maps["error"] = np.abs(maps["estimate"] - maps["truth"])
        # Its nats span orders of magnitude in a mission; where it peaks is what matters.
        information = np.zeros_like(maps["estimate"])
        if len(plan.route) > 1:
            information = layers.information(belief, plan)
        return {**maps, "information": information / max(information.max(), 1e-300)}

    def _scales(self) -> dict[str, tuple[float, float]]:
        """One range for each layer. Unlike a live display, a replay can see what is coming."""

        def span(name: str) -> tuple[float, float]:
            ends = np.array([np.quantile(frame.maps[name], ON_SCALE) for frame in self.frames])
            return float(ends.min()), float(ends.max())

        names, least = self.frames[0].maps, 1e-3 * self.setup.field.floor
        low, high = span("truth" if "truth" in names else "estimate")
        if high - low < least:
            high = low + max(2 * span("uncertainty")[1], least)
        fixed = {"estimate": (low, high), "truth": (low, high), "information": (0.0, 1.0)}
        return {name: fixed.get(name) or (0.0, max(span(name)[1], least)) for name in names}


def beliefs(setup: Setup, history: tuple[Round, ...]) -> Iterator[Any]:
    """The belief after each round, from the readings that the mission took in."""
    belief = setup.field.prior
    for record in history:
        taken = record.readings[~record.gated]
        belief = setup.field.update(belief, taken, record.time, record.index).belief
        yield belief


def spread_over(count: int, most: int) -> Indices:
    """Up to ``most`` indices below ``count``, denser at first, where a mission changes most."""
    if count <= most:
        return np.arange(count)
    steps = np.arange(most)
    return steps + np.round((count - most) * (steps / max(most - 1, 1)) ** 3).astype(int)


def _before_any_plan(setup: Setup) -> Round:
    """Stands in for round 0 of a mission that ended before it, so that the prior can be shown."""
    start = Route.at_speed(setup.scenario.actor.start, 0.0, setup.speed)
    return Round(0, 0.0, Readings.none(), (), Plan(start, 0.0, 0.0, 0.0), np.zeros(0, dtype=bool))
