"""`cscp estimate`, against conditioning one joint Gaussian on all that came before."""

import csv

import numpy as np
import pytest
from scipy.linalg import expm, solve_continuous_lyapunov

from cscp_ros.core.errors import InputError
from cscp_ros.fitting.estimation import separable
from cscp_ros.fitting.estimation.estimate import estimate
from cscp_ros.fitting.estimation.samples import Samples
from cscp_ros.formats.scenario_file import read_scenario
from cscp_ros.scenario.build_field import build_field
from support.logs import cscp

BASE = {
    "field.basis": {"points": [3, 3], "width": 0.7},
    "field.prior": {"mean": list(range(9)), "variance": 4},
    "field.correlation": [{"share": 0.6, "length": 1, "stretch": 2, "heading": 0.5}],
    "simulation": None,
}
CHAIN = (np.eye(9, k=1) - np.eye(9)).tolist()  # It has a single eigenvector.
MODELS = {
    "decay": {"decay": 0.4, "mean": 2},
    "diffusion": {"decay": 0.1, "diffusivity": 0.05, "mean": 2},
    "wind": {"decay": 0.1, "diffusivity": 0.02, "wind": [0.3, -0.1]},
    "defective": {"matrix": CHAIN},
}


def generator_of(dynamics):
    if hasattr(dynamics, "up"):
        return np.kron(dynamics.up, np.eye(3)) + np.kron(np.eye(3), dynamics.across)
    return dynamics.generator if hasattr(dynamics, "generator") else -dynamics.rate * np.eye(9)


def conditioned(scenario, samples, times, points):
    field, count = build_field(scenario), len(samples)
    rates, usual = generator_of(field.dynamics), field.dynamics.mean
    steady = solve_continuous_lyapunov(rates, -field.dynamics.intensity)
    when = np.append(samples.times, times)
    rows = field.basis.at(np.vstack([samples.points, points]))
    faded = np.array([row @ expm(rates * time) for row, time in zip(rows, when, strict=True)])
    prior = field.offset + rows @ usual + faded @ (field.prior.mean - usual)
    joint = faded @ (field.prior.covariance - steady) @ faded.T
    for i, j in np.ndindex(joint.shape):
        late, early = (i, j) if when[i] >= when[j] else (j, i)
        joint[i, j] += rows[late] @ expm(rates * (when[late] - when[early])) @ steady @ rows[early]
    joint += scenario.sensors.noise_variance * np.eye(len(joint))
    answers = []
    for query in range(count, len(when)):
        seen = np.flatnonzero(samples.times <= when[query])
        weights = np.linalg.solve(joint[np.ix_(seen, seen)], joint[seen, query])
        mean = prior[query] + weights @ (samples.values - prior[:count])[seen]
        answers.append((mean, np.sqrt(joint[query, query] - weights @ joint[seen, query])))
    return np.transpose(answers)


@pytest.mark.parametrize("places", [4, 30])
@pytest.mark.parametrize("variance", [4, list(range(1, 10))], ids=["one", "each"])
@pytest.mark.parametrize("model", MODELS)
def test_estimates_are_the_exact_conditionals(monkeypatch, model, variance, places):
    monkeypatch.setattr(separable, "BLOCK", 7)
    keys = {
        "field.dynamics": MODELS[model] | {"process_noise": 0.5},
        "field.prior.variance": variance,
    }
    scenario, random = read_scenario("paper", BASE | keys)[0], np.random.default_rng(1)
    sites = random.uniform(-1, 1, (places, 2))[np.arange(30) % places]
    samples = Samples(np.sort(random.uniform(0.5, 3, 30).round(1)), sites, random.normal(5, 2, 30))
    times = np.concatenate([[9, 0.2], random.uniform(0, 4, 6), samples.times[::4]])
    points = np.vstack([random.uniform(-1, 1, (len(times) - 1, 2)), sites[0]])
    np.testing.assert_allclose(
        estimate(scenario, samples, times, points),
        conditioned(scenario, samples, times, points),
        rtol=1e-7,
    )


def test_with_no_decay_the_variance_grows_with_the_process_noise():
    keys = {"field.basis": {"centers": [[0, 0]], "width": 1}, "field.dynamics.diffusivity": 0}
    scenario = read_scenario("paper", keys | {"simulation": None})[0]
    samples = Samples(np.zeros(1), np.zeros((1, 2)), np.array([11.0]))
    means, deviations = estimate(scenario, samples, np.array([0.0, 50]), np.zeros((2, 2)))
    np.testing.assert_allclose(means, 1 + 10 * 100 / 100.1)
    np.testing.assert_allclose(deviations**2, 10 / 100.1 + 0.1 + np.array([0, 0.5]))


def test_the_estimate_keys_clip_the_mean_and_scale_the_deviation_until_it_is_forgotten():
    keys = {"field.offset": -5, "field.floor": 1, "field.dynamics": {"decay": 1}}
    samples = Samples(np.zeros(1), np.zeros((1, 2)), np.array([20.0]))
    asked = np.array([0, 0, 100.0]), np.array([[0, 0], [1, 1], [0, 0.0]])
    plain = estimate(read_scenario("paper", keys)[0], samples, *asked)
    keys["estimate"] = {"least": 0, "levels": [0, 10], "spreads": [0.5, 3]}
    means, deviations = estimate(read_scenario("paper", keys)[0], samples, *asked)
    assert means.tolist() == [plain[0][0], 0, 0]
    np.testing.assert_allclose(deviations / plain[1], [3, 0.5, 1])


def test_a_forecast_that_overflows_is_refused():
    scenario = read_scenario("paper", {"field.dynamics": {"matrix": np.eye(25)}})[0]
    samples = Samples(np.zeros(1), np.zeros((1, 2)), np.ones(1))
    with pytest.raises(InputError, match="unstable"):
        estimate(scenario, samples, np.array([1e6]), np.zeros((1, 2)))


def estimated(tmp_path, points, readings="time,station,x,y,value\n1,A,0.5,0,9\n", flags=()):
    log, at, output = (tmp_path / name for name in ("log.csv", "points.csv", "out.csv"))
    log.write_text(readings)
    at.write_text(points)
    status = cscp("estimate", "paper", log, "--at", at, "--output", output, *flags)
    return list(csv.reader(output.open())) if output.exists() else status


def test_rows_keep_their_order_and_their_cells(tmp_path, capsys):
    points = 'id,time,x,y,note\n007,2,0.50,0,"=1+1, ""so"""\nNA,1,0.5,0, x\n3,,0,0,\n4,0.5,.5,0,é\n'
    rows = estimated(tmp_path, points)
    assert [row[:-2] for row in rows] == list(csv.reader(points.splitlines()))
    assert rows[0][-2:] == ["mean", "std"] and rows[3][-2:] == ["", ""]
    forecast, now, before = (np.array(rows[i][-2:], dtype=float) for i in (1, 2, 4))
    assert now[0] == pytest.approx(9, abs=0.05) and before[0] == 1
    assert np.sqrt(0.1) < now[1] < forecast[1] < before[1]
    assert "1 rows with no time or place" in capsys.readouterr().err


def test_a_row_may_name_a_station_of_the_readings(tmp_path):
    by_name = estimated(tmp_path, "time,station\n1,a\n")
    assert by_name[1][-2:] == estimated(tmp_path, "time,x,y\n1,0.5,0\n")[1][-2:]


@pytest.mark.parametrize(
    ("points", "flags", "cause"),
    [
        ("time,x,y,mean\n1,0,0,5\n", [], "column mean already"),
        ("time,lat,lon\n1,0,0\n", [], "georeference.projection"),
        ("time,x,y\n2024-01-01,0,0\n", [], "plain seconds"),
        ("time,x,y\n1,0,0\n", ["--date-order", "soon"], "--date-order must be"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(tmp_path, capsys, points, flags, cause):
    assert estimated(tmp_path, points, flags=flags) == 2
    assert cause in capsys.readouterr().err


def test_the_output_never_replaces_an_input(tmp_path):
    assert estimated(tmp_path, "time,x,y\n1,0,0\n", flags=["--output", tmp_path / "log.csv"]) == 2
    assert (tmp_path / "log.csv").read_text().endswith(",9\n")
