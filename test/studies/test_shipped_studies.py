"""The shipped studies, on one seed."""

import pytest

from cscp_ros import run_mission
from cscp_ros.studies import cells, regret
from cscp_ros.studies.arms import Arm, Batch, shipped
from cscp_ros.studies.measures import Outcome
from cscp_ros.studies.paper import searches
from support.studying import rows, study

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(searches, "TIMED_POINTS", (5,))
        assert study("paper", folder, "--seeds", "1") == 0
    return folder


def test_the_paper_study_has_six_experiments_each_with_a_figure(paper):
    assert len({row["experiment"] for row in rows(paper / "summary.csv")}) == 6
    assert {each.name[0] for each in (paper / "figures").iterdir()} == set("123456")


def test_our_number_beside_the_papers_is_a_measured_one(paper):
    claim = rows(paper / "paper.csv")[0]
    assert (claim["paper"], claim["ours"]) == ("15", str(run_mission("paper").rounds))
    assert claim["topic"] in (paper / "index.html").read_text()


def test_no_search_beats_the_exhaustive_one_and_greedy_is_sometimes_worse(paper):
    found = [
        [float(row[search]) for search in ("greedy", "swap", "exhaustive")]
        for row in rows(paper / "rounds.csv")
        if row["greedy"]
    ]
    assert all(greedy - 1e-9 <= swap <= best + 1e-9 for greedy, swap, best in found)
    assert any(greedy < 0.9 * best for greedy, _, best in found)


def test_the_regret_study_holds_every_placement_to_one_rule(tmp_path, monkeypatch):
    monkeypatch.setitem(regret.RULE, "stop.regret", 0.2)
    monkeypatch.setitem(regret.RULE, "stop.regret_draws", 1)
    monkeypatch.setitem(regret.ON_A_MAP, "stop.max_rounds", 1)
    assert study("regret", tmp_path, "--seeds", "1") == 0
    still = [row for row in rows(tmp_path / "missions.csv") if row["experiment"] == "still"]
    assert [row["criterion"] for row in still] == ["regret", "crmi", "smi", "random"]
    assert len({row["optimal_cost"] for row in still}) == 1
    for row in still:
        bound, true = float(row["regret_bound"]), float(row["true_regret"])
        assert (row["status"] == "converged") == (bound <= 0.2)
        assert int(row["bound_exceeded"]) == (true > bound)


def test_nothing_that_sets_off_at_once_beats_hindsight(tmp_path):
    assert study("moving", tmp_path, "--seeds", "1") == 0
    for field in ("slow", "restless"):
        missions = [row for row in rows(tmp_path / "missions.csv") if row["experiment"] == field]
        met = {row["strategy"]: float(row["exposure"]) for row in missions}
        assert met["best in hindsight"] <= min(met["move at once"], met["no sensing"])
        assert len(set(met.values())) == 5


def test_rounds_are_only_a_lower_limit_where_most_missions_did_not_converge():
    statuses = {"converged": 5, "max_rounds": 80, "stalled": 60, "failed": 1}
    outcomes = [Outcome(status, figures={"rounds": rounds}) for status, rounds in statuses.items()]
    batch = Batch(Arm({}, shipped("paper"), range(4)), outcomes)
    assert (cells.to_converge(batch), cells.converged(batch)) == ("over 60", "1 of 4")
