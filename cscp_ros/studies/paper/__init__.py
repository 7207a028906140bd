"""`cscp study paper`: the results section of Poudel and Cowlagi, redone over many seeds."""

from collections.abc import Sequence

from cscp_ros.studies import cells
from cscp_ros.studies.design import Study
from cscp_ros.studies.paper import criteria, example, nonuniform, searches, sizes, travel


def study(seeds: Sequence[int]) -> Study:
    return Study(
        "paper",
        "The paper's experiments, redone",
        "Poudel and Cowlagi, “Optimal Coupled Sensor Placement and Path-Planning in Unknown "
        "Time-Varying Environments”, report one run of each experiment. Here each runs on "
        f"{cells.seeds_in_words(seeds)}, until the variance of the route's cost is at most 0.1. "
        "A seed draws the process noise and the readings' noise. The paper prints no true field: "
        "with 25 evenly spaced bases we take the shipped example's, and on other lattices each "
        f"seed draws whole coefficients from 1 to 6. {cells.SPREAD}",
        [
            each.experiment(seeds)
            for each in (example, criteria, sizes, searches, travel, nonuniform)
        ],
    )
