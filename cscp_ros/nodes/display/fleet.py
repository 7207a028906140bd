"""The sensors between two rounds: where each is, where it is going, and its state."""

import math
from dataclasses import dataclass, field

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.flight_log import SensorReport, SensorState
from cscp_ros.core.mission.record import Round
from cscp_ros.core.routes.route import Route
from cscp_ros.nodes.display.markers import Canvas
from cscp_ros.nodes.display.symbols import LINES, MARKS
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.wording import sensor_names
from cscp_ros.views.labels import sensor_troubles
from cscp_ros.views.palette import ALARM, INK
from cscp_ros.views.survey import Survey

# A simulator reports a whole flight at once. It is played over the time between two reports.
LONGEST_GLIDE_SEC = 3.0
FIRST_GLIDE_SEC = 1.0
# Of a track that no round closes, as after a mission's end.
MOST_OPEN_POINTS = 2000


@dataclass
class Sensor:
    """``track`` is what it has reported since the last round. ``now`` is the display's clock."""

    name: str
    place: Floats = field(default_factory=lambda: np.full(2, np.nan))
    state: SensorState = SensorState.AVAILABLE
    trouble: str = ""
    track: Route = field(default_factory=Route.empty)
    leg: Route = field(default_factory=Route.empty)
    shown_time: float = 0.0
    heard_at: float = -math.inf
    # Two times of the display's clock, and the mission times to show at them.
    glide: tuple[list[float], list[float]] | None = None

    def extend(self, track: Route, now: float) -> None:
        known = self.track.times[-1] if len(self.track) else -math.inf
        rows = track.rows()[(track.times > known) & np.isfinite(track.rows()).all(axis=1)]
        if not len(rows):
            return
        rows = np.vstack([self.track.rows(), rows[rows[:, 0].argsort()]])[-MOST_OPEN_POINTS:]
        self.track, start = Route(rows[:, 1:], rows[:, 0]), max(self.shown_time, rows[0, 0])
        pause = now - self.heard_at if math.isfinite(self.heard_at) else FIRST_GLIDE_SEC
        seconds = min(pause, LONGEST_GLIDE_SEC, max(rows[-1, 0] - start, 0))
        self.glide, self.heard_at = ([now, now + seconds], [start, rows[-1, 0]]), now

    def move(self, now: float) -> None:
        if self.glide:
            self.shown_time = max(self.shown_time, float(np.interp(now, *self.glide)))
            self.place = self.track.at(self.shown_time)
            self.glide = self.glide if now < self.glide[0][1] else None

    def close_round(self, time: float, place: Floats) -> None:
        """A round is news only to a sensor whose reports have not gone past it."""
        self.shown_time = max(self.shown_time, time)
        if len(self.track) and self.track.times[-1] > time:
            self.track = self.track.between(time, self.track.times[-1])
        elif np.isfinite(place).all():
            self.place, self.glide = place, None
            self.track = Route.in_steps(place[None], time, 0.0)

    @property
    def status(self) -> str:
        return self.trouble if self.state is SensorState.AVAILABLE else self.state.name.lower()


class Fleet:
    def __init__(self, scenario: Scenario, survey: Survey) -> None:
        self.sensors = [Sensor(name) for name in sensor_names(scenario)]
        self._survey, self._are_named = survey, bool(scenario.sensors.vehicles)

    def hear(self, report: SensorReport, is_ours: bool, now: float) -> None:
        """The times in a report that is not of our mission mean nothing here."""
        if report.sensor < len(self.sensors):
            sensor = self.sensors[report.sensor]
            sensor.state = report.state
            if is_ours:
                sensor.extend(report.track, now)
            elif len(report.track):
                self.see(report.sensor, report.track.points[-1], now)

    def see(self, index: int, place: Floats, now: float) -> None:
        """A position with no time. It gives way to a track that is being played."""
        if index < len(self.sensors) and now > self.sensors[index].heard_at + FIRST_GLIDE_SEC:
            self.sensors[index].place = place

    def send(self, legs: list[Route]) -> None:
        for sensor, leg in zip(self.sensors, legs, strict=False):
            sensor.leg = leg if np.isfinite(leg.rows()).all() else Route.empty()

    def add(self, record: Round) -> None:
        for sensor, place, trouble in zip(
            self.sensors, record.positions, sensor_troubles(record), strict=False
        ):
            sensor.close_round(record.time, place)
            sensor.trouble = trouble

    def move(self, now: float) -> bool:
        """Whether any has moved."""
        moving = [sensor for sensor in self.sensors if sensor.glide]
        for sensor in moving:
            sensor.move(now)
        return bool(moving)

    def draw(self, canvas: Canvas, has_orders: bool) -> None:
        trails, legs, sites = [], [], []
        for sensor, earlier in zip(self.sensors, self._survey.tracks, strict=True):
            flown, leg = sensor.track.points[sensor.track.times <= sensor.shown_time], sensor.leg
            before = earlier.points[-1:] if self._survey.in_flight else earlier.points
            trails.append(self._survey.outline(np.vstack([before, flown, sensor.place])))
            if has_orders and len(leg) and sensor.state is SensorState.AVAILABLE:
                if self._survey.in_flight:
                    ahead = leg.points[leg.times > sensor.shown_time]
                    legs.append(self._survey.outline(np.vstack([sensor.place, ahead])))
                else:
                    sites.append(leg.points[-1])
            self._draw_sensor(canvas, sensor)
        LINES["trails"].draw(canvas, "trails", trails)
        LINES["next legs"].draw(canvas, "next legs", legs)
        MARKS["next sites"].draw(canvas, "next sites", np.array(sites))

    def _draw_sensor(self, canvas: Canvas, sensor: Sensor) -> None:
        MARKS["sensors out" if sensor.status else "sensors"].draw(canvas, "sensors", sensor.place)
        if np.isfinite(sensor.place).all() and (sensor.status or self._are_named):
            words = ": ".join(filter(None, (sensor.name, sensor.status)))
            place = sensor.place + np.array([0, canvas.stage.line])
            canvas.label("sensor labels", place, words, ALARM if sensor.status else INK)

    @property
    def symbols(self) -> set[str]:
        """The kinds of sensor on show."""
        located = (sensor for sensor in self.sensors if np.isfinite(sensor.place).all())
        return {"sensors out" if sensor.status else "sensors" for sensor in located}
