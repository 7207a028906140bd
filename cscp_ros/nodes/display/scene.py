"""One mission, as the display knows it."""

from typing import Any

from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from cscp_ros.core.errors import InputError
from cscp_ros.core.mission.record import Round
from cscp_ros.formats import decoding
from cscp_ros.nodes import topics
from cscp_ros.nodes.display.fleet import Fleet
from cscp_ros.nodes.display.markers import Canvas, marker_array
from cscp_ros.nodes.display.progress import Progress
from cscp_ros.nodes.display.scenery import draw_scenery
from cscp_ros.nodes.display.shading import Shading
from cscp_ros.nodes.display.stage import Stage
from cscp_ros.nodes.display.symbols import LINES, MARKS, draw_legend
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.truth import Truth
from cscp_ros.views.palette import RAMPS
from cscp_ros.views.survey import Survey

MOST_READINGS = 500


class Scene:
    """Its pictures come in three kinds: for the mission, for each round, and for each moment."""

    def __init__(self, info: Any) -> None:
        self.mission, self.setup = info.mission, Setup(*decoding.scenario_and_map(info))
        self.scenario = scenario = self.setup.scenario
        self.stage, self._survey = Stage.of(scenario.workspace), Survey(self.setup)
        self.progress, self.fleet = Progress(scenario, self._survey), Fleet(scenario, self._survey)
        self.belief = self.setup.field.prior
        self.truth: Truth | None = None
        self._shading = Shading(self.setup)
        self._scenery, self._surveyed = Canvas(self.stage), Canvas(self.stage)
        self._plan: Canvas | None = None
        draw_scenery(self._scenery, self.setup)

    @property
    def round(self) -> int:
        """The latest that has come."""
        return self.progress.record.index if self.progress.record else 0

    def add(self, record: Round) -> None:
        if len(record.tracks) != len(self.fleet.sensors):
            raise InputError(f"round {record.index} is of {len(record.tracks)} sensors")
        for part in (self._survey, self.progress, self.fleet):
            part.add(record)
        self._plan = None

    def scenery(self) -> MarkerArray:
        return marker_array([self._scenery])

    def round_pictures(self, header: Header) -> dict[topics.Topic, Any]:
        record, layers = self.progress.record, Canvas(self.stage)
        self._shading.update(self.belief, record.plan if record else None, self.truth)
        self._shading.draw(layers)
        self._surveyed = Canvas(self.stage)
        self._draw_survey(self._surveyed)
        return {
            topics.LAYER_MARKERS: marker_array([layers]),
            topics.SURVEY_MARKERS: marker_array([self._surveyed]),
            **{topics.LAYERS[name]: grid for name, grid in self._shading.grids(header).items()},
        }

    def moment(self) -> MarkerArray:
        if self._plan is None:
            self._plan = Canvas(self.stage)
            self.progress.draw_plan(self._plan)
        canvas = Canvas(self.stage)
        self.fleet.draw(canvas, has_orders=not self.progress.verdict)
        self.progress.draw_actor(canvas)
        self.progress.draw_status(canvas)
        groups = {"start", "goal", *self.fleet.symbols, *canvas.groups - {"sensors"}}
        draw_legend(
            canvas, groups | self._scenery.groups | self._plan.groups | self._surveyed.groups
        )
        return marker_array([self._plan, canvas])

    def _draw_survey(self, canvas: Canvas) -> None:
        survey = self._survey
        if survey.in_flight:
            LINES["trails"].draw(
                canvas, "trails", [survey.outline(t.points) for t in survey.tracks]
            )
        readings = survey.readings[-MOST_READINGS:]
        colours = RAMPS["estimate"].at(self._shading.scales["estimate"].shares(readings.values))
        MARKS["readings"].draw(canvas, "readings", readings.points, colours)
