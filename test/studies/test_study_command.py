"""A user's own study: its numbers, its file, and its folder."""

import numpy as np
import pytest

from cscp_ros import load_scenario, run_mission
from cscp_ros.formats.scenario_file import SHIPPED
from cscp_ros.formats.spreadsheet import as_text
from cscp_ros.formats.study import read_study
from cscp_ros.studies import measures
from support import ROOT
from support.browsing import chromium, visiting
from support.studying import SMALL, numbers, rows, study, write_study

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.fixture
def seeds_run(monkeypatch):
    """The seed of each mission that is really simulated."""
    seeds, simulate = [], measures.simulate

    def counting(setup):
        seeds.append(setup.scenario.seed)
        return simulate(setup)

    monkeypatch.setattr(measures, "simulate", counting)
    return seeds


def test_each_row_is_the_mission_that_cscp_run_would_give(tmp_path):
    assert study(write_study(tmp_path), tmp_path, "--seeds", "5-7") == 0
    missions = rows(tmp_path / "missions.csv")
    assert [(row["sensors.count"], row["seed"]) for row in missions] == [
        (count, seed) for count in "23" for seed in "567"
    ]
    for row in missions:
        swept = {key: int(row[key]) for key in ("seed", "sensors.count")}
        result = run_mission("paper", {**SMALL["set"], **swept})
        assert int(row["rounds"]) == result.rounds
        regret = result.true_cost / result.optimal_cost - 1
        assert float(row["true_regret"]) == pytest.approx(regret)
    median = np.median([float(row["true_cost"]) for row in missions[:3]])
    assert float(rows(tmp_path / "summary.csv")[0]["true_cost_median"]) == pytest.approx(median)


def test_a_cut_off_journal_resumes_with_only_what_is_missing(tmp_path, seeds_run):
    path, journal = write_study(tmp_path), tmp_path / "journal.jsonl"
    study(path, tmp_path)
    whole = numbers(tmp_path)
    journal.write_bytes(journal.read_bytes()[:-40])
    seeds_run.clear()
    assert study(path, tmp_path) == 0
    assert numbers(tmp_path) == whole
    assert study(path, tmp_path) == 0
    assert seeds_run == [1]


def test_a_changed_scenario_or_map_reuses_nothing(tmp_path, seeds_run):
    for name in ("warehouse.yaml", "maps/warehouse.yaml", "maps/warehouse.pgm"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes((SHIPPED / name).read_bytes())
    quick = {"stop": {"max_rounds": 0, "report_regret": False}}
    path = write_study(tmp_path, scenario="warehouse.yaml", set=quick, sweep={}, seeds=[7])
    scenario, image = tmp_path / "warehouse.yaml", tmp_path / "maps/warehouse.pgm"
    study(path, tmp_path / "out")
    scenario.write_text(scenario.read_text().replace("offset: 1", "offset: 2"))
    study(path, tmp_path / "out")
    image.write_bytes(image.read_bytes()[:-1] + b"\xfe")
    study(path, tmp_path / "out")
    assert seeds_run == [7, 7, 7]
    assert len(rows(tmp_path / "out/missions.csv")) == 1


def test_a_failed_mission_is_recorded_and_the_rest_are_kept(tmp_path, capsys):
    assert study(write_study(tmp_path, sweep={"sensors.count": [50, 2]}), tmp_path) == 1
    missions = rows(tmp_path / "missions.csv")
    assert [row["status"] for row in missions] == ["failed"] * 2 + ["converged"] * 2
    for text in (
        missions[0]["message"],
        capsys.readouterr().err,
        (tmp_path / "index.html").read_text(),
    ):
        assert "only 49 sites" in text


def test_a_crash_is_a_failure_that_the_next_run_tries_again(tmp_path, monkeypatch):
    def out_of_memory(_):
        raise MemoryError("no room")

    with monkeypatch.context() as patch:
        patch.setattr(measures, "simulate", out_of_memory)
        assert study(write_study(tmp_path), tmp_path) == 1
    assert {row["message"] for row in rows(tmp_path / "missions.csv")} == {"MemoryError: no room"}
    assert study(write_study(tmp_path), tmp_path) == 0


def test_the_folder_of_another_study_is_refused(tmp_path, capsys):
    study(write_study(tmp_path, sweep={}, seeds=1), tmp_path)
    assert study("regret", tmp_path) == 2
    assert "holds the study 'mine'" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["index.html", "missions.csv", "journal.jsonl"])
def test_somebody_elses_files_are_not_overwritten(tmp_path, capsys, name):
    (tmp_path / name).write_text("precious")
    assert study(write_study(tmp_path), tmp_path) == 2
    assert name in capsys.readouterr().err
    assert (tmp_path / name).read_text() == "precious"


def test_names_stay_text_in_the_page_the_figures_and_the_csv(tmp_path):
    title, names = "<script>alert(1)</script>", ["=1+1", r"$\nosuch{$", "_<b>"]
    assert study(write_study(tmp_path, name=title, sweep={"name": names}, seeds=1), tmp_path) == 0
    assert [row["name"] for row in rows(tmp_path / "summary.csv")] == ["'=1+1", *names[1:]]
    with chromium() as browser, visiting(browser, tmp_path / "index.html") as page:
        assert page.inner_text("h1") == title
        assert page.locator("td:first-child").all_inner_texts() == names


def test_a_signed_number_is_no_formula():
    assert [as_text(each) for each in ("-1.5e3", "+2", "a=b")] == ["-1.5e3", "+2", "a=b"]
    assert all(as_text(each) == f"'{each}" for each in ("=1", " =1", "\t@A1", "-1+2", "+cmd"))


@pytest.mark.parametrize(
    ("changes", "flags", "cause"),
    [
        ({"sweeps": {}}, [], "the nearest is sweep"),
        ({"sweep": {"sensors.cuont": [1]}}, [], "the nearest is sensors.count"),
        ({"sweep": {"sensors.count": 2}}, [], "needs a list"),
        ({"sweep": {"sensors.count": [2, 2]}}, [], "twice"),
        ({"sweep": {"sensors.count": [2, "many"]}}, [], "sensors.count must be"),
        ({"sweep": {"sensors.count": [50, 60]}}, [], "only 49 sites"),
        ({"sweep": {"seed": [1, 2]}}, [], "seeds"),
        ({"sweep": {"time_step": list(range(1, 502))}}, [], "the limit is 500"),
        ({"seeds": 100_000}, [], "the limit is 100,000"),
        ({"seeds": "9-3"}, [], "seeds must be"),
        ({"scenario": "nowhere.yaml"}, [], "no such file"),
        ({}, ["--seeds", "0"], "--seeds must be"),
        ({}, ["--jobs", "0"], "--jobs must be"),
        ({}, ["--scheduler", ""], "needs an address"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(tmp_path, capsys, changes, flags, cause):
    assert study(write_study(tmp_path, **changes), tmp_path / "out", *flags) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("name", "cause"), [("papr", "paper, regret, moving"), (SHIPPED / "paper.yaml", "not a study")]
)
def test_what_is_no_study_is_refused(tmp_path, capsys, name, cause):
    assert study(name, tmp_path) == 2
    assert cause in capsys.readouterr().err


def test_the_example_study_names_real_keys():
    keys = read_study(ROOT / "examples/sensor_study.yaml")
    last = {name: values[-1] for name, values in keys.sweep.items()}
    assert load_scenario(keys.scenario, {**keys.set, **last}).sensors.count == 4
