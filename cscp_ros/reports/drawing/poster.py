"""A whole mission on one sheet: the estimate, smaller maps beside it, and charts below."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from cscp_ros.reports.drawing.charts import Charts
from cscp_ros.reports.drawing.maps import MapView
from cscp_ros.reports.drawing.style import ALARM, LOOKS, MUTED, shortened
from cscp_ros.reports.replay import Frame, Replay
from cscp_ros.reports.wording import ENDINGS, caption

# In inches. The layout is fixed, so that nothing shifts between the frames of an animation.
WIDTH, LEFT, RIGHT, GAP = 10.0, 0.7, 0.25, 0.25
HEADER, MAP_TITLE, LEGEND, CHART, CHART_TITLE, CHART_FOOT = 0.55, 0.36, 0.62, 1.15, 0.45, 0.48


class Poster:
    """``show`` turns it to a frame. With ``still``, the legend is for the last frame alone."""

    def __init__(self, replay: Replay, still: bool) -> None:
        self._replay, result = replay, replay.result
        left, right, bottom, top = replay.bounds
        aspect = min(max((top - bottom) / (right - left), 0.3), 1.0)
        beside = ["truth", "uncertainty", "error", "information"]
        beside = [name for name in beside if name in replay.scales][: 4 if aspect > 0.75 else 2]
        columns = len(beside) // 2
        room = WIDTH - LEFT - RIGHT - columns * GAP
        height = (aspect * room + columns * MAP_TITLE / 2) / (1 + columns / 2)
        base = LEGEND + (CHART_FOOT + CHART + CHART_TITLE if result.history else 0)
        self.figure = Figure((WIDTH, round(base + height + MAP_TITLE + HEADER, 1)))

        self.views = [self._map("estimate", LEFT, base, height / aspect, height, 1.0)]
        small = (height - MAP_TITLE) / 2
        for index, name in enumerate(beside):
            x = LEFT + height / aspect + GAP + index // 2 * (small / aspect + GAP)
            y = base + (1 - index % 2) * (small + MAP_TITLE)
            self.views.append(self._map(name, x, y, small / aspect, small, 0.55))
            self.views[-1].axes.set(xticks=[], yticks=[])
        handles = self.views[0].legend_handles(replay.frames[-1:] if still else replay.frames)
        strip = self._axes(LEFT, base - LEGEND, WIDTH - LEFT - RIGHT, LEGEND - 0.25)
        strip.legend(handles=handles, loc="center", ncols=len(handles), markerscale=0.8)
        strip.set_axis_off()

        self._curtains = self._charts() if result.history else []
        header = self._axes(LEFT, base + height + MAP_TITLE, WIDTH - LEFT - RIGHT, HEADER)
        header.set_axis_off()
        header.text(0, 0.25, shortened(result.scenario.name, 24), size=14, weight="bold")
        self._caption = header.text(1, 0.25, "", size=10, ha="right")
        self._warning = header.text(1, -0.05, "", size=8, ha="right", color=ALARM)

    def show(self, frame: Frame) -> None:
        result, is_last = self._replay.result, frame is self._replay.frames[-1]
        for view in self.views:
            view.show(frame)
        text = caption(frame.record)
        if not result.history:
            text = f"The mission {ENDINGS[result.status]} before a route was planned"
        elif is_last:
            text += f"  ·  {result.status}"
        self._caption.set(text=text, color="black" if is_last else MUTED)
        doubt = "The readings contradict the model: do not trust these figures"
        self._warning.set_text(doubt if frame.record.warnings else "")
        for curtain in self._curtains:
            curtain.set(x=frame.record.index + 0.012 * result.rounds, visible=not is_last)

    def _map(
        self, layer: str, x: float, y: float, width: float, height: float, size: float
    ) -> MapView:
        view = MapView(self._axes(x, y, width, height), self._replay, layer, size)
        view.axes.set_anchor("N")
        baseline, bar = y + height + 0.09, min(0.2 * width, 1.2) if width > 2.4 else 0.3
        inches = self.figure.dpi_scale_trans
        title = LOOKS[layer].title
        self.figure.text(x, baseline, title, size=8 + 2 * size, weight="bold", transform=inches)
        view.add_scale(self._axes(x + width - bar - 0.3, baseline, bar, 0.09))
        return view

    def _charts(self) -> list[Rectangle]:
        """Three charts, each with a curtain that veils the rounds still to come."""
        charts, curtains, gutter = Charts(self._replay.result), [], 0.6
        width = (WIDTH - LEFT - RIGHT - 2 * gutter) / 3
        for index, name in enumerate(list(charts.available)[:3]):
            axes = self._axes(LEFT + index * (width + gutter), CHART_FOOT, width, CHART)
            charts.draw(name, axes)
            curtain = Rectangle((0, 0), 2 * self._replay.result.rounds, 1, fc="white", alpha=0.8)
            curtain.set(transform=axes.get_xaxis_transform(), zorder=2.4)
            axes.add_artist(curtain)
            curtains.append(curtain)
        return curtains

    def _axes(self, x: float, y: float, width: float, height: float) -> Axes:
        across, up = self.figure.get_size_inches()
        return self.figure.add_axes((x / across, y / up, width / across, height / up))
