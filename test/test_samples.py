"""What a release wrote must open, whole, in every later one. Never regenerate these samples."""

import json

import numpy as np
import pandas as pd
import pytest

from cscp_ros import load_result, load_scenario, run_mission
from cscp_ros.cli.main import main
from cscp_ros.loading import load_missions
from support import ROOT
from support.promises import assert_holds

SAMPLES = {version: ROOT / f"test/samples/format_{version}" for version in (1, 2)}
each_format = pytest.mark.parametrize("sample", SAMPLES.values(), ids=lambda path: path.name)


def written(sample):
    return json.loads((sample / "result.json").read_text())


def first_rounds(sample):
    """As run now, and as written."""
    result = run_mission(sample / "scenario.yaml", {"stop.max_rounds": 0})
    return result.to_dict()["history"][0], written(sample)["history"][0]


@each_format
def test_the_scenario_means_what_it_meant(sample):
    now, then = load_scenario(sample / "scenario.yaml").to_dict(), written(sample)["scenario"]
    assert now["workspace"]["map"] == str(sample / "room.yaml")
    assert_holds({**now, "workspace": {**now["workspace"], "map": then["workspace"]["map"]}}, then)


def test_a_mission_of_format_1_begins_exactly_as_it_did():
    now, then = first_rounds(SAMPLES[1])
    for key in ("truth", "path", "expected_cost", "cost_variance", "true_cost"):
        assert_holds(now[key], then[key])


def test_a_mission_of_format_2_begins_with_the_costs_that_it_did():
    now, then = first_rounds(SAMPLES[2])
    for key in ("expected_cost", "true_cost"):
        assert now[key] == pytest.approx(then[key], rel=0.01)


@each_format
def test_the_result_opens_whole(sample):
    assert_holds(load_result(sample / "result.json").to_dict(), written(sample))


@each_format
def test_the_bag_opens_whole(sample):
    (mission,) = load_missions(sample / "bag")
    assert_holds(mission.to_dict(), written(sample))


@pytest.mark.parametrize("name", ["result.json", "bag"])
@pytest.mark.parametrize(
    ("version", "outcome"), [(1, "converged after {rounds} rounds"), (2, "{measurements} readings")]
)
def test_both_can_be_reported(tmp_path, name, version, outcome):
    page = tmp_path / "page.html"
    assert main(["report", str(SAMPLES[version] / name), "--output", str(page)]) == 0
    assert outcome.format(**written(SAMPLES[version])) in page.read_text()


def test_the_fitted_model_of_format_2_gives_the_estimates_that_it_gave(tmp_path):
    then = pd.read_csv(SAMPLES[2] / "estimates.csv")
    then[["time", "lat", "lon"]].to_csv(tmp_path / "at.csv", index=False)
    files = SAMPLES[2] / "fitted_model.yaml", SAMPLES[1] / "fitted_model_log.csv"
    command = ["estimate", *files, "--at", tmp_path / "at.csv", "--output", tmp_path / "out.csv"]
    assert main([str(each) for each in command]) == 0
    now = pd.read_csv(tmp_path / "out.csv")
    np.testing.assert_allclose(now[["mean", "std"]], then[["mean", "std"]], rtol=1e-6)


def test_the_fitted_model_of_format_2_certifies_a_route_on_its_map():
    result = run_mission(SAMPLES[2] / "fitted_model.yaml")
    assert result.status == "converged"
    assert result.true_cost < 1.05 * result.optimal_cost
