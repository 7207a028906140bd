"""Eight drones at 10 Hz for 30 minutes: a round must cost no more late than early."""

from pathlib import Path
from time import process_time

import numpy as np

from benchmarks.measuring import peak_megabytes, write_table
from cscp_ros.core.mission.record import Round
from cscp_ros.in_process import simulate
from cscp_ros.loading import load_setup

SECONDS = 1800
SCENARIO = {
    "format": 2,
    "workspace": {"x": [0, 320], "y": [0, 320]},
    "actor": {"start": [20, 40], "goal": [300, 250], "speed": 2},
    "field": {"floor": 1},
    "sensors": {"count": 8, "speed": 8, "rate": 10, "noise_fraction": 0.1},
    "stop": {"max_time": SECONDS},
    "simulation": {"plume": {}},
}
COMPARED = 10  # Rounds at each end.


def run(output: Path) -> bool:
    setup, rows = load_setup(SCENARIO), []
    began = process_time()

    def note(record: Round) -> None:
        nonlocal began
        rows.append({"time": record.time, "seconds": process_time() - began, **record.learned})
        write_table(output / "long_survey.csv", rows)
        began = process_time()

    result = simulate(setup, note)
    seconds = [row["seconds"] for row in rows[1:]]
    early, late = np.mean(seconds[:COMPARED]), np.mean(seconds[-COMPARED:])
    step = setup.scenario.time_step
    met = bool(rows[-1]["time"] == SECONDS and max(seconds) <= step and late <= 2 * early)
    print(
        f"  {result.measurements} readings; a round of {step:g} s takes {early:.2f} s early, "
        f"{late:.2f} s late and {max(seconds):.2f} s at most; {peak_megabytes():.0f} MB"
        f"{'' if met else '   MISSED'}",
        *result.warnings,
        sep="\n  ",
    )
    return met
