"""Missions whose truth is a log, and the other keys that fitted scenarios use."""

import json
import subprocess
import sys

import numpy as np
import pytest

from cscp_ros import load_scenario, run_mission
from cscp_ros.core.errors import InputError
from cscp_ros.formats.geojson import check_georeferenced, write_geojson
from cscp_ros.formats.georeference import Projection
from cscp_ros.formats.result import load_result
from cscp_ros.loading import load_setup
from cscp_ros.simulation.logged_world import LoggedWorld
from support import ROOT

STATIONS = [[-1, -1], [0.5, 0], [0, 0.5], [1, 1]]


@pytest.fixture
def keys(tmp_path):
    """Station i reads 1 + i + 10 t, every tenth of a second."""
    rows = [
        f"{k / 10},{x},{y},{1 + i + k}\n" for k in range(9) for i, (x, y) in enumerate(STATIONS)
    ]
    (tmp_path / "log.csv").write_text("time,x,y,value\n" + "".join(rows) + "0,40,40,1\n")
    log = {"file": str(tmp_path / "log.csv"), "start": 0.2}
    return {"simulation": {"log": log}, "stop": {"max_rounds": 4}}


def test_sensors_go_only_to_stations_and_read_what_was_logged(keys, caplog):
    history = run_mission("paper", keys).to_dict()["history"][1:]
    assert len(history) == 4 and "left out 1 from outside" in caplog.text
    for entry in history:
        expected = [1 + STATIONS.index(site) + 2 + entry["round"] for site in entry["sensors"]]
        assert entry["readings"] == expected


def test_a_mission_ends_with_its_log(keys, caplog):
    assert run_mission("paper", keys | {"stop.max_rounds": 50}).rounds == 6
    assert "ends after 6 rounds" in caplog.text


def test_a_result_opens_without_its_log(keys, tmp_path):
    result = run_mission("paper", keys)
    result.save(tmp_path / "result.json")
    (tmp_path / "log.csv").unlink()
    assert load_result(tmp_path / "result.json").to_dict() == result.to_dict()


def test_a_silent_station_drops_out_and_the_last_readings_outlast_the_log():
    times, points = np.array([0, 0, 1, 1, 2, 3, 4.0]), np.array([[0, 0], [1, 0.0]])
    world = LoggedWorld(times, points[[0, 1, 0, 1, 0, 0, 0]], np.arange(7.0))
    np.testing.assert_array_equal(world.read(points, np.full(len(points), 1.5)), [2, 3])
    np.testing.assert_array_equal(world.read(points, np.full(len(points), 3)), [5, np.nan])
    assert np.isnan(world.read(np.array([[0.5, 0]]), np.ones(1))).all()
    assert world.truth(3).values.tolist() == [5] and world.truth(99).values.tolist() == [6, 3]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"simulation.log.start": 5}, "from 0 to 0.8"),
        ({"simulation.log.file": "absent.csv"}, "absent.csv"),
        ({"simulation.initial_state": 1}, "both give the truth"),
        ({"sensors.sites": [[1, 1], [0.2, 0]]}, r"sites\[1\] is no station"),
        ({"sensors.count": 5}, "only 4 sites"),
        ({"field.correlation": [{"length": 1}, {"length": 2}]}, "shares sum to 2"),
        ({"field.basis.x": [1, 0]}, "low to high"),
        ({"estimate.levels": [1]}, "one value for each"),
    ],
)
def test_a_contradiction_is_refused(keys, change, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("paper", keys | change)


def test_correlation_reaches_further_along_its_heading_in_prior_and_noise_alike():
    part = {"share": 0.8, "length": 1, "stretch": 2, "heading": np.pi / 2}
    basis = {"points": [2, 2], "x": [0, 1], "y": [3, 4], "width": 1}
    keys = {"field.basis": basis, "field.correlation": [part], "simulation": None}
    field = load_setup("paper", keys).field
    expected = np.array([1, *0.8 * np.exp([-1 / 2, -1 / 8, -5 / 8])])
    assert field.basis.centers.tolist() == [[0, 3], [1, 3], [0, 4], [1, 4]]
    np.testing.assert_allclose(field.prior.covariance[0], 100 * expected)
    np.testing.assert_allclose(field.dynamics.intensity[0], 0.01 * expected)


def test_a_projection_keeps_distances_across_the_date_line():
    degrees = np.array([[179.5, 0], [-179.5, 0]])
    metres = Projection.around(degrees).to_metres(degrees)
    assert metres[1, 0] - metres[0, 0] == pytest.approx(40_075_017 / 360, rel=1e-6)


def test_a_route_over_the_date_line_is_cut_there(tmp_path):
    keys = {"georeference.projection": "+proj=aeqd +lon_0=180", "stop.max_rounds": 0}
    write_geojson(run_mission("paper", keys), tmp_path / "route.json")
    geometry = json.loads((tmp_path / "route.json").read_text())["features"][0]["geometry"]
    assert geometry["type"] == "MultiLineString"
    assert all(np.ptp(np.array(line)[:, 0]) < 1 for line in geometry["coordinates"])


@pytest.mark.parametrize(
    ("projection", "cause"), [(None, "needs"), ("nowhere", "not know"), ("EPSG:4326", "metres")]
)
def test_geojson_needs_a_projection_in_metres(projection, cause):
    with pytest.raises(InputError, match=cause):
        check_georeferenced(load_scenario("paper", {"georeference.projection": projection}))


def test_the_fitted_model_of_format_1_runs_on_its_log():
    result = run_mission(ROOT / "test/samples/format_1/fitted_model.yaml")
    assert result.status == "converged" and result.measurements > 0
    assert result.optimal_cost <= result.true_cost < 1.5 * result.optimal_cost


def test_a_fitted_model_runs_without_the_fit_extra_unless_its_truth_is_logged():
    model = str(ROOT / "test/samples/format_1/fitted_model.yaml")
    code = f"import sys, cscp_ros; cscp_ros.run_mission({model!r}, {{'simulation': None}});"
    code += "print(sorted({'pandas', 'pyproj'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "[]\n"
