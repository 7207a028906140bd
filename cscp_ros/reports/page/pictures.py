"""The report's fixed pictures, which show without JavaScript."""

import io
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from cscp_ros.formats.result import Result
from cscp_ros.reports.drawing.charts import Charts
from cscp_ros.reports.drawing.maps import MapView
from cscp_ros.reports.drawing.style import LOOKS, label_logarithmic, to_png
from cscp_ros.reports.replay import Replay


@dataclass(frozen=True)
class Chart:
    """A round lies ``left + step * progress_of(it)`` of the way across the picture."""

    name: str
    title: str
    svg: bytes
    left: float
    step: float


def route_map(replay: Replay) -> bytes:
    left, right, bottom, top = replay.bounds
    height = float(np.clip(8.3 * (top - bottom) / (right - left), 1.5, 4.8))
    figure = Figure((10, height + 0.9), layout="compressed")
    view = MapView(figure.subplots(), replay, "estimate")
    view.show(replay.frames[-1])
    bar = figure.colorbar(view.image, label=LOOKS["estimate"].title, pad=0.02, aspect=6 * height)
    if replay.scales["estimate"].logarithmic:
        label_logarithmic(bar.ax.yaxis)
    handles = view.legend_handles(replay.frames[-1:])
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), markerscale=0.8)
    return to_png(figure, dpi=160)


def charts(result: Result) -> list[Chart]:
    if not result.history:
        return []
    source, drawn = Charts(result), []
    for name in source.available:
        figure = Figure((3.8, 2.5) if len(source.available) == 3 else (5.4, 2.5), layout="tight")
        axes, svg = figure.subplots(), io.BytesIO()
        source.draw(name, axes)
        figure.savefig(svg, format="svg", metadata={"Date": None})
        box, (low, high) = axes.get_position(), axes.get_xlim()
        step = float(box.width / (high - low))
        left = float(box.x0 - low * step)
        drawn.append(Chart(name, axes.get_title("left"), svg.getvalue(), left, step))
    return drawn
