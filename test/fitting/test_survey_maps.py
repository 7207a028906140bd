"""Maps of surveys, against truths that the fit never saw."""

import re

import numpy as np
import pandas as pd
import pytest

from cscp_ros import load_scenario, run_mission
from cscp_ros.core.field.learned.kernel import Kernel
from cscp_ros.core.field.learned.scales import LinearScale
from cscp_ros.fitting.estimation.samples import Queries, Samples
from cscp_ros.fitting.kriging import neighbours
from cscp_ros.fitting.kriging.choice import Judge
from cscp_ros.fitting.kriging.process import Process
from cscp_ros.formats.rasters import read_raster
from cscp_ros.simulation.truth import inverse_distance
from support import ROOT
from support.logs import cscp, random_field, station_log

CASES = ROOT / "test/samples/readings"


def estimated(tmp_path, scenario, log, points):
    assert cscp("estimate", scenario, log, "--at", points, "--output", tmp_path / "out.csv") == 0
    return pd.read_csv(tmp_path / "out.csv")


def rmse(errors):
    return np.sqrt(np.mean(np.square(errors)))


def flown(tmp_path, field, lines=10):
    """A lawnmower pattern over 1 km, read every 15 m and 2 s; and points between its lines."""
    along = np.arange(0, 1000, 15.0)
    xs = np.linspace(0, 1000, lines)
    points = np.vstack(
        [np.c_[np.full(len(along), x), along[:: (-1) ** i]] for i, x in enumerate(xs)]
    )
    generator = np.random.default_rng(5)
    values = field(points) * (1 + 0.03 * generator.standard_normal(len(points)))
    log = pd.DataFrame(points, columns=["x", "y"]).assign(value=values)
    log.assign(time=2 * log.index).to_csv(tmp_path / "log.csv", index=False)
    asked = generator.uniform(0, 1000, (400, 2))
    table = pd.DataFrame(asked, columns=["x", "y"]).assign(truth=field(asked))
    table.assign(idw=inverse_distance(points, values, asked)).to_csv(tmp_path / "at.csv")
    return tmp_path / "log.csv", tmp_path / "at.csv"


def test_between_a_surveys_lines_the_error_is_small_and_near_the_printed_one(tmp_path, capsys):
    log, points = (CASES / "survey-lines-overshoot" / name for name in ("survey.csv", "points.csv"))
    assert cscp("fit", log, "--output", tmp_path / "s.yaml") == 0
    printed = float(re.search(r"RMSE (\S+) on held-out patches", capsys.readouterr().out)[1])
    scored = estimated(tmp_path, tmp_path / "s.yaml", log, points)
    error = rmse(scored["mean"] - scored.truth)
    assert error <= 6 and printed == pytest.approx(error, rel=0.25)
    assert scored["mean"].between(28, 74).all()
    scenario = load_scenario(tmp_path / "s.yaml")
    assert (scenario.format, scenario.field.scale) == (1, "linear") and scenario.field.basis


def test_ground_radiation_with_a_huge_peak_is_found_still_and_mapped_in_logs(tmp_path):
    def ground(points):
        peak = 1000 / (1 + np.square(points - [450, 620]).sum(axis=1) / 60**2) ** 2
        return peak + np.exp(0.3 * random_field(1, 120, 1)(np.zeros(len(points)), points))

    log, points = flown(tmp_path, ground)
    assert cscp("fit", log, "--output", tmp_path / "s.yaml") == 0
    scenario = load_scenario(tmp_path / "s.yaml")
    assert scenario.estimate.kriging.scale == "log" and scenario.estimate.kriging.memory is None
    assert scenario.field.dynamics.decay == 0
    scored = estimated(tmp_path, tmp_path / "s.yaml", log, points)
    assert rmse(scored["mean"] - scored.truth) < rmse(scored.idw - scored.truth)


@pytest.mark.parametrize(
    ("peak", "linear_error", "scale"), [(1, 0.97, "linear"), (50, 0.97, "log"), (50, 0.8, "linear")]
)
def test_with_a_heavy_tail_the_linear_scale_must_win_clearly(
    tmp_path, monkeypatch, peak, linear_error, scale
):
    errors = {"linear": linear_error, "log": 1}
    monkeypatch.setattr(Judge, "error", lambda _, process: errors[process.scale_name])
    table = station_log(15, 6)
    table["value"] += 1 - table.value.min()
    table.loc[table.station == table.station[0], "value"] *= peak
    table.to_csv(tmp_path / "log.csv", index=False)
    assert cscp("fit", tmp_path / "log.csv", "--output", tmp_path / "s.yaml", "--format", 2) == 0
    assert load_scenario(tmp_path / "s.yaml").field.scale == scale


def test_a_flag_says_that_the_field_is_still_and_repeats_with_no_time_need_it(tmp_path, capsys):
    table, log, model = station_log(15, 6), tmp_path / "log.csv", tmp_path / "s.yaml"
    table.drop(columns="time").to_csv(log, index=False)
    assert cscp("fit", log, "--output", model) == 2 and "--still" in capsys.readouterr().err
    table.to_csv(log, index=False)
    assert cscp("fit", log, "--output", model, "--still", "--format", 2) == 0
    table[:15].assign(time=1e6).to_csv(tmp_path / "at.csv")
    means = estimated(tmp_path, model, log, tmp_path / "at.csv")["mean"]
    assert np.corrcoef(means, table.groupby("station").value.mean())[0, 1] > 0.9


@pytest.mark.parametrize("flags", [[], ["--replay"]])
def test_format_2_flies_over_the_map_of_the_readings_and_certifies(tmp_path, flags):
    log, model = ROOT / "examples/smoke_log.csv", tmp_path / "smoke.yaml"
    assert cscp("fit", log, "--output", model, "--format", 2, *flags) == 0
    maps = read_raster(tmp_path / "smoke.map.nc")
    assert (
        len(maps.times) == (48 if flags else 1)
        and "aeqd" in load_scenario(model).georeference.projection
    )
    assert 5 < maps.values.min() < maps.values.max() < 300
    result = run_mission(model)
    assert result.status == "converged"
    assert result.true_cost <= 1.05 * result.optimal_cost


def test_day_numbers_and_totals_among_the_points_of_a_dated_log(tmp_path):
    folder, model = CASES / "serial-dates-in-points", tmp_path / "s.yaml"
    assert cscp("fit", folder / "log.csv", "--output", model) == 0
    (tmp_path / "at.csv").write_text((folder / "points.csv").read_text() + "Total,188.4,-1.46\n")
    iso, days = (
        estimated(tmp_path, model, folder / "log.csv", points)["mean"]
        for points in (folder / "points_iso.csv", tmp_path / "at.csv")
    )
    np.testing.assert_array_equal(days, [*iso, np.nan])


def test_a_model_that_the_release_fitted_gives_the_estimates_that_it_gave(tmp_path):
    sample = ROOT / "test/samples/format_1"
    (tmp_path / "at.csv").write_text(
        "time,lat,lon\n2024-07-14T06:30Z,44.215,-0.732\n2024-07-14T07:50Z,44.225,-0.705\n"
        "2024-07-14T12:00Z,44.215,-0.732\n"
    )
    files = sample / "fitted_model.yaml", sample / "fitted_model_log.csv", tmp_path / "at.csv"
    released = [[141.8402213869, 3.9467070673], [11.512398629, 5.1647155275]]
    released.append([164.8097579349, 24.5764639731])
    np.testing.assert_allclose(estimated(tmp_path, *files)[["mean", "std"]], released, rtol=1e-8)


@pytest.mark.parametrize(
    "field",
    [
        "{floor: 1}",
        "{floor: 1, scale: linear}",
        "{floor: 1, scale: log, basis: {points: [9, 9], width: 140}, prior: {variance: 1}}",
    ],
)
def test_estimates_from_a_format_2_scenario_beat_interpolation(tmp_path, field):
    def ground(points):
        return 8 * np.exp(random_field(2, 250, 1)(np.zeros(len(points)), points))

    (tmp_path / "s.yaml").write_text(
        "format: 2\nworkspace: {x: [0, 1000], y: [0, 1000]}\n"
        f"actor: {{start: [0, 0], goal: [900, 900], speed: 1}}\nfield: {field}\n"
        "sensors: {count: 1, noise_fraction: 0.03}\n"
    )
    scored = estimated(tmp_path, tmp_path / "s.yaml", *flown(tmp_path, ground))
    errors = scored["mean"] - scored.truth
    assert rmse(errors) < 0.5 * rmse(scored.idw - scored.truth)
    assert (errors.abs() < 1.645 * scored["std"]).mean() > 0.8


def test_neighbours_are_the_nearest_of_the_readings_seen(monkeypatch):
    monkeypatch.setattr(neighbours, "RINGS", ((5, 1.0),))
    generator = np.random.default_rng(0)
    points, asked = generator.random((1300, 3)), generator.random((60, 3))
    seen = np.append([0, 3, 64, 512, 1300], generator.integers(1300, size=55))
    found = neighbours.Neighbours(points).of(asked, seen)
    for point, count, rows in zip(asked, seen, found, strict=True):
        nearest = np.argsort(np.linalg.norm(points[:count] - point, axis=1))[:5]
        assert sorted(rows[rows >= 0]) == sorted(nearest)


def test_with_few_readings_kriging_is_the_exact_conditional_of_those_so_far():
    generator = np.random.default_rng(0)
    samples = Samples(np.arange(20.0), generator.uniform(0, 9, (20, 2)), generator.normal(5, 1, 20))
    times, points = np.array([-1, 0, 7.5, 19, 30]), generator.uniform(0, 9, (5, 2))
    process = Process(LinearScale(1), 3.0, Kernel(2, 4, nugget=0.1, memory=10), 0.4)
    found = process.predict(samples, Queries(times, points, samples.up_to(times)))
    for time, point, mean, variance in zip(times, points, *found, strict=True):
        seen = samples[samples.times <= time]
        events = np.vstack([np.c_[seen.points / 4, seen.times / 10], [*point / 4, time / 10]])
        apart = np.linalg.norm(events[:, None] - events, axis=2)
        joint = 2 + 2 * (1 + apart) * np.exp(-apart) + 0.1 * np.eye(len(events))
        weights = np.linalg.solve(joint[:-1, :-1], joint[:-1, -1])
        assert mean == pytest.approx(4 + weights @ (seen.values - 4), abs=5e-3)
        assert variance == pytest.approx(joint[-1, -1] - weights @ joint[:-1, -1], abs=5e-3)
