"""A criterion from another package. test/nodes/test_missions.py runs it through the nodes."""

import json

import pytest

from cscp_ros import InputError, load_result, run_mission
from support import terminal

SHORT = {"stop": {"max_rounds": 4, "report_regret": False}}


@pytest.mark.parametrize(("name", "version"), [("paper", 1), ("paper", 2), ("plume", 2)])
def test_it_steers_sites_and_flights(plugin, name, version):
    theirs, crmi = (
        run_mission(name, {**SHORT, "format": version, "placement.criterion": criterion})
        for criterion in (plugin, "crmi")
    )
    assert (theirs.status, theirs.measurements) == ("max_rounds", crmi.measurements)
    assert [each.tolist() for each in theirs.tracks] != [each.tolist() for each in crmi.tracks]


def test_it_works_in_a_study(plugin, tmp_path, capsys):
    study = {"scenario": "paper", "seeds": 2, "set": SHORT}
    study["sweep"] = {"placement.criterion": [plugin, "smi"]}
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    flags = "--output", tmp_path / "out", "--jobs", 1
    outcome = terminal.cscp(capsys, "study", tmp_path / "study.yaml", *flags)
    assert (outcome.status, plugin in outcome.out) == (0, True), outcome.err


def test_its_results_open_where_it_is_not_installed(plugin, monkeypatch, tmp_path, capsys):
    run_mission("paper", {**SHORT, "placement.criterion": plugin}).save(tmp_path / "result.json")
    monkeypatch.undo()
    assert load_result(tmp_path / "result.json").scenario.placement.criterion == plugin
    flags = "--output", tmp_path / "page.html"
    assert terminal.cscp(capsys, "report", tmp_path / "result.json", *flags).status == 0
    with pytest.raises(InputError, match=r"or lawnmower, not 'stretches'.*cscp_ros\.criteria"):
        run_mission("paper", {"placement.criterion": plugin})
