import json
import os
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from cscp_ros import InputError, load_result, run_mission
from cscp_ros.core.mission.record import SensorData, Status
from cscp_ros.formats.files import whole_file, write_text

MISSIONS = {
    "plain": ("paper", {}),
    "flights": ("plume", {"stop.max_time": 20}),
    "free and moving": ("paper", {"format": 2, "actor.moving": True, "stop.max_rounds": 3}),
    "rivals": ("informed_prior", {"stop.max_rounds": 2}),
    "map": ("warehouse", {"stop.max_rounds": 1, "stop.report_regret": False}),
    "moving": ("paper", {"actor.moving": True, "name": "<script>=1+1 é"}),
}


@cache
def mission(kind):
    return run_mission(*MISSIONS[kind])


@pytest.mark.parametrize("kind", MISSIONS)
def test_a_result_survives_a_round_trip(tmp_path, kind):
    result = mission(kind)
    result.save(tmp_path / "result.json")
    loaded = load_result(tmp_path / "result.json")
    assert loaded.to_json() == result.to_json()
    assert loaded.scenario == result.scenario
    assert np.array_equal(loaded.path, result.path)


def test_a_result_holds_its_map_and_needs_no_other_file(tmp_path):
    document = mission("map").to_dict()
    document["scenario"]["workspace"]["map"] = "/gone/map.yaml"
    (tmp_path / "result.json").write_text(json.dumps(document))
    loaded, original = load_result(tmp_path / "result.json").obstacles, mission("map").obstacles
    assert np.array_equal(loaded.blocked, original.blocked)
    assert loaded.extent == original.extent


def test_what_is_unknown_is_written_as_null(tmp_path):
    result = mission("plain")
    last = result.history[-1]
    lost = SensorData.at_sites(
        last.index, last.time, np.array([[np.nan] * 2, [0, 0]]), np.array([np.inf, 2])
    )
    replace(result, history=(*result.history[:-1], replace(last, **vars(lost)))).save(
        tmp_path / "result.json"
    )
    document = load_result(tmp_path / "result.json").to_dict()
    assert document["history"][-1]["readings"] == [None, 2]
    assert document["history"][-1]["sensors"] == [None, [0, 0]]
    assert document["measurements"] == result.measurements - 1


def test_a_mission_that_failed_before_its_first_plan_has_a_result(tmp_path):
    failed = replace(mission("plain"), status=Status.FAILED, history=(), score=None)
    failed.save(tmp_path / "result.json")
    document = load_result(tmp_path / "result.json").to_dict()
    assert (document["rounds"], document["path"], document["expected_cost"]) == (0, [], None)


def test_a_result_that_powershell_redirected_is_read(tmp_path):
    (tmp_path / "result.json").write_text(mission("plain").to_json(), encoding="utf-16")
    assert load_result(tmp_path / "result.json").rounds == mission("plain").rounds


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ('{"format": 1, "hist', "cut off"),
        ('{"format": 3}', "newer"),
        ('{"format": 1}', "history"),
        ("[]", "JSON object"),
        ("[" * 100_000, "not a readable result"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_is_no_result_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(InputError, match=rf"result\.json.*{cause}"):
        load_result(tmp_path / "result.json")


@pytest.mark.parametrize("value", [None, "x", [], [1], {}, float("inf"), float("nan"), -1], ids=str)
def test_a_damaged_result_is_refused_or_still_whole(tmp_path, value):
    document = mission("map").to_dict()
    last = document["history"][-1]
    for holder in (document, last, last["truth"], document["map"]):
        for key, original in holder.items():
            holder[key] = value
            (tmp_path / "result.json").write_text(json.dumps(document))
            holder[key] = original
            try:
                result = load_result(tmp_path / "result.json")
            except InputError as error:
                assert "result.json" in str(error)
            else:
                assert "NaN" not in result.to_json()
                assert result.score.truths[-1].state.shape == (77,)
                assert result.plan.risk >= result.plan.expected_cost


def test_a_write_that_fails_leaves_the_old_file_and_no_other(tmp_path):
    path = tmp_path / "result.json"
    write_text(path, "old")
    with pytest.raises(KeyboardInterrupt), whole_file(path) as partial:
        partial.write_text("half")
        raise KeyboardInterrupt
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_writing_through_a_link_keeps_the_link_and_the_files_permissions(tmp_path):
    target, link = tmp_path / "target.json", tmp_path / "link.json"
    target.touch(mode=0o600)
    link.symlink_to(target)
    write_text(link, "new")
    assert (link.is_symlink(), target.read_text()) == (True, "new")
    assert target.stat().st_mode & 0o777 == 0o600


def test_the_longest_file_name_can_be_written(tmp_path):
    path = tmp_path / ("x" * (os.pathconf(tmp_path, "PC_NAME_MAX") - 5) + ".json")
    write_text(path, "text")
    assert path.read_text() == "text"
