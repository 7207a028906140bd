"""A round at each size limit, and the regret bound that ends a mission."""

from pathlib import Path

import numpy as np

from benchmarks.measuring import (
    Figures,
    in_own_process,
    large,
    peak_megabytes,
    seconds,
    write_table,
)
from benchmarks.rounds import ROUNDS, Case, run_cases
from cscp_ros.loading import load_setup
from cscp_ros.scenario import limits

MOST_MEGABYTES = 4096
_SIDE, _LATTICE = int(limits.MOST_GRID_POINTS**0.5), int(limits.MOST_BASES**0.5)
_SCATTERED = int((limits.MOST_SCATTERED_WORK / 201**2) ** 0.25)
_PAIRS = int((2 * limits.MOST_COMBINATIONS) ** 0.25)
_WIDTHS = [1.2 / _SCATTERED] * _SCATTERED**2
AT_THE_LIMITS = {
    f"{_SIDE}² points": large(_SIDE),
    f"{_LATTICE**2} bases": large(lattice=_LATTICE),
    f"{_SCATTERED**2} bases, own widths": {
        **large(lattice=_SCATTERED),
        "field.basis.width": _WIDTHS,
        "field.dynamics": None,
    },
    f"{limits.MOST_SENSORS} sensors": large(sensors=limits.MOST_SENSORS),
    f"{limits.MOST_SENSORS} sensors, swap": {
        **large(sensors=limits.MOST_SENSORS),
        "placement.search": "swap",
    },
    f"every pair of {_PAIRS**2} sites": {
        **large(_PAIRS, sensors=2),
        "placement.search": "exhaustive",
    },
}
BOUNDS = {"201²": large(), "501²": large(501)}


def run(output: Path) -> bool:
    cases = [
        Case(label, "large", {**keys, ROUNDS: 1}, megabytes=MOST_MEGABYTES)
        for label, keys in AT_THE_LIMITS.items()
    ]
    met, rows = run_cases(cases, output / "extremes.csv"), []
    for label, keys in BOUNDS.items():
        rows.append({"case": label, **in_own_process(_time_bound, keys)})
        print("regret bound, {case:<20}{seconds:7.1f} s{megabytes:7.0f} MB".format(**rows[-1]))
    write_table(output / "regret_bound.csv", rows)
    return met


def _time_bound(keys: Figures) -> Figures:
    """On the prior, where the draws differ most."""
    setup = load_setup("large", keys)
    ends = np.array(setup.scenario.actor.start), np.array(setup.scenario.actor.goal)
    spent = seconds(lambda: setup.planner.plan(setup.field.prior, *ends, bound_regret=True))
    return {"seconds": spent, "megabytes": peak_megabytes()}
