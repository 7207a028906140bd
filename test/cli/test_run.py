import json
import signal
import subprocess
import sys

import numpy as np
import pytest

from cscp_ros import load_result, run_mission
from cscp_ros.formats.scenario_file import SHIPPED, shipped_names
from support import ROOT, shared
from support.terminal import cscp, settings

COMMAND = [sys.executable, "-c", "from cscp_ros.cli.main import main; raise SystemExit(main())"]
ENDLESS = settings("stop.cost_variance=0", "stop.detect_stall=false", "stop.max_rounds=100000")


def test_the_papers_example_prints_a_line_a_round_and_a_summary(capsys):
    outcome, rounds = cscp(capsys, "run", "paper"), run_mission("paper").rounds
    lines = outcome.out.splitlines()
    assert (outcome.status, outcome.err) == (0, "")
    assert [line.split()[1] for line in lines[: rounds + 1]] == [str(n) for n in range(rounds + 1)]
    assert f"converged after {rounds} rounds" in outcome.out
    assert "12 moves from (-1, -1) to (1, 1)" in outcome.out


@pytest.mark.parametrize("name", ["paper", "nonuniform", "informed_prior", "warehouse"])
def test_a_shipped_example_converges(capsys, name):
    assert cscp(capsys, "run", name, *settings("stop.report_regret=false")).status == 0


def test_the_shipped_paper_is_the_reference_scenario():
    ours, theirs = run_mission("paper"), run_mission(shared("scenarios/paper.yaml"))
    assert ours.to_dict() == theirs.to_dict()


def test_with_json_standard_output_is_the_result_alone(capsys):
    outcome = cscp(capsys, "run", "paper", "--json")
    result = json.loads(outcome.out)
    assert "round   1" in outcome.err
    assert (result["format"], result["status"], result["path"][0]) == (1, "converged", [-1, -1])
    assert result["measurements"] == 2 * result["rounds"] == 2 * (len(result["history"]) - 1)
    assert result["variance_floor"] < result["cost_variance"] <= 0.1
    assert result["risk"] == pytest.approx(result["expected_cost"] + result["cost_variance"] ** 0.5)
    assert result["true_cost"] >= result["optimal_cost"] - 1e-9
    assert result["regret_bound"] >= 0
    first, last = result["history"][0], result["history"][-1]
    assert (first["time"], first["readings"]) == (0, [None, None])
    assert last["time"] == pytest.approx(0.1 * result["rounds"])
    assert all(last[key] == result[key] for key in ("path", "expected_cost", "cost_variance"))
    legs = np.diff([each["sensors"] for each in result["history"]], axis=0)
    assert result["sensor_travel"] == pytest.approx(np.linalg.norm(legs, axis=2).sum())


def test_the_resolved_scenario_in_a_result_repeats_the_mission(capsys, tmp_path):
    first = json.loads(cscp(capsys, "run", "paper", "--json", *settings("seed=7")).out)
    (tmp_path / "again.yaml").write_text(json.dumps(first["scenario"]))
    assert json.loads(cscp(capsys, "run", tmp_path / "again.yaml", "--json").out) == first


def test_set_takes_yaml_values_and_null_removes_a_key(capsys):
    changes = ["sensors.count=9", "sensors.count=3", "stop.cost_variance=null", "stop.risk=1e3"]
    changes += ["actor.goal=[1, 0]", "field.prior={mean: 1, variance: 4}", "name=a=b"]
    scenario = json.loads(cscp(capsys, "run", "paper", "--json", *settings(*changes)).out)[
        "scenario"
    ]
    assert (scenario["sensors"]["count"], scenario["actor"]["goal"]) == (3, [1, 0])
    assert "cost_variance" not in scenario["stop"]
    assert (scenario["stop"]["risk"], scenario["field"]["prior"]["variance"]) == (1000, 4)
    assert scenario["name"] == "a=b"


@pytest.mark.parametrize(
    ("change", "status"), [("stop.max_rounds=2", "max_rounds"), ("stop.cost_variance=0", "stalled")]
)
def test_a_mission_that_ends_otherwise_exits_1_with_its_result(capsys, tmp_path, change, status):
    output = tmp_path / "new folder" / "result.json"
    outcome = cscp(capsys, "run", "paper", "--json", "--output", output, *settings(change))
    assert outcome.status == 1
    assert json.loads(outcome.out)["status"] == load_result(output).status == status


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["pape"], "paper"),
        (["paper", "--set", "sensors.count"], "KEY=VALUE"),
        (["paper", "--set", "actor.goal=[1,"], "actor.goal"),
        (["paper", "--set", "seed.x=1", "--set", "time_step.x=1"], "time_step"),
        (["paper", "--bag", "somewhere"], "--ros"),
        (["paper", "--output", SHIPPED], "is a folder"),
        (["paper", "--output", SHIPPED / "paper.yaml" / "result.json"], "cannot write"),
        (["paper", "--jsno"], "--jsno"),
        ([SHIPPED], "scenarios"),
    ],
)
def test_a_bad_command_line_exits_2_before_any_round(capsys, arguments, named):
    outcome = cscp(capsys, "run", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert named in outcome.err


def test_help_has_examples_and_the_shipped_names(capsys):
    outcome = cscp(capsys, "run", "--help")
    assert outcome.status == 0
    assert all(word in outcome.out for word in ("cscp run paper --set", *shipped_names()))


def start(*arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, "run", "paper", *arguments], cwd=ROOT, text=True, **pipes)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_cancels_the_mission_and_keeps_its_result(tmp_path, number):
    with start("--output", tmp_path / "result.json", *ENDLESS) as process:
        assert process.stdout.readline().startswith("round   0")
        process.send_signal(number)
        _, errors = process.communicate(timeout=120)
    assert process.returncode == 1
    assert "Traceback" not in errors
    assert load_result(tmp_path / "result.json").status == "cancelled"


def test_a_reader_that_leaves_early_gets_no_traceback():
    with start(*ENDLESS) as process:
        process.stdout.readline()
        process.stdout.close()
        assert "Error" not in process.stderr.read()
