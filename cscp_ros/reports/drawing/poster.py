"""A whole mission on one sheet: the estimate, with smaller maps and charts."""

from dataclasses import replace

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from cscp_ros.core.mission.progress import learned_in_words
from cscp_ros.reports.drawing.charts import Charts, progress_of
from cscp_ros.reports.drawing.maps import MapView
from cscp_ros.reports.drawing.style import ALARM, LOOKS, MUTED, shortened
from cscp_ros.reports.replay import Frame, Replay
from cscp_ros.reports.wording import caption, outcome, status_of

# In inches. The layout is fixed, so that nothing shifts between the frames of an animation.
WIDTH, LEFT, RIGHT, GAP = 10.0, 0.7, 0.25, 0.25
HEADER, MAP_TITLE, LEGEND, CHART, CHART_TITLE, CHART_FOOT = 0.62, 0.36, 0.62, 1.15, 0.45, 0.48
GUTTER, SMALL_MARKS = 0.6, 0.55
INNER = WIDTH - LEFT - RIGHT


class Poster:
    """``show`` turns it to a frame. With ``still``, the legend is for the last frame alone."""

    def __init__(self, replay: Replay, still: bool) -> None:
        self._replay = replay
        self.views: list[MapView] = []
        self._curtains: list[Rectangle] = []
        left, right, bottom, top = replay.bounds
        aspect = min(max((top - bottom) / (right - left), 0.3), 1.0)
        if replay.in_flight and replay.result.history and aspect > 0.75 and not still:
            base, height = self._lay_out_wide(aspect)
        else:
            base, height = self._lay_out_tall(aspect)

        handles = self.views[0].legend_handles(replay.frames[-1:] if still else replay.frames)
        strip = self._axes(LEFT, base - LEGEND, INNER, LEGEND - 0.25)
        spacing = {"columnspacing": 1.4, "handletextpad": 0.5, "markerscale": 0.8}
        strip.legend(handles=handles, loc="center", ncols=len(handles), **spacing)
        strip.set_axis_off()

        header = self._axes(LEFT, base + height + MAP_TITLE, INNER, HEADER)
        header.set_axis_off()
        header.text(0, 0.36, shortened(replay.result.scenario.name, 16), size=14, weight="bold")
        self._caption = header.text(1, 0.36, "", size=10, ha="right")
        self._remark = header.text(1, 0.02, "", size=8, ha="right")

    def show(self, frame: Frame) -> None:
        result, record = self._replay.result, frame.record
        is_last = frame is self._replay.frames[-1]
        for view in self.views:
            view.show(frame)
        text = caption(result.scenario, record)
        if not result.history:
            text = outcome(result).removesuffix(".")
        elif is_last:
            text += f"  ·  {status_of(result)}"
        self._caption.set(text=text, color="black" if is_last else MUTED)
        remark = f"Learned: {learned_in_words(record.learned)}" if record.learned else ""
        if record.warnings:
            remark = f"Warning: {'; '.join(record.warnings)}"
        self._remark.set(text=shortened(remark, 150), color=ALARM if record.warnings else MUTED)
        for curtain in self._curtains:
            margin = 0.02 * progress_of(result, result.history[-1])
            curtain.set(x=progress_of(result, record) + margin, visible=not is_last)

    def show_time(self, frame: Frame, time: float) -> None:
        """Lets the caption's clock run on from ``frame``."""
        record = replace(frame.record, time=float(round(time)))
        self._caption.set_text(caption(self._replay.result.scenario, record))

    @property
    def moving_artists(self) -> list[Artist]:
        """Those that may change between two rounds, lowest first."""
        on_maps = (artist for view in self.views for artist in view.moving_artists)
        return [*on_maps, self._caption, self._remark]

    def _lay_out_tall(self, aspect: float) -> tuple[float, float]:
        """The charts go below the maps. Returns the main map's lower edge and its height."""
        replay = self._replay
        beside = self._layers("truth", "uncertainty", "error", "information")
        beside = beside[: 4 if aspect > 0.75 else 2]
        columns = len(beside) // 2
        height = (aspect * (INNER - columns * GAP) + columns * MAP_TITLE / 2) / (1 + columns / 2)
        base = LEGEND + (CHART_FOOT + CHART + CHART_TITLE if replay.result.history else 0)
        self.figure = Figure((WIDTH, round(base + height + MAP_TITLE + HEADER, 1)))
        self._map("estimate", LEFT, base, height / aspect, height, 1.0)
        small = (height - MAP_TITLE) / 2
        for index, name in enumerate(beside):
            x = LEFT + height / aspect + GAP + index // 2 * (small / aspect + GAP)
            y = base + (1 - index % 2) * (small + MAP_TITLE)
            self._map(name, x, y, small / aspect, small, SMALL_MARKS)
        if replay.result.history:
            charts, width = Charts(replay.result), (INNER - 2 * GUTTER) / 3
            for index, name in enumerate(list(charts.available)[:3]):
                self._chart(charts, name, LEFT + index * (width + GUTTER), CHART_FOOT, width, CHART)
        return base, height

    def _lay_out_wide(self, aspect: float) -> tuple[float, float]:
        """For watching a survey: beside the main map, two small ones over one chart."""
        width, base = 4.5, LEGEND + 0.1
        height, x = aspect * width, LEFT + width + GAP
        small = (INNER - width - 2 * GAP) / 2
        self.figure = Figure((WIDTH, round(base + height + MAP_TITLE + HEADER, 1)))
        self._map("estimate", LEFT, base, width, height, 1.0)
        y = base + height - aspect * small
        for index, name in enumerate(self._layers("truth", "uncertainty", "information")[:2]):
            self._map(name, x + index * (small + GAP), y, small, aspect * small, SMALL_MARKS)
        charts, x, foot = Charts(self._replay.result), x + 0.45, base + 0.2
        name = "regret" if "regret" in charts.available else "cost"
        self._chart(charts, name, x, foot, WIDTH - RIGHT - x, y - foot - CHART_TITLE - 0.15)
        return base, height

    def _layers(self, *names: str) -> list[str]:
        return [name for name in names if name in self._replay.scales]

    def _map(
        self, layer: str, x: float, y: float, width: float, height: float, size: float
    ) -> None:
        view = MapView(self._axes(x, y, width, height), self._replay, layer, size)
        view.axes.set_anchor("N")
        if self.views:
            view.axes.set(xticks=[], yticks=[])
        self.views.append(view)
        baseline, bar = y + height + 0.09, min(0.2 * width, 1.2) if width > 2.4 else 0.3
        inches = self.figure.dpi_scale_trans
        title = LOOKS[layer].title
        if self._replay.scales[layer].logarithmic and width > 3.5:
            title += ", log scale"
        self.figure.text(x, baseline, title, size=8 + 2 * size, weight="bold", transform=inches)
        view.add_scale(self._axes(x + width - bar - 0.36, baseline, bar, 0.09))

    def _chart(self, charts: Charts, name: str, *box: float) -> None:
        """With a curtain that veils the rounds still to come."""
        axes = self._axes(*box)
        charts.draw(name, axes)
        curtain = Rectangle((0, 0), 2 * axes.get_xlim()[1], 1, fc="white", alpha=0.85)
        curtain.set(transform=axes.get_xaxis_transform(), zorder=2.4)
        axes.add_artist(curtain)
        self._curtains.append(curtain)

    def _axes(self, x: float, y: float, width: float, height: float) -> Axes:
        across, up = self.figure.get_size_inches()
        return self.figure.add_axes((x / across, y / up, width / across, height / up))
