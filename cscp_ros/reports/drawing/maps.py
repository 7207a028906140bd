"""One layer of a mission, with the walls, the route and the sensors on it."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.ticker import MaxNLocator

from cscp_ros.core.arrays import Floats
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.reports.drawing.style import LOOKS
from cscp_ros.reports.replay import Frame, Replay
from cscp_ros.views import palette
from cscp_ros.views.labels import sensor_troubles, waits_of
from cscp_ros.views.palette import ALARM, FENCE, INK, MUTED, RIVAL, ROUTE, SENSOR, TRACK, WALL
from cscp_ros.views.walls import walls

# Views that are no larger leave out the rivals, the labels, and what the sensors left behind.
SMALL = 0.6


class MapView:
    """``size`` scales the marks."""

    def __init__(self, axes: Axes, replay: Replay, layer: str, size: float = 1.0) -> None:
        self.axes, self._replay, self._layer, self._size = axes, replay, layer, size
        scale = replay.scales[layer]
        self.image = axes.imshow(
            replay.frames[-1].maps[layer],
            cmap=LOOKS[layer].colours,
            norm=(LogNorm if scale.logarithmic else Normalize)(scale.low, scale.high, clip=True),
            origin="lower",
            extent=replay.extent,
            interpolation="spline16",
            interpolation_stage="data",
        )
        self._draw_fixtures()
        self._rivals = LineCollection([], linewidths=1.4 * size, zorder=3, capstyle="round")
        self._tracks = LineCollection([], colors=TRACK, linewidths=0.9 * size, zorder=4)
        self._tracks.set(linestyle="-" if replay.in_flight else ":", label="tracks")
        axes.add_collection(self._rivals)
        axes.add_collection(self._tracks)
        self._readings = axes.scatter([], [], (3.8 * size) ** 2, ec=TRACK, lw=0.6 * size, zorder=4)
        halo = [withStroke(linewidth=4.8 * size, foreground="white")]
        self._driven, self._route = (
            axes.plot([], [], c=colour, lw=2.8 * size, path_effects=halo, label=label, zorder=5)[0]
            for colour, label in ((INK, "driven"), (ROUTE, "route"))
        )
        self._waits = self._marks(
            "o", 9, "white", label="wait", mec=ROUTE, mew=2.4 * size, zorder=8
        )
        self._labels: list[Annotation] = []
        self._ends = [
            self._marks("s", 8.5, ROUTE, label="start"),
            self._marks("*", 16, ROUTE, label="goal", zorder=7),
        ]
        for mark, point in zip(self._ends, (replay.start, replay.goal), strict=True):
            mark.set_data(*point[:, None])
        self._robot = self._marks("D", 8.5, INK, label="robot")
        self._sensors = self._marks("o", 10, SENSOR, label="sensors", mec=INK)
        self._faulty = self._marks("X", 10, ALARM, label="silent or faulty")
        for line in axes.lines:  # Marks on the workspace's edge overhang it.
            line.set(clip_on=False, in_layout=False)

    def show(self, frame: Frame) -> None:
        plan, scale = frame.record.plan, self._replay.scales[self._layer]
        values = frame.maps[self._layer]
        self.image.set_data(values.clip(min=scale.low / 2) if scale.logarithmic else values)
        self.show_route(plan.route.points)
        self._driven.set_data(*frame.driven.T)
        self._robot.set_data(*frame.driven[1:][-1:].T)
        self._show_waits(waits_of(plan.route))
        if self._size > SMALL:
            self._rivals.set_segments([rival.route.points for rival in plan.rivals])
            self._rivals.set_color(
                [to_rgba(RIVAL, palette.rival_opacity(rival.regret)) for rival in plan.rivals]
            )
        tracks = [track.points for track in frame.tracks]
        self.show_sensors(frame.record.positions, tracks, frame.readings, _faulty(frame))

    def show_route(self, points: Floats) -> None:
        self._route.set_data(*points.T)

    def show_sensors(
        self, positions: Floats, tracks: list[Floats], readings: Readings, faulty: list[bool]
    ) -> None:
        self._sensors.set_data(*positions[np.logical_not(faulty)].T)
        self._faulty.set_data(*positions[faulty].T)
        if self._size > SMALL:
            self._tracks.set_segments(tracks)
            self._readings.set_offsets(readings.points)
            shares = self._replay.scales["estimate"].shares(readings.values)
            self._readings.set_facecolor(LOOKS["estimate"].colours(shares).tolist())

    @property
    def moving_artists(self) -> list[Artist]:
        """The sensors with what they leave behind, and all that lies over that, lowest first."""
        routes = [self._driven, self._route, *self._ends, self._waits, self._robot]
        return [self._tracks, self._readings, *routes, self._sensors, self._faulty, *self._labels]

    def legend_handles(self, frames: list[Frame]) -> list[Artist]:
        """The marks that appear in any of ``frames``."""
        rivals = Line2D([], [], color=RIVAL, alpha=0.7, label="rival routes")
        tracks = Line2D([], [], color=TRACK, lw=0.9, label="tracks")
        tracks.set_linestyle("-" if self._replay.in_flight else ":")
        readings = Line2D([], [], ls="", marker="o", ms=5, mec=TRACK, mew=0.7, label="readings")
        readings.set_markerfacecolor(LOOKS["estimate"].colours(0.5))
        has_plan = bool(self._replay.result.history)
        has_driven = any(len(frame.driven) > 1 for frame in frames)
        shown: list[tuple[Artist, bool]] = [
            (self._route, has_plan),
            (self._waits, any(frame.record.plan.route.waits for frame in frames)),
            (rivals, any(frame.record.plan.rivals for frame in frames)),
            (self._sensors, has_plan),
            (tracks, any(len(track) > 1 for frame in frames for track in frame.tracks)),
            (readings, any(len(frame.readings) for frame in frames)),
            (self._robot, has_driven),
            (self._driven, has_driven),
            (self._faulty, any(any(_faulty(frame)) for frame in frames)),
        ]
        return [*self._ends, *(mark for mark, is_shown in shown if is_shown), *self._areas]

    def add_scale(self, bar: Axes) -> None:
        """A slim colour bar in ``bar``, labelled at its ends."""
        labels = self._replay.scales[self._layer].labels
        self.axes.figure.colorbar(self.image, cax=bar, orientation="horizontal", ticks=[])
        bar.minorticks_off()
        bar.spines["outline"].set_edgecolor("#c5cad3")
        for label, x, side in zip(labels, (-3, 3), (0, 1), strict=True):
            bar.annotate(
                label,
                (side, 0.45),
                (x, 0),
                xycoords="axes fraction",
                textcoords="offset points",
                ha="left" if side else "right",
                va="center",
                size=7.5,
                color=MUTED,
            )

    def _show_waits(self, waits: list[tuple[Floats, str]]) -> None:
        self._waits.set_data(*np.reshape([place for place, _ in waits], (-1, 2)).T)
        while self._labels:
            self._labels.pop().remove()
        left, right = self._replay.bounds[:2]
        for (x, y), words in waits if self._size > SMALL else ():
            side, alignment = (1, "left") if x < (left + right) / 2 else (-1, "right")
            label = self.axes.annotate(words, (x, y), (8 * side, 8), textcoords="offset points")
            label.set(color=ROUTE, weight="bold", ha=alignment, zorder=8, in_layout=False)
            label.set_path_effects([withStroke(linewidth=2.5, foreground="white")])
            self._labels.append(label)

    def _draw_fixtures(self) -> None:
        axes, replay, keys = self.axes, self._replay, self._replay.result.scenario.sensors
        if replay.result.obstacles:
            blocked, extent = walls(replay.result.obstacles, replay.bounds)
            colours = ListedColormap([to_rgba(WALL, 0), to_rgba(WALL)])
            axes.imshow(blocked, colours, vmin=0, vmax=1, origin="lower", extent=extent, zorder=2)
        style: dict[str, Any] = {"fill": False, "ec": FENCE, "lw": self._size, "zorder": 2}
        areas = [Polygon(each, hatch="//", label="keep-out", **style) for each in keys.keep_out]
        fences = [Polygon(keys.fence, ls="--", label="fence", **style)] if keys.fence else []
        self._areas = areas[:1] + fences
        for polygon in areas + fences:
            axes.add_patch(polygon)
        axes.set(xlim=replay.bounds[:2], ylim=replay.bounds[2:], autoscale_on=False)
        axes.spines[:].set_visible(True)
        sides = np.diff(replay.bounds)[::2]
        unit, metres = ("km", 1000) if sides.max() > 10_000 else ("m", 1)
        for axis, side in zip((axes.xaxis, axes.yaxis), sides, strict=True):
            bins = math.ceil(7 * side / sides.max())
            axis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 5, 10], min_n_ticks=1))
            axis.set_major_formatter(lambda at, _: f"{round(at / metres, 9) + 0.0:.9g} {unit}")

    def _marks(self, shape: str, size: float, colour: str, **more: Any) -> Line2D:
        options = {"mec": "white", "mew": 1.2 * self._size, "zorder": 6, **more}
        return self.axes.plot([], [], shape, ms=size * self._size, color=colour, **options)[0]


def _faulty(frame: Frame) -> list[bool]:
    return list(map(bool, sensor_troubles(frame.record)))
