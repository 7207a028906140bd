"""`cscp fit`, on fields whose truth is known."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal

from cscp_ros import load_scenario, run_mission
from cscp_ros.fitting.learning.blocks import Panel, Scatter
from cscp_ros.fitting.learning.calibration import SIGMAS, calibrate
from cscp_ros.simulation.truth import inverse_distance
from support import ROOT
from support.logs import cscp, log_at, station_log


def fit(tmp_path, table, *flags):
    table.to_csv(tmp_path / "log.csv", index=False)
    return cscp("fit", tmp_path / "log.csv", "--output", tmp_path / "model.yaml", *flags)


def estimates(tmp_path, points):
    points.to_csv(tmp_path / "points.csv", index=False)
    files = [tmp_path / name for name in ("model.yaml", "log.csv", "points.csv", "out.csv")]
    assert cscp("estimate", *files[:2], "--at", files[2], "--output", files[3]) == 0
    scored = pd.read_csv(files[3])
    errors = scored.value - scored["mean"]
    return np.sqrt((errors**2).mean()), (errors.abs() < SIGMAS * scored["std"]).mean()


def test_a_fit_finds_the_noise_and_the_memory_and_beats_interpolation(tmp_path, capsys):
    table = station_log(stations=60, steps=100)
    given, held_out = table[table.station < 40], table[table.station >= 40]
    assert fit(tmp_path, given) == 0
    printed = capsys.readouterr()
    assert "held-out" in printed.out and "fitting" in printed.err and "warning" not in printed.err
    scenario = load_scenario(tmp_path / "model.yaml")
    assert scenario.sensors.noise_variance == pytest.approx(0.09, rel=0.3)
    assert 50 < 1 / scenario.field.dynamics.decay < 200

    error, coverage = estimates(tmp_path, held_out)
    known, wanted = (each[each.time == 0][["x", "y"]].to_numpy() for each in (given, held_out))
    plain = [inverse_distance(known, row, wanted) for row in given.value.to_numpy().reshape(-1, 40)]
    assert error < 0.6 * np.sqrt(np.mean((np.ravel(plain) - held_out.value) ** 2))
    assert 0.85 < coverage < 0.95
    assert run_mission(tmp_path / "model.yaml").rounds > 0


def test_moving_sensors_at_irregular_times_are_fitted_too(tmp_path):
    generator = np.random.default_rng(3)
    table = log_at(np.sort(generator.uniform(0, 200, 1200)), generator.uniform(0, 100, (1200, 2)))
    assert fit(tmp_path, table[table.index % 3 > 0]) == 0
    error, coverage = estimates(tmp_path, table[::3])
    # The interval is made for held-out patches, which lie a little further from a reading.
    assert error < table.value.std() / 2 and 0.85 < coverage < 0.97


def test_units_change_nothing_but_the_units(tmp_path):
    table, errors = station_log(stations=14, steps=30), []
    for metre, second, unit in ((1, 1, 1), (2000, 360, 1e-6)):
        scaled = table.assign(time=table.time * second, value=table.value * unit)
        scaled[["x", "y"]] *= metre
        assert fit(tmp_path, scaled[scaled.station > 1]) == 0
        errors.append(estimates(tmp_path, scaled[scaled.station <= 1])[0] / unit)
    assert errors[0] == pytest.approx(errors[1], rel=0.01)


def test_a_field_of_noise_gets_a_warning(tmp_path, capsys):
    assert fit(tmp_path, station_log(stations=12, noise=100)) == 0
    assert "warning: the model does no better than" in capsys.readouterr().err


def test_a_station_with_a_mistyped_position_gets_a_warning(tmp_path, capsys):
    table = station_log(stations=10, steps=10)
    assert fit(tmp_path, table.assign(x=table.x.mask(table.station == 0, 1e5))) == 0
    assert "1 of the stations lie far from the rest" in capsys.readouterr().err


def test_copies_and_absurd_spikes_are_left_out_aloud(tmp_path, capsys):
    table = station_log(stations=10, steps=20)
    assert fit(tmp_path, table) == 0
    clean = (tmp_path / "model.yaml").read_text()
    assert fit(tmp_path, pd.concat([table, table[:7], table[:1].assign(value=3e6)])) == 0
    assert (tmp_path / "model.yaml").read_text() == clean
    notes = capsys.readouterr().err
    assert "left out 7 that repeat" in notes and "1 far beyond all others (3e+06)" in notes


@pytest.mark.parametrize(
    ("table", "flags", "cause"),
    [
        (station_log(stations=3), [], "--min-stations 3"),
        (station_log().assign(value=4), [], "nothing to learn"),
        (station_log(), ["--goal", 5000, 0], "--goal is far"),
        (station_log().assign(x=range(1800)), ["--replay"], "fixed stations"),
    ],
)
def test_what_cannot_be_fitted_is_refused_and_nothing_written(
    tmp_path, capsys, table, flags, cause
):
    assert fit(tmp_path, table, *flags) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "model.yaml").exists()


def test_three_stations_are_fitted_when_asked(tmp_path):
    assert fit(tmp_path, station_log(stations=3), "--min-stations", 3) == 0
    assert load_scenario(tmp_path / "model.yaml").sensors.count == 1


def test_the_shipped_log_goes_from_file_to_a_route_on_the_map(tmp_path, capsys):
    log, model, route = ROOT / "examples/smoke_log.csv", tmp_path / "m.yaml", tmp_path / "r.json"
    ends = "--start", 44.227, -0.75, "--goal", 44.2, -0.7
    assert cscp("fit", log, "--output", model, "--replay", *ends) == 0
    assert load_scenario(model).georeference.time_origin == "2024-07-14T06:00:00Z"
    assert cscp("run", model, "--geojson", route) == 0
    line, *readings = json.loads(route.read_text())["features"]
    path = np.array(line["geometry"]["coordinates"])
    np.testing.assert_allclose(path[[0, -1]], [[-0.75, 44.227], [-0.7, 44.2]], atol=1e-3)
    logged = {(row.lon, row.lat, row.pm25) for row in pd.read_csv(log).itertuples()}
    for each in readings:
        place = np.round(each["geometry"]["coordinates"], 5)
        assert (*place, each["properties"]["value"]) in logged

    (tmp_path / "swapped.csv").write_text("time,lat,lon\n2024-07-14T12:00Z,-0.72,44.21\n")
    assert cscp("estimate", model, log, "--at", tmp_path / "swapped.csv", "--output", route) == 2
    assert "look swapped" in capsys.readouterr().err


def test_block_likelihoods_and_their_slopes_match_scipy():
    generator = np.random.default_rng(0)
    root, values = generator.normal(size=(5, 9)), generator.normal(size=(6, 5))
    covariance, times, way = root @ root.T, generator.uniform(size=5), np.cov(values.T)
    values[1, 2] = values[2, 0] = values[4, [1, 3]] = np.nan

    def misfit(row, matrix):
        seen = np.isfinite(row)
        normal = multivariate_normal(cov=matrix[np.ix_(seen, seen)])
        return -2 * normal.logpdf(row[seen]) - seen.sum() * np.log(2 * np.pi)

    def of_panel(steps):
        return sum(misfit(row, covariance + steps[0] * way) for row in values)

    def of_scatter(steps):
        fading = np.exp(-np.exp(steps[1]) * np.abs(times[:, None] - times))
        return misfit(values[0], (covariance + steps[0] * way) * fading)

    for block, exact in (
        (Panel(None, values), of_panel),
        (Scatter(None, times, values[0]), of_scatter),
    ):
        value, slope, by_rate = block.misfit(covariance, 1.0)
        assert value == pytest.approx(exact([0, 0]))
        slopes = approx_fprime(np.zeros(2), exact, 1e-7)
        np.testing.assert_allclose([np.vdot(slope, way), by_rate], slopes, atol=1e-4)


def test_intervals_follow_errors_that_grow_with_the_level():
    generator = np.random.default_rng(0)
    means = generator.uniform(1, 10, 20_000)
    keys = calibrate(None, means, means * generator.standard_normal(len(means)))
    np.testing.assert_allclose(keys.spreads, keys.levels, rtol=0.1)
