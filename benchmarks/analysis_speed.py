"""Times a report, an animation and the paper's study, as whole commands.

    ./run python benchmarks/analysis_speed.py [--scenario FILE] [--skip-study]

The exit status is 1 if a figure misses its target.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cscp_ros import run_mission

DEPOT = Path(__file__).resolve().parents[2] / "shared/scenarios/depot.yaml"
CSCP = [sys.executable, "-c", "import sys; from cscp_ros.cli.main import main; sys.exit(main())"]
ROUNDS = 100


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the offline analysis.")
    default = DEPOT if DEPOT.exists() else "warehouse"
    parser.add_argument("--scenario", default=default, help=f"to report on; by default {default}")
    parser.add_argument("--skip-study", action="store_true", help="it takes minutes")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        result, page, gif, study = (Path(name, f) for f in ("a.json", "a.html", "a.gif", "study"))
        mission = run_mission(arguments.scenario, {"stop": {"max_rounds": ROUNDS}})
        mission.save(result)
        report = f"report of {mission.rounds} rounds of {mission.scenario.name}"
        met = [
            show(report, seconds("report", result, "--output", page), "s", 30),
            show("its size", page.stat().st_size / 1e6, "MB", 10),
            show("warehouse, run and animated", seconds("run", "warehouse", "--plot", gif), "s"),
        ]
        if not arguments.skip_study:
            command = ("study", "paper", "--output", study, "--jobs", "2")
            met.append(show("the paper's study on two cores", seconds(*command), "s", 300))
            met.append(show("the same again, from its journal", seconds(*command), "s"))
    return 0 if all(met) else 1


def seconds(*arguments: str | Path) -> float:
    began = time.perf_counter()
    subprocess.run([*CSCP, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def show(name: str, value: float, unit: str, target: float | None = None) -> bool:
    """Prints a figure, and returns whether it meets its target."""
    print(f"{name:<40}{value:7.1f} {unit:<4}{f'target {target:g}' if target else ''}", flush=True)
    return target is None or value <= target


if __name__ == "__main__":
    sys.exit(main())
