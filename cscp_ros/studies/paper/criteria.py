"""Experiment 2: CRMI against SMI and random sites."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from cscp_ros.in_process import beliefs
from cscp_ros.reports.drawing.style import LOOKS, ROUTE
from cscp_ros.studies import cells, figures
from cscp_ros.studies.arms import Batch, Batches
from cscp_ros.studies.cells import CRITERIA
from cscp_ros.studies.design import Claim, Experiment, Picture, Section, Table
from cscp_ros.studies.paper.variants import EXAMPLE_BASES, convergence, first_seed, variant

SENSORS = (2, 3, 4)
COMPARED = ("crmi", "smi", "random")
LOOSER = 0.25  # A threshold on the cost's variance; the paper's is 0.1.
OUR_NOISE, AUTHORS_NOISE = 0.01, 0.1


def experiment(seeds: Sequence[int]) -> Experiment:
    cases = [(count, criterion, OUR_NOISE) for count in SENSORS for criterion in COMPARED]
    cases += [(2, criterion, AUTHORS_NOISE) for criterion in ("crmi", "smi")]
    arms = [
        variant(
            {"sensors": count, "criterion": criterion, "process_noise": noise},
            seeds,
            {
                "sensors.count": count,
                "placement.criterion": criterion,
                "field.dynamics.process_noise": noise,
            },
        )
        for count, criterion, noise in cases
    ]
    return Experiment("criteria", "2. CRMI against SMI and random sites", arms, _present)


def _present(batches: Batches) -> Section:
    ours = batches.where(process_noise=OUR_NOISE)
    curves, axes = figures.panels(len(SENSORS))
    for each, count in zip(axes, SENSORS, strict=True):
        named = {CRITERIA[batch["criterion"]]: batch for batch in ours.where(sensors=count)}
        figures.draw_curves(each, named, "cost_variance", f"Cost variance, {count} sensors")
    rows = [
        {
            "sensors": str(batch["sensors"]),
            "process noise": str(batch["process_noise"]),
            "placement": CRITERIA[batch["criterion"]],
            **convergence(batch),
        }
        for batch in batches
    ]
    maps = _final_maps([ours.one(sensors=2, criterion=each) for each in ("crmi", "smi")])
    caption = (
        f"The last round of seed {batches[0].arm.seeds[0]}, with 2 sensors: the variance of each "
        "coefficient, and what one more reading would be worth (dark is best)."
    )
    return Section(
        "CRMI measures what bears on the route's cost; SMI maps the whole field.",
        [Table("25 bases and 49 grid points.", rows)],
        [Picture("2_variance", figures.CURVES, curves), Picture("2_maps", caption, maps)],
        _claims(ours, batches.where(process_noise=AUTHORS_NOISE)),
    )


def _claims(ours: Batches, noisy: Batches) -> list[Claim]:
    def slowdown(count: int) -> str:
        smi, crmi = (ours.one(sensors=count, criterion=each) for each in ("smi", "crmi"))
        return cells.ratio(smi.median("rounds"), crmi.median("rounds"))

    def rounds_to_looser(criterion: str) -> str:
        curves = ours.one(sensors=2, criterion=criterion).curves("cost_variance")
        met = [np.flatnonzero(np.array(curve) <= LOOSER) for curve in curves]
        return cells.spread(np.array([each[0] for each in met if len(each)]), ".4g")

    crmi, smi = noisy
    return [
        Claim(
            "Rounds to converge, SMI",
            "39",
            cells.to_converge(ours.one(sensors=2, criterion="smi")),
            "The paper gives no process noise, and SMI is sensitive to it. We take an intensity "
            "of 0.01, and the authors' code ten times that. At theirs, with the exact variance, "
            f"CRMI needs {cells.to_converge(crmi)} rounds, and SMI converges on "
            f"{cells.converged(smi)} seeds.",
        ),
        Claim("SMI's rounds over CRMI's, 2 sensors", "2.6×", slowdown(2), "As above."),
        Claim(
            "The same with 3 and 4 sensors", "similarly large", f"{slowdown(3)} and {slowdown(4)}"
        ),
        Claim(
            f"Rounds to a variance of {LOOSER}, CRMI and SMI",
            "not tried",
            f"{rounds_to_looser('crmi')} and {rounds_to_looser('smi')}",
            "The gap depends on the threshold: under SMI the variance falls quickly to about "
            "0.25, and then slowly.",
        ),
    ]


def _final_maps(batches: Sequence[Batch]) -> Figure:
    figure, axes = figures.panels(2 * len(batches), 2.7)
    replays = [first_seed(batch) for batch in batches]
    last = [list(beliefs(replay.setup, replay.result.history))[-1] for replay in replays]
    logs = np.log10([belief.covariance.diagonal() for belief in last])
    edge = 1 + 1 / (EXAMPLE_BASES - 1)  # Each coefficient is a cell around its centre.
    for index, (batch, replay) in enumerate(zip(batches, replays, strict=True)):
        name, variances = CRITERIA[batch["criterion"]], axes[index]
        image = variances.imshow(
            logs[index].reshape(EXAMPLE_BASES, EXAMPLE_BASES),
            LOOKS["uncertainty"].colours,
            vmin=logs.min(),
            vmax=logs.max(),
            origin="lower",
            extent=(-edge, edge, -edge, edge),
        )
        variances.plot(*replay.result.path.T, color=ROUTE)
        variances.set(title=f"Covariance, {name}", xticks=[], yticks=[])
        variances.spines[:].set_visible(True)
        information = axes[len(batches) + index]
        figures.draw_map(
            information, replay, replay.frames[-1], "information", f"Information, {name}"
        )
    figure.colorbar(image, ax=axes[: len(batches)], label="log₁₀ of the variance", shrink=0.75)
    return figure
