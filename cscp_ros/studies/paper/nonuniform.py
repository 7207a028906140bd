"""Experiment 6: overlapping bases off any lattice."""

from collections.abc import Sequence

from cscp_ros.studies import cells, figures
from cscp_ros.studies.arms import Arm, Batches, shipped
from cscp_ros.studies.cells import CRITERIA
from cscp_ros.studies.design import Claim, Experiment, Picture, Section, Table
from cscp_ros.studies.paper.variants import NO_BOUND, convergence, first_seed

SNAPSHOT_ROUNDS = (4, 10, 15)


def experiment(seeds: Sequence[int]) -> Experiment:
    arms = [
        Arm({"criterion": c}, shipped("nonuniform", NO_BOUND, {"placement.criterion": c}), seeds)
        for c in ("crmi", "smi", "random")
    ]
    return Experiment("nonuniform", "6. Non-uniform, overlapping bases", arms, _present)


def _present(batches: Batches) -> Section:
    named = {CRITERIA[batch["criterion"]]: batch for batch in batches}
    crmi = named["CRMI"]
    snapshots = figures.snapshots(first_seed(crmi), SNAPSHOT_ROUNDS, ["estimate", "error"])
    curves, (cost, variance) = figures.panels(2)
    figures.draw_curves(cost, named, "expected_cost")
    figures.draw_curves(variance, named, "cost_variance")
    rows = [{"placement": label, **convergence(batch)} for label, batch in named.items()]
    remark = "The paper prints no centres, widths or field; ours were drawn at random, once."
    return Section(
        "The scenario nonuniform. The paper shows only CRMI on it.",
        [Table("49 bases, 121 grid points and 2 sensors.", rows)],
        [
            Picture("6_snapshots", f"CRMI on seed {crmi.arm.seeds[0]}.", snapshots),
            Picture("6_convergence", figures.CURVES, curves),
        ],
        [Claim("Rounds on non-uniform bases", "19 shown", cells.to_converge(crmi), remark)],
    )
