"""A mission's figures against its rounds, or against the time flown."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.progress import rounded
from cscp_ros.core.mission.record import Round
from cscp_ros.formats.result import Result
from cscp_ros.reports.drawing.style import label_logarithmic
from cscp_ros.reports.replay import spread_over
from cscp_ros.views.palette import ALARM, INK, MUTED, ROUTE, SENSOR

MOST_POINTS = 1500
# Past these ratios of the largest figure to the least, an axis is logarithmic.
WIDE_COSTS, WIDE_BOUNDS = 4, 20
# On a logarithmic axis a smaller bound is drawn as this [%].
LEAST_BOUND = 0.1


def progress_of(result: Result, record: Round) -> float:
    """Where a round lies along the charts."""
    return record.time if result.scenario.sensors.rate else record.index


class Charts:
    """The charts that a mission has figures for, in ``available``. It needs at least round 0."""

    def __init__(self, result: Result) -> None:
        self._result = result
        self._shown = spread_over(len(result.history), MOST_POINTS)
        self._records = [result.history[index] for index in self._shown]
        self._along = np.array([progress_of(result, record) for record in self._records])
        self._marker = "o" if len(self._records) <= 30 else ""
        self.available: dict[str, Callable[[Axes], None]] = {
            "cost": self._cost,
            "variance": self._variance,
            "regret": self._regret,
            "travel": self._travel,
        }
        if np.isfinite(self._figure("regret_bound")).sum() < 2:
            del self.available["regret"]
        elif result.scenario.sensors.rate and result.scenario.stop.cost_variance is None:
            del self.available["variance"]  # The cost's band tells it.

    def draw(self, name: str, axes: Axes) -> None:
        result = self._result
        axes.yaxis.set_major_formatter(lambda value, _: rounded(value))
        self.available[name](axes)
        warned = [progress_of(result, record) for record in result.history if record.warnings]
        if warned and name != "travel":
            label = "warning" if name != "cost" else ""
            axes.axvspan(warned[0], warned[-1], color=ALARM, alpha=0.1, label=label)
        last = self._along[-1] or 1
        xlabel = "time flown [s]" if result.scenario.sensors.rate else "round"
        axes.set(xlabel=xlabel, xlim=(-0.03 * last, 1.03 * last))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(axis="y")
        axes.set_title(axes.get_title("left"), pad=19)  # The legend goes between.
        if axes.get_yscale() == "log":
            label_logarithmic(axes.yaxis, "%" if name == "regret" else "")
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc=(0, 1.02), ncols=3, borderpad=0, columnspacing=1, handletextpad=0.4)

    def _cost(self, axes: Axes) -> None:
        moving, score = self._result.scenario.actor.moving, self._result.score
        axes.set_title("Cost still ahead" if moving else "Cost of the route")
        mean, deviation = self._figure("expected_cost"), self._figure("cost_deviation")
        if len(mean) == 1:
            axes.errorbar(self._along, mean, deviation, color=ROUTE, capsize=4)
        axes.fill_between(self._along, mean - deviation, mean + deviation, fc=ROUTE, alpha=0.16)
        self._line(axes, mean, ROUTE, "expected ± deviation")
        costs = mean
        if score:
            true = np.array(score.true_costs)[self._shown]
            self._line(axes, true, INK, "true", "--")
            costs = np.append(mean, true)
        if not moving and 0 < WIDE_COSTS * costs.min() < costs.max():
            axes.set_yscale("log")
            axes.set_ylim(0.7 * costs.min(), 1.3 * costs.max())

    def _variance(self, axes: Axes) -> None:
        axes.set_title("Variance of the cost")
        variance, floor = self._figure("cost_variance"), self._figure("variance_floor")
        if (variance > 0).any():
            axes.set_yscale("log")
            variance = np.where(variance > 0, variance, np.nan)
        self._line(axes, variance, ROUTE)
        self._threshold(axes, self._result.scenario.stop.cost_variance)
        if (floor > 0).any():
            self._line(axes, np.where(floor > 0, floor, np.nan), MUTED, "floor", ":")

    def _regret(self, axes: Axes) -> None:
        stop = self._result.scenario.stop
        axes.set_title(f"Regret bound, {100 * stop.confidence:g}% confidence")
        bounds = 100 * self._figure("regret_bound")
        is_wide = np.nanmax(bounds) > WIDE_BOUNDS * max(float(np.nanmin(bounds)), LEAST_BOUND)
        self._line(axes, bounds.clip(min=LEAST_BOUND) if is_wide else bounds, ROUTE)
        self._threshold(axes, stop.regret and 100 * stop.regret)
        if is_wide:
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_formatter("{x:g}%")

    def _travel(self, axes: Axes) -> None:
        axes.set_title("Sensor travel so far [m]")
        self._line(axes, np.cumsum(self._result.travel_by_round)[self._shown], SENSOR)
        axes.set_ylim(bottom=0)

    def _figure(self, name: str) -> Floats:
        return np.array([getattr(record.plan, name) for record in self._records], dtype=float)

    def _line(
        self, axes: Axes, values: Floats, colour: str, label: str = "", dashes: str = "-"
    ) -> None:
        solid = dashes == "-"
        marker = self._marker if solid else "_" * (len(values) == 1)
        width, size = (1.8, 3.5) if solid else (1.3, 12)
        axes.plot(
            self._along, values, c=colour, ls=dashes, lw=width, marker=marker, ms=size, label=label
        )

    def _threshold(self, axes: Axes, value: float | None) -> None:
        if value and not self._result.scenario.actor.moving:
            axes.axhline(
                value, color=ALARM, linewidth=1.1, linestyle="--", label="threshold", zorder=3
            )
