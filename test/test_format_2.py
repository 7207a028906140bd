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

SAMPLE = ROOT / "test/samples/format_2"
WRITTEN = json.loads((SAMPLE / "result.json").read_text())


def test_the_scenario_means_what_it_meant():
    now, then = load_scenario(SAMPLE / "scenario.yaml").to_dict(), WRITTEN["scenario"]
    assert now["workspace"]["map"] == str(SAMPLE / "room.yaml")
    assert_holds({**now, "workspace": {**now["workspace"], "map": then["workspace"]["map"]}}, then)
    first = run_mission(SAMPLE / "scenario.yaml", {"stop.max_rounds": 0}).to_dict()["history"][0]
    for key in ("expected_cost", "true_cost"):
        assert first[key] == pytest.approx(WRITTEN["history"][0][key], rel=0.01)


def test_the_result_opens_whole():
    assert_holds(load_result(SAMPLE / "result.json").to_dict(), WRITTEN)


def test_the_bag_opens_whole():
    (mission,) = load_missions(SAMPLE / "bag")
    assert_holds(mission.to_dict(), WRITTEN)


@pytest.mark.parametrize("name", ["result.json", "bag"])
def test_both_can_be_reported(tmp_path, name):
    assert main(["report", str(SAMPLE / name), "--output", str(tmp_path / "page.html")]) == 0
    assert f"{WRITTEN['measurements']} readings" in (tmp_path / "page.html").read_text()


def test_the_fitted_model_gives_the_estimates_that_it_gave(tmp_path):
    then = pd.read_csv(SAMPLE / "estimates.csv")
    then[["time", "lat", "lon"]].to_csv(tmp_path / "at.csv", index=False)
    files = SAMPLE / "fitted_model.yaml", ROOT / "test/samples/format_1/fitted_model_log.csv"
    command = ["estimate", *files, "--at", tmp_path / "at.csv", "--output", tmp_path / "out.csv"]
    assert main([str(each) for each in command]) == 0
    now = pd.read_csv(tmp_path / "out.csv")
    np.testing.assert_allclose(now[["mean", "std"]], then[["mean", "std"]], rtol=1e-6)


def test_the_fitted_model_certifies_a_route_on_its_map():
    result = run_mission(SAMPLE / "fitted_model.yaml")
    assert result.status == "converged"
    assert result.true_cost < 1.05 * result.optimal_cost
