"""What a release wrote must open, whole, in every later one. Never regenerate these samples."""

import json

import pytest

from cscp_ros import load_result, load_scenario, run_mission
from cscp_ros.cli.main import main
from cscp_ros.loading import load_missions
from support import ROOT
from support.promises import assert_holds

SAMPLE = ROOT / "test/samples/format_1"
WRITTEN = json.loads((SAMPLE / "result.json").read_text())


def test_the_scenario_means_what_it_meant():
    now, then = load_scenario(SAMPLE / "scenario.yaml").to_dict(), WRITTEN["scenario"]
    assert now["workspace"]["map"] == str(SAMPLE / "room.yaml")
    assert_holds({**now, "workspace": {**now["workspace"], "map": then["workspace"]["map"]}}, then)
    first = run_mission(SAMPLE / "scenario.yaml", {"stop.max_rounds": 0}).to_dict()["history"][0]
    for key in ("truth", "path", "expected_cost", "cost_variance", "true_cost"):
        assert_holds(first[key], WRITTEN["history"][0][key])


def test_the_result_opens_whole():
    assert_holds(load_result(SAMPLE / "result.json").to_dict(), WRITTEN)


def test_the_bag_opens_whole():
    (mission,) = load_missions(SAMPLE / "bag")
    assert_holds(mission.to_dict(), WRITTEN)


@pytest.mark.parametrize("name", ["result.json", "bag"])
def test_both_can_be_reported(tmp_path, name):
    assert main(["report", str(SAMPLE / name), "--output", str(tmp_path / "page.html")]) == 0
    assert f"converged after {WRITTEN['rounds']} rounds" in (tmp_path / "page.html").read_text()
