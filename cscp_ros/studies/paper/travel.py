"""Experiment 5: with and without the charge for sensor travel."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from cscp_ros.reports.drawing.style import INK
from cscp_ros.studies import cells, figures
from cscp_ros.studies.arms import Batch, Batches
from cscp_ros.studies.design import Claim, Experiment, Picture, Section, Table
from cscp_ros.studies.paper.placements import information_and_travel
from cscp_ros.studies.paper.variants import convergence, first_seed, variant

NO_CHARGE, PAPERS_WEIGHT, _ = WEIGHTS = (0, 0.01, 0.1)
SENSORS, OTHER_COUNTS = 3, (2, 4)


def experiment(seeds: Sequence[int]) -> Experiment:
    cases = [(SENSORS, weight) for weight in WEIGHTS]
    cases += [(count, weight) for count in OTHER_COUNTS for weight in (NO_CHARGE, PAPERS_WEIGHT)]
    arms = [
        variant(
            {"sensors": count, "travel_weight": weight},
            seeds,
            {"sensors.count": count, "placement.travel_weight": weight},
            bases=7,
            points=11,
            measure=information_and_travel,
        )
        for count, weight in sorted(cases)
    ]
    return Experiment("travel", "5. The charge for sensor travel", arms, _present)


def _present(batches: Batches) -> Section:
    free, light, heavy = main = batches.where(sensors=SENSORS)
    named = {f"weight {batch['travel_weight']}": batch for batch in main}
    curves, axes = figures.panels(3)
    figures.draw_band(axes[0], free.curves("true_cost"), INK, "true, weight 0", "--")
    for each, name in zip(axes, ("expected_cost", "cost_variance", "sensor_travel"), strict=True):
        figures.draw_curves(each, named, name)
    rows = [
        {
            "sensors": str(batch["sensors"]),
            "weight": str(batch["travel_weight"]),
            **convergence(batch),
            "travel": cells.spread(batch.values("sensor_travel")),
            "CRMI": cells.number(batch.mean("crmi")),
            "modified CRMI": cells.number(batch.mean("modified_crmi")),
        }
        for batch in batches
    ]
    savings = (
        cells.ratio(b.median("sensor_travel"), free.median("sensor_travel")) for b in (light, heavy)
    )
    caption = f"Every flight of the three sensors on seed {free.arm.seeds[0]}."
    return Section(
        "49 bases and 121 grid points. The weight is placement.travel_weight, the paper's α₂.",
        [Table("CRMI is the mean of a round. Modified, it gains √8 and pays for travel.", rows)],
        [
            Picture("5_travel", figures.CURVES, curves),
            Picture("5_flights", caption, _flights(named)),
        ],
        [
            Claim(
                "Rounds without and with the charge of 0.01",
                "20 and 21",
                f"{cells.to_converge(free)} and {cells.to_converge(light)}",
                "The paper does not print this example's field or the width of its bases.",
            ),
            Claim(
                "Travel at weights 0.01 and 0.1, against none",
                "less at 0.01",
                " and ".join(savings),
                "The paper charges only the shortest move, so all sensors travel free once one "
                "stays put. We charge each sensor for its own.",
            ),
        ],
    )


def _flights(named: dict[str, Batch]) -> Figure:
    figure, axes = figures.panels(len(named), 3.4)
    for each, (label, batch) in zip(axes, named.items(), strict=True):
        replay = first_seed(batch)
        title = f"{label.capitalize()}: {replay.result.sensor_travel:.3g} of travel"
        figures.draw_map(each, replay, replay.frames[-1], "estimate", title)
        positions = np.array([record.positions for record in replay.result.history])
        each.plot(positions[..., 0], positions[..., 1], color=INK, linewidth=0.7, alpha=0.6)
    return figure
