"""One layer of a mission, with the walls, the route and the sensors on it."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.reports.drawing.style import (
    ALARM,
    INK,
    LOOKS,
    MUTED,
    RIVAL,
    ROUTE,
    SENSOR,
    WALL,
)
from cscp_ros.reports.replay import Frame, Replay

MOST_WALL_PIXELS = 1200
Extent = tuple[float, float, float, float]


class MapView:
    """``size`` scales the marks; the smallest views leave out the rivals and the trails."""

    def __init__(self, axes: Axes, replay: Replay, layer: str, size: float = 1.0) -> None:
        self.axes, self._replay, self._layer, self._size = axes, replay, layer, size
        low, high = replay.scales[layer]
        self.image = axes.imshow(
            replay.frames[-1].maps[layer],
            cmap=LOOKS[layer].colours,
            vmin=low,
            vmax=high,
            origin="lower",
            extent=replay.extent,
            interpolation="bilinear",
            interpolation_stage="data",
        )
        self._draw_fixtures()
        halo = [withStroke(linewidth=4.6 * size, foreground="white")]
        self._rivals = LineCollection([], linewidths=1.8 * size, zorder=3, capstyle="round")
        self._trails = LineCollection([], colors=INK, linewidths=0.8, linestyles=":", zorder=4)
        axes.add_collection(self._rivals)
        axes.add_collection(self._trails)
        self._visited = self._marks("o", 3, INK, label="sites read", mew=0, alpha=0.6, zorder=4)
        self._driven, self._route = (
            axes.plot([], [], c=colour, lw=2.6 * size, path_effects=halo, label=label, zorder=5)[0]
            for colour, label in ((INK, "driven"), (ROUTE, "route"))
        )
        self._ends = [
            self._marks("s", 8.5, ROUTE, label="start"),
            self._marks("*", 16, ROUTE, label="goal", zorder=7),
        ]
        for mark, point in zip(self._ends, (replay.start, replay.goal), strict=True):
            mark.set_data(*point[:, None])
        self._robot = self._marks("D", 8.5, INK, label="robot")
        self._sensors = self._marks("o", 10, SENSOR, label="sensors", mec=INK)
        self._faulty = self._marks("X", 10, ALARM, label="silent or wild")
        for line in axes.lines:  # Marks on the workspace's edge overhang it.
            line.set(clip_on=False, in_layout=False)

    def show(self, frame: Frame) -> None:
        plan, positions = frame.record.plan, frame.record.positions
        self.image.set_data(frame.maps[self._layer])
        self._route.set_data(*plan.route.points.T)
        self._driven.set_data(*frame.driven.T)
        self._robot.set_data(*frame.driven[1:][-1:].T)
        self._visited.set_data(*frame.visited.T)
        faulty = faulty_sensors(frame)
        self._sensors.set_data(*positions[~faulty].T)
        self._faulty.set_data(*positions[faulty].T)
        if self._size > 0.6:
            self._rivals.set_segments([rival.route.points for rival in plan.rivals])
            self._rivals.set_color([to_rgba(RIVAL, self._replay.strength(r)) for r in plan.rivals])
            self._trails.set_segments(list(frame.trails[-2:].swapaxes(0, 1)))

    def show_sensors_between(self, origins: Floats, positions: Floats) -> None:
        self._sensors.set_data(*positions.T)
        self._faulty.set_data([], [])
        if self._size > 0.6:
            self._trails.set_segments(list(np.stack([origins, positions], axis=1)))

    @property
    def sensor_artists(self) -> list[Artist]:
        return [self._trails, self._sensors, self._faulty]

    def legend_handles(self, frames: list[Frame]) -> list[Artist]:
        """The marks that appear in any of ``frames``."""
        handles: list[Artist] = [*self._ends]
        if self._replay.result.history:
            handles += [self._route, self._sensors, self._visited]
        if any(frame.record.plan.rivals for frame in frames):
            handles.insert(3, Line2D([], [], color=RIVAL, alpha=0.7, label="rival routes"))
        if any(len(frame.driven) > 1 for frame in frames):
            handles += [self._robot, self._driven]
        if any(faulty_sensors(frame).any() for frame in frames):
            handles.append(self._faulty)
        return handles

    def add_scale(self, bar: Axes) -> None:
        """A slim colour bar in ``bar``, labelled at its ends."""
        ends = self._replay.scales[self._layer]
        self.axes.figure.colorbar(self.image, cax=bar, orientation="horizontal", ticks=[])
        bar.spines["outline"].set_edgecolor("#c5cad3")
        for label, x, side in zip(scale_labels(self._layer, ends), (-3, 3), (0, 1), strict=True):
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

    def _draw_fixtures(self) -> None:
        axes, replay = self.axes, self._replay
        if replay.result.obstacles:
            blocked, extent = walls(replay.result.obstacles, replay.bounds)
            colours = ListedColormap([to_rgba(WALL, 0), to_rgba(WALL)])
            axes.imshow(blocked, colours, vmin=0, vmax=1, origin="lower", extent=extent, zorder=2)
        for corners in replay.result.scenario.sensors.keep_out:
            axes.add_patch(Polygon(corners, fill=False, hatch="//", ec=MUTED, lw=0.8, zorder=2))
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


def faulty_sensors(frame: Frame) -> Mask:
    """The sensors whose reading of this round never came, or was set aside."""
    record = frame.record
    faulty = ~record.answered & (record.index > 0)
    return faulty | np.isin(range(len(faulty)), record.gated_sensors)


def scale_labels(layer: str, ends: tuple[float, float]) -> list[str]:
    if layer == "information":
        return ["0", "best"]
    decimals = max(1 - math.floor(math.log10(ends[1] - ends[0])), 0)
    return [f"{round(end, decimals) + 0.0:g}" for end in ends]


def walls(obstacles: Obstacles, within: Extent) -> tuple[Mask, Extent]:
    """The part of a map that shows, coarsened so that no thin wall vanishes, and its extent."""
    origin, cell = np.array(obstacles.origin), obstacles.resolution
    size = np.array(obstacles.blocked.shape[::-1])
    first = np.floor((within[::2] - origin) / cell).clip(0, size - 1).astype(int)
    beyond = np.ceil((within[1::2] - origin) / cell).clip(first + 1, size).astype(int)
    blocked = obstacles.blocked[first[1] : beyond[1], first[0] : beyond[0]]
    stride = math.ceil(max(blocked.shape) / MOST_WALL_PIXELS)
    for axis in (0, 1):
        blocked = np.logical_or.reduceat(blocked, range(0, blocked.shape[axis], stride), axis)
    left, bottom = (origin + cell * first).tolist()
    height, width = (cell * stride * pixels for pixels in blocked.shape)
    return blocked, (left, left + width, bottom, bottom + height)
