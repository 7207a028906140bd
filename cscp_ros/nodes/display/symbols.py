"""How each thing on the map looks, and the legend that says so. They are the report's looks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.routes.route import Route
from cscp_ros.nodes.display.markers import Canvas
from cscp_ros.views import palette
from cscp_ros.views.palette import ALARM, FENCE, INK, PAPER, RIVAL, ROUTE, SENSOR, TRACK, WALL, rgb

MOST_DASHES = 300


@dataclass(frozen=True)
class Line:
    """A ``halo`` is a white edge. Dashes are ``dash`` long."""

    label: str
    colour: str
    width: float
    level: int
    halo: bool = False
    dash: float = 0.0

    def draw(self, canvas: Canvas, group: str, lines: Sequence[Floats], opacity: float = 1) -> None:
        pieces = (self._pieces(line, canvas.stage.line) for line in lines if len(line) > 1)
        ends = np.concatenate([np.empty((0, 2, 2)), *pieces])
        if self.halo:
            canvas.strokes(group, ends, self.width + 0.16, PAPER, self.level - 1)
        canvas.strokes(group, ends, self.width, self.colour, self.level, opacity)

    def _pieces(self, line: Floats, unit: float) -> Floats:
        if not self.dash:
            return np.stack([line[:-1], line[1:]], axis=1)
        way = Route.at_speed(line, 0.0, unit)
        dash = max(self.dash, way.duration / MOST_DASHES / 2)
        # From the far end, so that dashes hold still while a vehicle eats up the near one.
        ends = np.arange(way.duration, 0, -2 * dash)
        return way.at(np.column_stack([ends, ends - dash]))


@dataclass(frozen=True)
class Mark:
    """A regular polygon with an edge. With ``notch`` below 1, every second corner is drawn in."""

    label: str
    colour: str
    edge: str
    size: float
    level: int
    corners: int = 14
    turn: float = 0.0
    notch: float = 1.0
    rim: float = 0.14

    def draw(
        self, canvas: Canvas, group: str, places: Floats, colours: Floats | None = None
    ) -> None:
        """``colours`` (n, 3) replaces its own."""
        places, radius = places.reshape(-1, 1, 2), self.size * canvas.stage.line / 2
        known = np.isfinite(places).all(axis=(1, 2))
        inner = (1 - self.rim / self.size * 2) * radius
        fill = rgb(self.colour) if colours is None else colours[known]
        for reach, colour, level in ((radius, rgb(self.edge), -1), (inner, fill, 0)):
            canvas.triangles(
                group, places[known] + reach * self._shape(), colour, self.level + level
            )

    def _shape(self) -> Floats:
        index = np.arange(self.corners)
        angles = 2 * np.pi * (index + self.turn) / self.corners
        outline = np.column_stack([np.sin(angles), np.cos(angles)])
        outline[1::2] *= self.notch
        hub = outline[0] if self.notch == 1 else np.zeros(2)
        sides = range(1, self.corners - 1) if self.notch == 1 else range(self.corners)
        return np.array(
            [[hub, outline[i], outline[(i + 1) % self.corners]] for i in sides]
        ).reshape(-1, 2)


LINES = {
    "route": Line("route", ROUTE, 0.26, 7, halo=True),
    "rivals": Line("rivals", RIVAL, 0.11, 2),
    "trails": Line("track", TRACK, 0.08, 3),
    "next legs": Line("next leg", INK, 0.09, 5, dash=0.25),
    "driven": Line("driven", INK, 0.26, 8),
    "fence": Line("fence", FENCE, 0.12, 2, dash=0.5),
    "keep-out": Line("keep-out", FENCE, 0.12, 2),
}
MARKS = {
    "start": Mark("start", ROUTE, PAPER, 1.25, 9, corners=4, turn=0.5),
    "goal": Mark("goal", ROUTE, PAPER, 1.8, 9, corners=10, notch=0.45, rim=0.2),
    "waits": Mark("wait", PAPER, ROUTE, 0.95, 11, rim=0.22),
    "readings": Mark("reading", "#feb24c", TRACK, 0.42, 5, corners=6, rim=0.06),
    "sensors": Mark("sensor", SENSOR, INK, 0.95, 13, rim=0.11),
    "sensors out": Mark("sensor out", PAPER, ALARM, 0.95, 13, rim=0.2),
    "next sites": Mark("next site", INK, INK, 0.95, 9, corners=8, turn=1, notch=0.25, rim=0),
    "actor": Mark("robot", INK, PAPER, 1.35, 11, corners=4),
    "obstacles": Mark("obstacle", WALL, WALL, 1.1, 1, corners=4, turn=0.5, rim=0),
}


def draw_legend(canvas: Canvas, groups: Collection[str]) -> None:
    """A row of the symbols of ``groups``, each over its name."""
    symbols: list[tuple[str, Line | Mark]] = [*LINES.items(), *MARKS.items()]
    shown = [each for group, each in symbols if group in groups]
    step, stage = min(4.0, 34 / max(len(shown), 1)), canvas.stage
    for index, symbol in enumerate(shown):
        x = step * (index - (len(shown) - 1) / 2)
        if isinstance(symbol, Line):
            ends = np.array([stage.below(x + side, 3.9) for side in (-0.9, 0.9)])
            opacity = palette.rival_opacity(1) if symbol is LINES["rivals"] else 1
            symbol.draw(canvas, "legend", [ends], opacity)
        else:
            symbol.draw(canvas, "legend", stage.below(x, 3.9))
        canvas.text("legend", stage.below(x, 4.9), symbol.label, min(0.8, 0.24 * step))
