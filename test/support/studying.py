"""Small studies, and the files that they write."""

import csv

import yaml

from cscp_ros.cli.main import main

SMALL = {
    "scenario": "paper",
    "set": {"stop.cost_variance": 20, "stop.report_regret": False},
    "sweep": {"sensors.count": [2, 3]},
    "seeds": 2,
}


def write_study(folder, **changes):
    path = folder / "mine.yaml"
    path.write_text(yaml.safe_dump({**SMALL, **changes}, sort_keys=False))
    return path


def study(name, output, *flags):
    """The exit status of `cscp study`, in this process unless the flags say otherwise."""
    where = [] if {"--jobs", "--scheduler"} & set(flags) else ["--jobs", "1"]
    return main(["study", str(name), "--output", str(output), *where, *flags])


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def numbers(output):
    """All that must not depend on where or in how many goes a study ran."""
    missions = [{**row, "seconds": None} for row in rows(output / "missions.csv")]
    return missions, rows(output / "rounds.csv")
