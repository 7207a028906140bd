"""The kinds of figure that studies draw."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator, PercentFormatter

from cscp_ros.core.arrays import Floats
from cscp_ros.reports.drawing.maps import MapView
from cscp_ros.reports.drawing.style import ALARM, INK, LOOKS, label_logarithmic, shortened
from cscp_ros.reports.replay import Frame, Replay
from cscp_ros.studies.arms import Batch
from cscp_ros.studies.colours import colours

WIDTH = 10
DASHES = ("-", "--", ":", "-.")
CURVES = (
    "Lines are medians and bands span the quartiles; a mission that has ended keeps its last value."
)
BOXES = "Boxes span the quartiles, whiskers the 5th to the 95th percentile."
TITLES = {
    "expected_cost": "Cost of the route",
    "cost_variance": "Variance of the cost",
    "sensor_travel": "Sensor travel so far",
    "regret_bound": "Regret bound",
}


def panels(count: int, height: float = 3.0, rows: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure((WIDTH, height), layout=ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.09))
    return figure, list(figure.subplots(rows, count // rows, squeeze=False).ravel())


def draw_curves(axes: Axes, batches: Mapping[str, Batch], name: str, title: str = "") -> None:
    """One line for each batch; a variance or a bound gets a log scale and its threshold."""
    hues = colours(batches)
    for index, (label, batch) in enumerate(batches.items()):
        dashes = DASHES[hues[:index].count(hues[index]) % len(DASHES)]
        draw_band(axes, batch.curves(name), hues[index], shortened(label, 40), dashes)
    axes.set(title=title or TITLES[name], xlabel="round")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.grid(axis="y")
    if not axes.lines:
        return
    if name in ("cost_variance", "regret_bound") and axes.dataLim.ymax > 0:
        key = name.removesuffix("_bound")
        for threshold in {getattr(b.arm.setup.scenario.stop, key) for b in batches.values()}:
            if threshold:
                axes.axhline(threshold, color=ALARM, linewidth=1, linestyle="--")
        axes.set_yscale("log")
        label_logarithmic(axes.yaxis)
    if name == "regret_bound":
        axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
    axes.legend(handlelength=2.4)


def draw_band(
    axes: Axes, curves: Sequence[Sequence[float]], colour: str, label: str, dashes: str = "-"
) -> None:
    if not curves:
        return
    length = int(np.ceil(np.quantile([len(curve) for curve in curves], 0.75)))
    held = [np.pad(curve, (0, max(length - len(curve), 0)), "edge")[:length] for curve in curves]
    # A bound that is not yet known ranks above any that is.
    quartiles = np.quantile(np.nan_to_num(held, nan=1e300), [0.25, 0.5, 0.75], axis=0)
    low, middle, high = np.where(quartiles < 1e200, quartiles, np.nan)
    axes.fill_between(range(length), low, high, facecolor=colour, alpha=0.16)
    axes.plot(middle, color=colour, label=label, linestyle=dashes, marker="o" * (length == 1))


def draw_boxes(
    axes: Axes,
    samples: Mapping[str, Floats],
    hues: Sequence[str],
    title: str,
    percent: bool = False,
) -> None:
    """A level box for each sample, the first on top."""
    for row, (values, colour) in enumerate(zip(samples.values(), hues, strict=True)):
        if len(values):
            least, low, middle, high, most = np.quantile(values, [0.05, 0.25, 0.5, 0.75, 0.95])
            axes.plot([least, most], [row, row], color=colour, linewidth=1.2)
            axes.barh(row, high - low, 0.5, low, color=colour, alpha=0.55)
            axes.plot([middle, middle], [row - 0.25, row + 0.25], color=INK)
    axes.use_sticky_edges = False
    axes.set_yticks(range(len(samples)), [shortened(label, 40) for label in samples], color=INK)
    axes.set(title=title, ylim=(len(samples) - 0.4, -0.6))
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if percent:
        axes.xaxis.set_major_formatter(PercentFormatter(1))


def draw_map(axes: Axes, replay: Replay, frame: Frame, layer: str, title: str) -> MapView:
    view = MapView(axes, replay, layer, size=0.75)
    view.show(frame)
    axes.set(title=title, xticks=[], yticks=[])
    return view


def snapshots(replay: Replay, rounds: Sequence[int], layers: Sequence[str]) -> Figure:
    """A row for each layer, and a column for each of ``rounds`` and for the last."""
    *earlier, last = replay.frames
    frames = [frame for frame in earlier if frame.record.index in rounds] + [last]
    figure, axes = panels(len(frames) * len(layers), 2.4 * len(layers) + 0.3, len(layers))
    for index, layer in enumerate(layers):
        row = axes[index * len(frames) : (index + 1) * len(frames)]
        for each, frame in zip(row, frames, strict=True):
            title = "" if index else f"Round {frame.record.index}"
            view = draw_map(each, replay, frame, layer, title)
        figure.colorbar(view.image, ax=row, label=LOOKS[layer].title, shrink=0.85, pad=0.02)
    handles = view.legend_handles(frames)
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    return figure
