"""`cscp study survey`: how good the route is after each second of flight, for each criterion."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from cscp_ros.core.routes.free.router import FreeRouter
from cscp_ros.core.routes.route import Route
from cscp_ros.in_process import simulate
from cscp_ros.reports.drawing.style import ALARM, MUTED, label_logarithmic
from cscp_ros.studies import cells, figures
from cscp_ros.studies.arms import Arm, Batch, Batches, changed, shipped
from cscp_ros.studies.colours import colour_of
from cscp_ros.studies.design import Experiment, Picture, Section, Study, Table
from cscp_ros.studies.measures import MEASURED, Outcome, outcome_of
from cscp_ros.studies.raster_pieces import RECIPE, PieceSetup
from cscp_ros.worlds import SimulatedSetup

SECONDS = (40, 80, 120, 160)
TARGET = 0.05
ADAPTIVE = ("regret", "crmi", "smi")
LAWNMOWER, BLIND = "lawnmower", "no sensing"
LEAST_SHOWN = 1e-3  # On the logarithmic axis.


def study(seeds: Sequence[int], rasters: Sequence[str] = ()) -> Study:
    """On the plume, or else on each of ``rasters``, which are ``FILE`` or ``FILE:VARIABLE``."""
    base = shipped("plume", {"stop.regret": None})
    experiments = []
    for index, raster in enumerate(dict.fromkeys(rasters), start=1):
        setup, title = PieceSetup.of(base, raster)
        experiments.append(_experiment(f"raster_{index}", title, RECIPE, setup, seeds))
    if not rasters:
        text = "The scenario plume. Each seed places the sources and draws the wind."
        experiments.append(_experiment("plume", "The plume", text, base, seeds))
    return Study(
        "survey",
        "Surveying an unknown hazard",
        "Three drones fly at 8 m/s over a yard of 320 m, and read once a second with 10% noise. "
        "All criteria share the learned model and the planner. True regret is the true cost of the "
        "route over that of the best which departs at the same time, less one. The lawnmower flies "
        f"a pattern of its own for each flight time. There are {cells.seeds_in_words(seeds)}. "
        + cells.SPREAD,
        experiments,
    )


def surveying(setup: SimulatedSetup) -> Outcome:
    result = simulate(setup)
    outcome = outcome_of(result)
    if not outcome.failed:
        outcome.curves["true_regret"] = _regrets(setup, [r.plan.route for r in result.history])
    return outcome


def not_sensing(setup: SimulatedSetup) -> Outcome:
    """The prior's route, for a departure at each of the times."""
    field, actor, times = setup.field, setup.scenario.actor, [0.0, *map(float, SECONDS)]
    start, goal = np.array([actor.start, actor.goal], dtype=float)
    plans = [setup.planner.plan(field.predict(field.prior, time), start, goal) for time in times]
    regrets = _regrets(setup, [plan.route for plan in plans])
    return Outcome(
        MEASURED, "", {"true_regret": regrets[-1]}, {"time": times, "true_regret": regrets}
    )


def time_to_reach(times: ArrayLike, regrets: ArrayLike) -> float:
    """When falling ``regrets`` come down to the target for good; infinite if they do not."""
    times, logs = np.asarray(times), np.log(np.clip(regrets, 1e-9, None))
    above = np.flatnonzero(logs > math.log(TARGET))
    if not len(above) or above[-1] == len(times) - 1:
        return math.inf if len(above) else float(times[0])
    pair = [above[-1] + 1, above[-1]]
    return float(np.interp(math.log(TARGET), logs[pair], times[pair]))


def _regrets(setup: SimulatedSetup, routes: Sequence[Route]) -> list[float]:
    truth, router = setup.world.future, FreeRouter(setup.space, setup.speed, setup.field.floor)
    assert truth is not None
    regrets, best = list[float](), math.inf
    for route in routes:
        if not regrets or math.isfinite(truth.pace):
            ideal = router.best(truth, route.points[0], route.points[-1], route.times[0])
            best = router.costs(truth, ideal)[0]
        regrets.append(max(float(router.costs(truth, route)[0] / best) - 1, 0.0))
    return regrets


def _experiment(
    name: str, title: str, text: str, setup: SimulatedSetup, seeds: Sequence[int]
) -> Experiment:
    cases = [(each, SECONDS[-1]) for each in ADAPTIVE] + [(LAWNMOWER, each) for each in SECONDS]
    arms = [
        Arm(
            {"criterion": criterion, "flight_time": seconds},
            changed(setup, {"placement.criterion": criterion, "stop.max_time": seconds}),
            seeds,
            surveying,
        )
        for criterion, seconds in cases
    ]
    waiting = changed(setup, {"stop.max_time": SECONDS[-1]})
    arms.append(Arm({"criterion": BLIND, "flight_time": SECONDS[-1]}, waiting, seeds, not_sensing))
    return Experiment(name, title, arms, partial(_present, name, text))


def _by_time(batches: Batches) -> dict[float, list[float]]:
    """Each seed's true regret, at each time. A lawnmower counts only once it has finished."""
    found: dict[float, list[float]] = {}
    for batch in batches:
        for times, regrets in zip(batch.curves("time"), batch.curves("true_regret"), strict=True):
            pairs = list(zip(times, regrets, strict=True))
            if batch["criterion"] == LAWNMOWER:
                pairs = [pairs[0], pairs[-1]] if batch is batches[0] else pairs[-1:]
            for time, regret in pairs:
                found.setdefault(round(time, 6), []).append(regret)
    return dict(sorted(found.items()))


def _present(name: str, text: str, batches: Batches) -> Section:
    criteria = (*ADAPTIVE, LAWNMOWER, BLIND)
    regrets = {each: _by_time(batches.where(criterion=each)) for each in criteria}
    rows = [
        _row(batches.one(criterion=each, flight_time=SECONDS[-1]), regrets[each])
        for each in criteria
    ]
    caption = f"True regret. The bound is at 95% confidence, after {SECONDS[-1]} s."
    picture = Picture(name, "Lines are medians and bands span the quartiles.", _figure(regrets))
    return Section(text, [Table(caption, rows)], [picture])


def _row(longest: Batch, regrets: dict[float, list[float]]) -> dict[str, str]:
    medians = [np.median(each) for each in regrets.values()]
    needed = time_to_reach([*regrets], medians) if regrets else math.nan
    shown = SECONDS[1::2]
    return {
        "criterion": cells.CRITERIA.get(longest["criterion"], longest["criterion"]),
        **{f"after {t} s": cells.spread(np.array(regrets.get(t, [])), ".1%") for t in shown},
        f"median at {TARGET:.0%} [s]": (
            f"over {SECONDS[-1]}" if needed == math.inf else cells.number(needed, ".0f")
        ),
        "bound": cells.number(longest.median("regret_bound"), ".1%"),
        "bound held": cells.share(1 - longest.values("bound_exceeded")),
    }


def _figure(regrets: dict[str, dict[float, list[float]]]) -> Figure:
    figure, (axes,) = figures.panels(1, 4)
    for criterion, by_time in regrets.items():
        if by_time:
            quartiles = [np.quantile(each, [0.25, 0.5, 0.75]) for each in by_time.values()]
            low, middle, high = np.transpose(quartiles).clip(min=LEAST_SHOWN)
            colour = MUTED if criterion == BLIND else colour_of(criterion)
            label, marker = cells.CRITERIA.get(criterion, criterion), "o" * (criterion == LAWNMOWER)
            axes.fill_between([*by_time], low, high, facecolor=colour, alpha=0.12)
            axes.plot([*by_time], middle, color=colour, label=label, marker=marker)
    axes.axhline(TARGET, color=ALARM, linewidth=1, linestyle="--")
    axes.set(title="True regret of the route", xlabel="flight time [s]", yscale="log")
    label_logarithmic(axes.yaxis)
    axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
    axes.grid(axis="y")
    if any(regrets.values()):
        axes.legend()
    return figure
