"""Format 1 scenarios give what they gave when released. Never regenerate the record."""

import json

import numpy as np
import pytest

from cscp_ros import run_mission
from support import ROOT

RECORD = ROOT / "test/samples/released_missions.jsonl"
CASES = [json.loads(line) for line in RECORD.read_text(encoding="utf-8").splitlines()]
FIGURES = ["expected_cost", "cost_variance", "variance_floor", "regret_bound", "sensor_travel"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["scenario"])
def test_the_mission_is_the_same(case):
    now, then = run_mission(case["scenario"], case["overrides"]).to_dict(), case["gave"]
    for key in ("status", "message", "warnings", "rounds", "measurements"):
        assert now[key] == then[key]
    for key in (*FIGURES, "exposure"):
        assert now[key] == pytest.approx(then[key], rel=1e-7), key
    np.testing.assert_allclose(now["path"], then["path"], atol=1e-8)
    for key, kept in (
        ("time", "times"),
        ("sensors", "sensors"),
        ("expected_cost", "expected_costs"),
    ):
        np.testing.assert_allclose([each[key] for each in now["history"]], then[kept], atol=1e-7)
    if case["scenario"] == "paper" and "simulation" not in case["overrides"]:
        for key in ("true_cost", "optimal_cost"):
            assert now[key] == pytest.approx(then[key], rel=1e-7)
