"""How a mission stands: its routes, its actor and its status lines."""

import textwrap

import numpy as np

from cscp_ros.core.arrays import Floats, no_points
from cscp_ros.core.mission.progress import learned_in_words, rounded
from cscp_ros.core.mission.record import Round, Verdict
from cscp_ros.nodes.display.markers import Canvas
from cscp_ros.nodes.display.symbols import LINES, MARKS
from cscp_ros.scenario.keys import Scenario
from cscp_ros.views.labels import plan_in_figures, waits_of
from cscp_ros.views.palette import ALARM, INK, MUTED, ROUTE, rival_opacity
from cscp_ros.views.survey import Survey

CHARACTERS_IN_A_LINE = 105
MOST_DRIVEN_POINTS = 2000


class Progress:
    """The latest news of one mission."""

    def __init__(self, scenario: Scenario, survey: Survey) -> None:
        self._scenario, self._outline = scenario, survey.outline
        self.record: Round | None = None
        self.verdict: Verdict | None = None
        self.state, self.notice, self.drive_status = "idle", "", ""
        self._driven, self._is_actor_seen = no_points(), False

    def add(self, record: Round) -> None:
        self.record = record
        if len(record.driven) and not self._is_actor_seen:
            before = self._driven if len(self._driven) else self._scenario.actor.start
            self._driven = np.vstack([before, record.driven.points])

    def see_actor(self, place: Floats, least_step: float) -> None:
        """Its trail gains a point whenever it has gone ``least_step`` metres."""
        trail = self._driven
        if len(trail) > 1 and np.linalg.norm(trail[-1] - trail[-2]) < least_step:
            trail = trail[:-1]
        self._driven, self._is_actor_seen = np.vstack([trail, place])[-MOST_DRIVEN_POINTS:], True

    def draw_plan(self, canvas: Canvas) -> None:
        actor = self._scenario.actor
        for end, given in (("start", actor.start), ("goal", actor.goal)):
            MARKS[end].draw(canvas, "start and goal", np.array(given, dtype=float))
        if not self.record:
            return
        plan = self.record.plan
        for rival in plan.rivals:
            line = self._outline(rival.route.points)
            LINES["rivals"].draw(canvas, "rivals", [line], rival_opacity(rival.regret))
        LINES["route"].draw(canvas, "route", [self._outline(plan.route.points)])
        for place, words in waits_of(plan.route):
            MARKS["waits"].draw(canvas, "waits", place)
            canvas.label("wait labels", place - (0, canvas.stage.line), words, ROUTE)

    def draw_actor(self, canvas: Canvas) -> None:
        if not len(self._driven):
            return
        if np.ptp(self._driven, axis=0).max() > canvas.stage.line / 2:
            LINES["driven"].draw(canvas, "driven", [self._outline(self._driven)])
        MARKS["actor"].draw(canvas, "actor", self._driven[-1])

    def draw_status(self, canvas: Canvas) -> None:
        record, stage = self.record, canvas.stage
        parts = [str(self.verdict.status) if self.verdict else self.state]
        if record:
            flown = f"{rounded(record.time, 4)} s flown"
            progress = flown if self._scenario.sensors.rate else f"round {record.index}"
            parts = [progress, *plan_in_figures(self._scenario, record.plan), *parts]
        headline = "  |  ".join(parts)
        canvas.text("status", stage.above(0, 3.1), headline, min(1.1, 78 / len(headline)))

        details = [(self.notice or "; ".join(record.warnings if record else ()), ALARM)]
        if self.drive_status not in ("", "idle"):
            is_well = self.drive_status in ("driving", "arrived")
            details.append((f"robot: {self.drive_status}", INK if is_well else ALARM))
        if self.verdict:
            details.append((self.verdict.message, MUTED))
        if record and record.learned:
            details.append((f"learned: {learned_in_words(record.learned)}", MUTED))
        for row, (words, colour) in enumerate([each for each in details if each[0]][:2]):
            short = textwrap.shorten(words, CHARACTERS_IN_A_LINE, placeholder=" …")
            canvas.text("status", stage.above(0, 1.9 - 0.95 * row), short, colour=colour)
