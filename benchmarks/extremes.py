"""A round at each size limit that the part `scaling` does not reach."""

from pathlib import Path

from benchmarks.measuring import large
from benchmarks.rounds import ROUNDS, Case, run_cases
from cscp_ros.scenario import limits

MOST_MEGABYTES = 4096
_SIDE = int(limits.MOST_GRID_POINTS**0.5)
_SCATTERED = int((limits.MOST_SCATTERED_WORK / 201**2) ** 0.25)
_PAIRS = int((2 * limits.MOST_COMBINATIONS) ** 0.25)
_WIDTHS = [1.2 / _SCATTERED] * _SCATTERED**2
AT_THE_LIMITS = {
    f"{_SIDE}² points": large(_SIDE),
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


def run(output: Path) -> bool:
    cases = [
        Case(label, "large", {**keys, ROUNDS: 1}, megabytes=MOST_MEGABYTES)
        for label, keys in AT_THE_LIMITS.items()
    ]
    return run_cases(cases, output / "extremes.csv")
