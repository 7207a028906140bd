"""`cscp study regret`: four placements under one stop rule, and whether the bound holds."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from matplotlib.ticker import PercentFormatter
from scipy.stats import binomtest

from cscp_ros.reports.drawing.style import MUTED
from cscp_ros.studies import cells, figures
from cscp_ros.studies.arms import Arm, Batch, Batches, shipped
from cscp_ros.studies.cells import CRITERIA
from cscp_ros.studies.colours import colour_of, colours
from cscp_ros.studies.design import Experiment, Picture, Section, Study, Table

RULE = {"stop.cost_variance": None, "stop.regret": 0.02, "stop.confidence": 0.95}
DRIFT = {"field.dynamics": {"diffusivity": 1e-3, "wind": [0.02, 0], "process_noise": 1e-3}}
# A round on the map plans its draws through time on many more points.
ON_A_MAP = {"workspace.spacing": 0.5, "stop.max_rounds": 40}
COMPARED = ("regret", "crmi", "smi", "random")
SLOW_TO_CERTIFY = ("crmi", "random")
CONFIDENCES = (0.6, 0.8, 0.95)
WRONG_MODELS: dict[str, dict[str, Any]] = {
    "as modelled": {},
    "prior twice as wide": {"simulation.prior_scale": 2},
    "twice the noise": {"simulation.noise_scale": 2},
}


def study(seeds: Sequence[int]) -> Study:
    few = _first(1 / 10, seeds)
    still = "The scenario informed_prior: 49 bases, 15 × 15 points, 2 sensors."
    drifting = (
        "The same with a wind of 0.02 m/s, a diffusivity of 0.001 and process noise of 0.001."
    )
    on_a_map = (
        f"The scenario warehouse on a grid of 0.5 m, with 3 sensors; {cells.seeds_in_words(few)}."
    )
    return Study(
        "regret",
        "Certifying the route",
        "Every mission runs until, with 95% confidence, no route is more than 2% better than its "
        "own. True regret is the route's true cost over the best route's, less one. Each of "
        f"{cells.seeds_in_words(seeds)} draws a true field, which all placements share. "
        "On the changing fields CRMI and random run on the first quarter, as they take long. "
        + cells.SPREAD,
        [
            _comparison("still", "A still field", still, "informed_prior", {}, seeds),
            _comparison("drifting", "A drifting field", drifting, "informed_prior", DRIFT, seeds),
            _comparison("map", "Smoke on a map", on_a_map, "warehouse", ON_A_MAP, few),
            _calibration(seeds),
            _wrong_models(seeds),
        ],
    )


def _first(share: float, seeds: Sequence[int]) -> Sequence[int]:
    return seeds[: math.ceil(share * len(seeds))]


def _comparison(
    name: str, title: str, text: str, scenario: str, changes: dict[str, Any], seeds: Sequence[int]
) -> Experiment:
    arms = []
    for criterion in COMPARED:
        setup = shipped(scenario, RULE, changes, {"placement.criterion": criterion})
        is_slow = criterion in SLOW_TO_CERTIFY and not setup.terrain.move.is_still
        arms.append(Arm({"criterion": criterion}, setup, _first(1 / 4 if is_slow else 1, seeds)))
    return Experiment(name, title, arms, partial(_present_comparison, name, text))


def _present_comparison(name: str, text: str, batches: Batches) -> Section:
    named = {CRITERIA[batch["criterion"]]: batch for batch in batches}
    smi = named["SMI"].median("rounds")
    rows = [
        {
            "placement": label,
            **_effort(batch),
            "against SMI": cells.ratio(batch.median("rounds"), smi),
            **_honesty(batch),
        }
        for label, batch in named.items()
    ]
    figure, (bound, readings, regret) = figures.panels(3)
    figures.draw_curves(bound, named, "regret_bound")
    figures.draw_boxes(
        readings,
        {k: b.values("measurements") for k, b in named.items()},
        colours(named),
        "Readings",
    )
    regrets = {label: batch.values("true_regret") for label, batch in named.items()}
    figures.draw_boxes(regret, regrets, colours(named), "True regret", percent=True)
    caption = "A mission that is not certified counts with the rounds it ran and its last bound."
    picture = Picture(name, f"{figures.CURVES} {figures.BOXES}", figure)
    return Section(text, [Table(caption, rows)], [picture])


def _calibration(seeds: Sequence[int]) -> Experiment:
    arms = [
        Arm({"confidence": c}, shipped("informed_prior", RULE, {"stop.confidence": c}), seeds)
        for c in CONFIDENCES
    ]
    return Experiment("confidence", "Stated and observed confidence", arms, _present_calibration)


def _present_calibration(batches: Batches) -> Section:
    figure, (axes,) = figures.panels(1)
    axes.plot([0.5, 1], [0.5, 1], color=MUTED, linewidth=1, linestyle="--")
    rows = []
    for batch in batches:
        stated, held = batch["confidence"], 1 - batch.values("bound_exceeded")
        rows.append({"stated": f"{stated:.0%}", "observed": cells.share(held), **_effort(batch)})
        if len(held):
            interval = binomtest(int(held.sum()), len(held)).proportion_ci()
            axes.plot([stated, stated], interval, color=colour_of("regret"), linewidth=1.2)
            axes.plot(stated, held.mean(), "o", color=colour_of("regret"))
    axes.set(title="Missions in which the bound held", xlabel="stated confidence")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1, decimals=0))
    caption = "With exact 95% intervals. On or above the dashed line, the bound keeps its word."
    return Section(
        "Regret placement on the still field, at three values of stop.confidence.",
        [Table("Observed is the share of missions whose true regret is within the bound.", rows)],
        [Picture("confidence", caption, figure)],
    )


def _wrong_models(seeds: Sequence[int]) -> Experiment:
    arms = [
        Arm({"truth": label}, shipped("informed_prior", RULE, changes), seeds)
        for label, changes in WRONG_MODELS.items()
    ]
    return Experiment("wrong_model", "When the model is wrong", arms, _present_wrong_models)


def _present_wrong_models(batches: Batches) -> Section:
    rows = [
        {
            "truth": batch["truth"],
            **_effort(batch),
            **_honesty(batch),
            "model check warned": cells.share(batch.values("warned")),
        }
        for batch in batches
    ]
    figure, (axes,) = figures.panels(1, 1.9)
    regrets = {batch["truth"]: batch.values("true_regret") for batch in batches}
    figures.draw_boxes(
        axes, regrets, [colour_of("regret")] * len(regrets), "True regret", percent=True
    )
    return Section(
        "The bound assumes that the model is right. Here the truth is drawn, or read, with twice "
        "the standard deviation that the filter assumes.",
        [Table("Regret placement on the still field.", rows)],
        [Picture("wrong_model", figures.BOXES, figure)],
    )


def _effort(batch: Batch) -> dict[str, str]:
    return {
        "certified": cells.converged(batch),
        "rounds": cells.to_converge(batch),
        "readings": cells.to_converge(batch, "measurements"),
    }


def _honesty(batch: Batch) -> dict[str, str]:
    return {
        "mean true regret": cells.number(batch.mean("true_regret"), ".2%"),
        "regret above the bound": cells.share(batch.values("bound_exceeded")),
    }
