"""Experiment 1: the illustrative example."""

from collections.abc import Sequence

from cscp_ros.reports.drawing.style import INK
from cscp_ros.studies import cells, figures
from cscp_ros.studies.arms import Batches
from cscp_ros.studies.design import Claim, Experiment, Picture, Section
from cscp_ros.studies.paper.variants import first_seed, variant

SNAPSHOT_ROUNDS = (1, 5, 11)


def experiment(seeds: Sequence[int]) -> Experiment:
    return Experiment("example", "1. The illustrative example", [variant({}, seeds, {})], _present)


def _present(batches: Batches) -> Section:
    (batch,) = batches
    snapshots = figures.snapshots(first_seed(batch), SNAPSHOT_ROUNDS, ["estimate", "error"])
    curves, (cost, variance) = figures.panels(2)
    figures.draw_band(cost, batch.curves("true_cost"), INK, "true", "--")
    figures.draw_curves(cost, {"expected": batch}, "expected_cost")
    figures.draw_curves(variance, {"CRMI": batch}, "cost_variance")
    expected, true = (cells.spread(batch.values(name)) for name in ("expected_cost", "true_cost"))
    return Section(
        "25 bases, 49 grid points and 2 sensors, placed greedily by CRMI. The prior is optimistic, "
        "so the expected cost climbs towards the true one as the route is measured.",
        pictures=[
            Picture("1_snapshots", f"Estimate and error on seed {batch.arm.seeds[0]}.", snapshots),
            Picture("1_convergence", figures.CURVES, curves),
        ],
        claims=[
            Claim("Rounds to converge, CRMI", "15", cells.to_converge(batch)),
            Claim(
                "Final cost, expected and true",
                "16.77 and 16.46",
                f"{expected} and {true}",
                "The authors' code leaves the grid spacing off the field's constant term, which "
                "adds 8 on a route of 12 moves. We follow the paper's formula.",
            ),
        ],
    )
