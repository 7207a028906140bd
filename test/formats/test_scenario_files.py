"""Scenarios as people type and save them."""

import codecs
import json

import numpy as np
import pytest

from cscp_ros import load_scenario
from cscp_ros.formats.scenario_file import SHIPPED, shipped_names
from cscp_ros.formats.yaml_text import parse_yaml

TEXT = "# Rauch über dem Gelände\n" + (SHIPPED / "paper.yaml").read_text()

FORMS = {
    "a byte-order mark": TEXT.encode("utf-8-sig"),
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "UTF-16 with no mark": TEXT.encode("utf-16-le"),
    "Windows-1252": TEXT.encode("cp1252"),
    "a comment in Shift JIS": TEXT.replace("Rauch über dem Gelände", "倉庫の煙、第一").encode(
        "cp932"
    ),
    "no last newline": TEXT.rstrip().encode(),
    "document markers": f"---\n{TEXT}...\n".encode(),
    "non-breaking spaces": TEXT.replace("\n  ", "\n\xa0\xa0").replace(": ", ":\xa0").encode(),
    "1.0 for 1": TEXT.replace("count: 2", "count: 2.0").replace("[7, 7]", "[7., 7e0]").encode(),
    "quoted numbers": TEXT.replace("1e-3", "'1e-3'").replace("count: 2", 'count: "2"').encode(),
    "other exponents": TEXT.replace("1e-3", "+.1E-2").replace(": 100", ": 1e2").encode(),
    "capitals": TEXT.replace("crmi", "CRMI").encode(),
    "an alias": TEXT.replace("x: [-1, 1], y: [-1, 1]", "x: &side [-1, 1], y: *side").encode(),
    "an empty list": TEXT.replace("count: 2", "count: 2, vehicles: [], keep_out: []").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, form):
    (tmp_path / "paper.yaml").write_bytes(FORMS[form])
    assert load_scenario(tmp_path / "paper.yaml") == load_scenario("paper")


@pytest.mark.parametrize(
    ("text", "value"),
    [("1e-3", 0.001), ("010", 10), ("1_000", 1000), ("1:30", "1:30"), ("2024-01-02", "2024-01-02")],
)
def test_numbers_are_read_as_people_mean_them(text, value):
    """ros2/rclpy#912: PyYAML reads 1e-3 as text."""
    assert parse_yaml(text, "a test") == value


def test_whole_numbers_become_floats_where_the_key_is_one():
    scenario = load_scenario("paper", {"time_step": 1, "sensors.count": np.int64(3)})
    assert (type(scenario.time_step), type(scenario.sensors.count)) == (float, int)


@pytest.mark.parametrize("name", shipped_names())
def test_a_resolved_scenario_reads_back_unchanged(name):
    scenario = load_scenario(name)
    assert load_scenario(json.loads(json.dumps(scenario.to_dict()))) == scenario


def test_overrides_leave_the_callers_dictionary_alone():
    document = load_scenario("paper").to_dict()
    load_scenario(document, {"sensors.count": 5})
    assert document["sensors"]["count"] == 2


def test_paths_are_relative_to_the_file_not_to_the_caller(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = load_scenario(SHIPPED / "warehouse.yaml")
    assert scenario.workspace.x + scenario.workspace.y == pytest.approx([0, 24, 0, 14])


def test_a_file_wins_over_a_shipped_scenario_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper").write_text(TEXT + "seed: 9\n", encoding="utf-8")
    assert load_scenario("paper").seed == 9
