"""What moves in a mission: the routes, the sensors, the actor and the status line."""

import textwrap
from collections import deque

import numpy as np

from cscp_ros.core.arrays import Floats, no_points
from cscp_ros.core.mission.record import Round, Verdict
from cscp_ros.nodes.display.markers import WHITE, Canvas, Colour
from cscp_ros.nodes.display.stage import Stage
from cscp_ros.scenario.keys import Scenario

TRAIL_ROUNDS = 4
CHARACTERS_IN_A_LINE = 80
# None is blue or red, as the layers are.
SENSOR_COLOURS = [(1, 0.9, 0.1), (0.2, 1, 1), (0.6, 1, 0.2), (1, 0.65, 0.3), (1, 0.75, 0.95)]
GREEN: Colour = (0.1, 1, 0.4, 1)
AMBER: Colour = (1, 0.75, 0.1, 1)


class Progress:
    """The latest news of one mission."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.record: Round | None = None
        self.trails: deque[Floats] = deque(maxlen=TRAIL_ROUNDS)
        self.sensors: Floats = np.full((scenario.sensors.count, 2), np.nan)
        self.next_sites, self.actor, self.driven = no_points(), no_points(), no_points()
        self.state, self.notice = "idle", ""
        self.verdict: Verdict | None = None

    def add(self, record: Round) -> None:
        self.record, self.sensors = record, record.positions.copy()
        self.trails.append(record.positions)
        self.driven = np.vstack([self.driven, record.driven.points])

    def draw(self, canvas: Canvas, stage: Stage) -> None:
        actor = self._scenario.actor
        if self.record:
            for rival in self.record.plan.rivals:
                canvas.line("rivals", rival.route.points, 0.08, (1, 0.9, 0.6, 0.6), z=0.3)
            canvas.line("route", self.record.plan.route.points, 0.18, WHITE, z=0.4)
        canvas.line("driven", np.vstack([actor.start, self.driven]), 0.22, GREEN, z=0.4)
        for name, place in (("start", actor.start), ("goal", actor.goal)):
            canvas.dots("start and goal", np.array([place]), 0.8, WHITE, z=0.5)
            canvas.text("start and goal", (place[0], place[1] + 0.9 * stage.line), name, 0.7)
        canvas.dots("actor", self.actor, 1.0, GREEN, z=0.6)
        self._draw_sensors(canvas)
        self._draw_status(canvas, stage)

    def _draw_sensors(self, canvas: Canvas) -> None:
        for index, place in enumerate(self.sensors):
            red, green, blue = SENSOR_COLOURS[index % len(SENSOR_COLOURS)]
            trail = np.array([*(each[index] for each in self.trails), place])
            canvas.line("trails", trail, 0.07, (red, green, blue, 0.55), z=0.6)
            canvas.dots("sensors", place[None], 0.7, (red, green, blue, 1), z=0.8)
            if index < len(self.next_sites) and not self.verdict:
                arms = 0.4 * canvas.unit * np.array([[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]])
                cross = self.next_sites[index] + arms
                canvas.segments("next sites", cross, 0.12, (red, green, blue, 1), z=0.7)

    def _draw_status(self, canvas: Canvas, stage: Stage) -> None:
        parts = [str(self.verdict.status) if self.verdict else self.state]
        warnings = self.record.warnings if self.record else ()
        if self.record:
            plan = self.record.plan
            figures = [f"round {self.record.index}"]
            figures.append(f"cost {plan.expected_cost:.4g} ± {plan.cost_deviation:.2g}")
            if plan.regret_bound is not None:
                figures.append(f"regret ≤ {plan.regret_bound:.1%}")
            parts = figures + parts
        canvas.text("status", (stage.middle, stage.top + 3 * stage.line), "  |  ".join(parts), 0.95)
        worry = self.notice or " ".join(warnings)
        if detail := worry or (self.verdict.message if self.verdict else ""):
            short = textwrap.shorten(detail, CHARACTERS_IN_A_LINE, placeholder=" …")
            place = stage.middle, stage.top + 1.9 * stage.line
            canvas.text("status", place, short, 0.7, AMBER if worry else WHITE)
