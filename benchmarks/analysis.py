"""A report, an animation and the paper's study, as whole commands."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.commands import cost_of, show
from cscp_ros import run_mission

# Nav2's depot map, where the reference material is at hand.
DEPOT = Path(__file__).resolve().parents[2] / "shared/scenarios/depot.yaml"
ROUNDS = 100


def run(output: Path) -> bool:
    with tempfile.TemporaryDirectory() as name:
        result, page, gif, study = (Path(name, f) for f in ("a.json", "a.html", "a.gif", "study"))
        scenario = DEPOT if DEPOT.exists() else "warehouse"
        mission = run_mission(scenario, {"stop": {"max_rounds": ROUNDS}})
        mission.save(result)
        report = f"report of {mission.rounds} rounds of {mission.scenario.name}"
        paper = ("study", "paper", "--output", study, "--jobs", "2")
        met = [
            show(report, cost_of("report", result, "--output", page)[0], "s", 30),
            show("its size", page.stat().st_size / 1e6, "MB", 10),
            show("warehouse, run and animated", cost_of("run", "warehouse", "--plot", gif)[0], "s"),
            show("the paper's study on two cores", cost_of(*paper)[0], "s", 300),
        ]
        shutil.copytree(study, output / "paper_study", dirs_exist_ok=True)
    return all(met)
