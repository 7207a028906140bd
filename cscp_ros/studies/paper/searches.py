"""Experiment 4: greedy against swap and exhaustive search."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from cscp_ros.core.arrays import Floats
from cscp_ros.core.sensing.search import SEARCHES
from cscp_ros.reports.drawing.style import ALARM, label_logarithmic
from cscp_ros.studies import cells, figures
from cscp_ros.studies.arms import Batch, Batches
from cscp_ros.studies.colours import ramp
from cscp_ros.studies.design import Claim, Experiment, Picture, Section, Table
from cscp_ros.studies.paper.placements import every_search
from cscp_ros.studies.paper.variants import convergence, variant

GUARANTEE = 1 - 1 / math.e
WIDE = {"field.basis.width": 0.4, "stop.max_rounds": 15}
# The sensors, the points on a side, and other changes.
CASES = {
    "4 sensors, 25 points": (4, 5, {}),
    "2 sensors, 49 points": (2, 7, {}),
    "2 sensors, 49 points, wide bases": (2, 7, WIDE),
    "3 sensors, 49 points, wide bases": (3, 7, WIDE),
}
TIMED_SENSORS, TIMED_POINTS, TIMED_SEEDS, TIMED_ROUNDS = (2, 3, 4), (5, 7, 9), 2, 2


def experiment(seeds: Sequence[int]) -> Experiment:
    arms = [
        variant({"search": each}, seeds, {"sensors.count": 4, "placement.search": each}, points=5)
        for each in SEARCHES
    ]
    for case, (count, points, changes) in CASES.items():
        changes = {"sensors.count": count, **changes}
        arms.append(variant({"case": case}, seeds, changes, points=points, measure=every_search))
    arms += [
        variant(
            {"sensors": count, "points": points**2},
            seeds[:TIMED_SEEDS],
            {"sensors.count": count, "stop.max_rounds": TIMED_ROUNDS},
            points=points,
            measure=every_search,
        )
        for points in TIMED_POINTS
        for count in TIMED_SENSORS
    ]
    return Experiment("searches", "4. Greedy against swap and exhaustive search", arms, _present)


def _present(batches: Batches) -> Section:
    missions = {search: batches.one(search=search) for search in SEARCHES}
    cases = {case: batches.one(case=case) for case in CASES}
    timed = Batches(batch for batch in batches if "points" in batch.arm.labels)
    figure, (variance, information, shares, times) = figures.panels(4, 6, rows=2)
    figures.draw_curves(variance, missions, "cost_variance")
    _draw_information(information, next(iter(cases.values())))
    _draw_shares(shares, cases)
    _draw_times(times, timed)
    tables = [
        Table(
            "Whole missions with 25 bases, 25 grid points and 4 sensors.",
            [{"search": search, **convergence(batch)} for search, batch in missions.items()],
        ),
        Table(
            "Information as a share of the optimum, in every round of the greedy missions.",
            [_share_row(case, cases[case], each) for case in cases for each in ("greedy", "swap")],
        ),
        Table("Processor time for one placement, in milliseconds.", list(map(_time_row, timed))),
    ]
    return Section(
        "All three searches are also given the same belief and route, round by round. Wide bases "
        "have a width of 0.4 in place of 0.13, so they overlap; they run for 15 rounds.",
        tables,
        [Picture("4_searches", f"Top: 4 sensors and 25 points. {figures.CURVES}", figure)],
        _claims(missions, cases, timed),
    )


def _claims(missions: dict[str, Batch], cases: dict[str, Batch], timed: Batches) -> list[Claim]:
    shares = np.concatenate([_shares(batch, "greedy") for batch in cases.values()])
    first, last = (
        b.mean("exhaustive_seconds") / b.mean("greedy_seconds") for b in (timed[0], timed[-1])
    )
    return [
        Claim(
            "Rounds, greedy and exhaustive",
            "16 and 12",
            " and ".join(cells.to_converge(missions[each]) for each in ("greedy", "exhaustive")),
            "Every point of this grid lies on the peak of its own basis, so readings are nearly "
            "independent and greedy loses little. The paper's figures are from one run.",
        ),
        Claim(
            "Greedy's share of the optimal CRMI",
            f"at least 1 − 1/e = {GUARANTEE:.2f}",
            f"as low as {cells.number(shares.min(initial=np.inf), '.2f')}; below 1 − 1/e in "
            f"{cells.share(shares < GUARANTEE)} rounds",
            "CRMI is not submodular: two readings together can tell more about the cost than the "
            "sum of each alone. So the guarantee does not hold.",
        ),
        Claim(
            "Exhaustive's time over greedy's",
            "grows quickly with sensors and points",
            f"{cells.number(first, '.2g')}× for 2 of 25 points, "
            f"{cells.number(last, ',.0f')}× for 4 of 81",
        ),
    ]


def _shares(batch: Batch, search: str) -> Floats:
    pairs = zip(batch.curves(search), batch.curves("exhaustive"), strict=True)
    return np.array([share for found, best in pairs for share in np.divide(found, best)])


def _share_row(case: str, batch: Batch, search: str) -> dict[str, str]:
    shares = _shares(batch, search)
    return {
        "case": case,
        "search": search,
        "share": cells.spread(shares, ".2f"),
        "least": cells.number(shares.min(initial=np.inf), ".2f"),
        "below 1 − 1/e": cells.share(shares < GUARANTEE),
    }


def _time_row(batch: Batch) -> dict[str, str]:
    times = {each: cells.number(1000 * batch.mean(f"{each}_seconds")) for each in SEARCHES}
    return {"points": str(batch["points"]), "sensors": str(batch["sensors"]), **times}


def _draw_information(axes: Axes, batch: Batch) -> None:
    for search, colour, dashes in zip(SEARCHES, ramp(len(SEARCHES)), figures.DASHES, strict=False):
        figures.draw_band(axes, batch.curves(search), colour, search, dashes)
    guaranteed = [[GUARANTEE * nats for nats in curve] for curve in batch.curves("exhaustive")]
    figures.draw_band(axes, guaranteed, ALARM, "1 − 1/e of the optimum", "--")
    axes.set(title="CRMI of the sites [nats]", xlabel="placed after round")
    axes.legend()


def _draw_shares(axes: Axes, cases: dict[str, Batch]) -> None:
    for (case, batch), colour in zip(cases.items(), ramp(len(cases)), strict=True):
        shares = np.sort(_shares(batch, "greedy"))
        axes.plot(np.linspace(0, 100, len(shares)), shares, color=colour, label=case)
    axes.axhline(GUARANTEE, color=ALARM, linewidth=1, linestyle="--", label="1 − 1/e")
    axes.set(title="Greedy's share of the optimum", xlabel="% of all rounds, worst first")
    axes.legend(loc="center right", bbox_to_anchor=(1, 0.6))


def _draw_times(axes: Axes, timed: Batches) -> None:
    for points, colour in zip(TIMED_POINTS, ramp(len(TIMED_POINTS)), strict=True):
        group = timed.where(points=points**2)
        ratios = [b.mean("greedy_seconds") / b.mean("exhaustive_seconds") for b in group]
        axes.semilogy(TIMED_SENSORS, ratios, color=colour, marker="o", label=f"{points**2} points")
    axes.set(title="Greedy's time over exhaustive's", xlabel="sensors", xticks=TIMED_SENSORS)
    label_logarithmic(axes.yaxis)
    axes.legend()
