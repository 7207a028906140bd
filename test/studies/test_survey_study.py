"""Studies of missions in flight: the shipped one, and a user's with a criterion of their own."""

import math
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

from cscp_ros.studies import figures, survey
from cscp_ros.studies.arms import Arm, Batch, changed, shipped
from cscp_ros.studies.measures import Outcome
from cscp_ros.studies.raster_pieces import PieceSetup
from support.rasters import write_geotiff
from support.studying import rows, study, write_study

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

CRITERION = """
from cscp_ros import Criterion

class Half(Criterion):
    def targets(self, plan, costs):
        start, end = plan.route.times[[0, -1]]
        return costs.targets([plan.route.between({})])
"""


def hill(folder, scale=1.0):
    """In degrees, with a rim of gaps."""
    across = np.linspace(-1, 1, 53)
    values = scale * np.exp(-8 * (across**2 + across[:, None] ** 2))
    values[0] = values[:, -1] = np.nan
    return write_geotiff(
        folder / f"{scale}.tif", np.array([0 * values, values]), 4, 52, 0.01, "EPSG:4326"
    )


def test_the_survey_compares_five_ways_on_one_truth(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(survey, "SECONDS", (10, 20))
    output = tmp_path / "out"
    assert study("survey", output, "--seeds", "1", "--raster", f"{hill(tmp_path)}:2") == 0
    rounds = rows(output / "rounds.csv")
    assert {row["criterion"] for row in rounds} == {
        "regret",
        "crmi",
        "smi",
        "lawnmower",
        "no sensing",
    }
    # Before any reading all have the straight line, which runs over the hill.
    (blind,) = {round(float(row["true_regret"]), 6) for row in rounds if row["time"] == "0"}
    assert blind > 1
    last = {(row["criterion"], row["flight_time"]): row for row in rounds}
    for mission in rows(output / "missions.csv"):
        curve = last[mission["criterion"], mission["flight_time"]]
        assert curve["time"] == mission["flight_time"]
        assert float(curve["true_regret"]) == pytest.approx(float(mission["true_regret"]), abs=1e-6)
    assert f"{blind:.1%}" in capsys.readouterr().out
    assert (output / "figures" / "raster_1.png").exists()


def test_a_rasters_units_do_not_matter_and_each_seed_has_its_own_piece(tmp_path):
    points = np.random.default_rng(0).uniform(0, 320, (500, 2))

    def truth(scale, seed):
        setup = PieceSetup.of(shipped("plume"), f"{hill(tmp_path, scale)}:2")[0]
        return changed(setup, {"seed": seed}).world.at(points, np.zeros(500))

    np.testing.assert_allclose(truth(1.0, 0), truth(1e-9, 0))
    assert truth(1.0, 0).mean() == pytest.approx(4, rel=0.2)
    assert not np.allclose(truth(1.0, 0), truth(1.0, 1))


@pytest.mark.parametrize(
    ("name", "raster", "message"),
    [
        ("survey", "{}", "has 2 bands"),
        ("survey", "{}:1", "a mean that is not above 0"),
        ("survey", "absent.nc", "No such file"),
        ("paper", "{}:2", "--raster goes with the study survey"),
    ],
)
def test_a_raster_that_will_not_do_is_refused_first(tmp_path, capsys, name, raster, message):
    assert study(name, tmp_path / "out", "--raster", raster.format(hill(tmp_path))) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_time_to_reach_the_target_ignores_a_lucky_dip():
    assert survey.time_to_reach([0, 10, 20, 30], [0.5, 0.01, 0.1, 0.025]) == pytest.approx(25)
    assert survey.time_to_reach([0, 10], [0.01, 0.06]) == math.inf
    assert survey.time_to_reach([0, 10], [0.04, 0]) == 0


def test_another_packages_criterion_is_studied_and_run_again_once_edited(
    tmp_path, monkeypatch, capsys
):
    package = tmp_path / "mine-1.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[cscp_ros.criteria]\nhalf = my_half:Half\n")
    monkeypatch.syspath_prepend(tmp_path)
    settings = {"stop.max_time": 20, "stop.regret": None, "simulation.plume.wind": [0, 0]}
    sweep = {"placement.criterion": ["half", "lawnmower"]}
    path = write_study(tmp_path, scenario="plume", set=settings, sweep=sweep, seeds=1)
    variances = []
    for part in ("start, (start + end) / 2", "end - 1, end"):
        (tmp_path / "my_half.py").write_text(CRITERION.format(part))
        sys.modules.pop("my_half", None)
        assert study(path, tmp_path / "out") == 0
        missions = rows(tmp_path / "out" / "missions.csv")
        assert [row["measurements"] for row in missions] == ["60", "60"]
        variances.append([row["cost_variance"] for row in missions])
    printed = capsys.readouterr()
    assert "resuming: 1 of 2" in printed.err
    assert "flight time [s]" in printed.out
    assert variances[0][0] != variances[1][0]


def test_a_criterion_keeps_its_colour_whatever_it_is_drawn_beside():
    outcome = Outcome("converged", curves={"regret_bound": [math.nan, 0.3, 0.1]})

    def drawn(*criteria):
        arms = {
            each: Arm({}, shipped("plume", {"placement.criterion": each}), [0]) for each in criteria
        }
        axes = Figure().subplots()
        figures.draw_curves(
            axes, {k: Batch(arm, [outcome]) for k, arm in arms.items()}, "regret_bound"
        )
        np.testing.assert_array_equal(axes.lines[0].get_ydata(), [math.nan, 0.3, 0.1])
        return {line.get_label(): line.get_color() for line in axes.lines[: len(criteria)]}

    every = drawn("regret", "crmi", "smi", "random", "lawnmower")
    assert len(set(every.values())) == 5
    assert drawn("smi", "crmi").items() <= every.items()
    assert drawn("crmi").items() <= every.items()
