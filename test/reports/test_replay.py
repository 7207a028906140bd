from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import colormaps

from cscp_ros import run_mission
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.in_process import beliefs
from cscp_ros.reports import replay as replaying
from cscp_ros.reports.replay import Replay, spread_over
from cscp_ros.scenario.setup import Setup
from cscp_ros.views.layers import Layers
from cscp_ros.views.palette import RAMPS, rival_opacity
from cscp_ros.views.scales import Scale
from cscp_ros.views.survey import LONGEST_TRACKS, MOST_DOTS, Survey
from cscp_ros.views.walls import walls
from support import sample_results as samples


@pytest.mark.parametrize(
    "sample", [samples.paper, samples.moving, samples.wrong_model, samples.survey]
)
def test_replayed_beliefs_give_the_costs_that_the_mission_reported(sample):
    result = sample()
    setup = Setup(result.scenario, result.obstacles)
    assert sample is not samples.wrong_model or any(record.gated.any() for record in result.history)
    for record, belief in zip(result.history, beliefs(setup, result.history), strict=True):
        if len(record.plan.route) > 1:
            cost = setup.field.cost(belief, record.plan.route)
            assert cost.mean == pytest.approx(record.plan.expected_cost)
            assert cost.variance == pytest.approx(record.plan.cost_variance)


def test_a_long_survey_is_learned_in_fewer_steps_with_no_reading_lost(monkeypatch):
    exact = Replay(samples.survey(), most_frames=9).frames[-1].maps["estimate"]
    monkeypatch.setattr(replaying, "MOST_LEARNING_STEPS", 2)
    first, last = Replay(samples.survey(), most_frames=9).frames
    assert (first.record.index, last.record.index) == (0, 2)
    assert np.corrcoef(np.log(exact).ravel(), np.log(last.maps["estimate"]).ravel())[0, 1] > 0.9


def test_layers_agree_with_the_field_evaluated_point_by_point():
    result = samples.moving()
    setup = Setup(result.scenario, result.obstacles)
    layers, belief = Layers(setup, lines=20), list(beliefs(setup, result.history))[3]
    truth = result.score.truths[3]
    row, column = 3, 15
    point = np.array([layers.grid.xs[column], layers.grid.ys[row]])
    basis = setup.field.basis
    phi = np.exp(-((point - basis.centers) ** 2).sum(axis=1) / (2 * basis.widths**2))
    pixel = {name: each[row, column] for name, each in layers.maps(belief, None, truth).items()}
    assert pixel["estimate"] == pytest.approx(1 + phi @ belief.mean)
    assert pixel["uncertainty"] ** 2 == pytest.approx(phi @ belief.covariance @ phi)
    assert pixel["error"] == pytest.approx(abs(phi @ (belief.mean - truth.state)))


def test_a_learned_field_is_least_uncertain_where_it_was_read():
    replay = Replay(samples.survey(), most_frames=2)
    frame = replay.frames[-1]
    doubt = frame.maps["uncertainty"]
    columns, rows = np.round(frame.readings.points / 320 * (len(doubt) - 1)).astype(int).T
    assert replay.scales["estimate"].logarithmic
    assert np.median(doubt[rows, columns]) < 0.5 * np.median(doubt)


def test_the_threats_colours_are_colorbrewers():
    shares = np.linspace(0, 1, 30)
    theirs = colormaps["YlOrRd"](RAMPS["estimate"].darkest * shares)[:, :3]
    assert np.allclose(RAMPS["estimate"].at(shares), theirs, atol=0.01)


@given(st.floats(1e-9, 1e9), st.floats(0, 1e6))
def test_a_log_scale_spans_the_threat_and_takes_any_reading(floor, ratio):
    scale = Scale.above_floor(floor, ratio * floor)
    assert 0.99 * max(ratio, 10) <= scale.high / floor <= 2.51 * max(ratio, 10)
    middle = np.sqrt(scale.low * scale.high)
    assert scale.shares([-1, 0, np.nan, middle, np.inf]) == pytest.approx([0, 0, 0, 0.5, 1])


def test_a_long_survey_keeps_its_latest_tracks_and_readings_within_bounds():
    result, generator = samples.survey(), np.random.default_rng(0)
    survey = Survey(Setup(result.scenario, None))
    for start in range(0, 5000, 500):
        times, points = start + np.arange(500.0), generator.uniform(0, 320, (500, 2))
        readings = Readings(np.zeros(500, dtype=int), times, points, times)
        changes = {"tracks": (Route(points, times),) * 3, "gated": times == 4998}
        survey.add(replace(result.history[1], readings=readings, **changes))
    assert len(survey.readings) == MOST_DOTS
    assert survey.readings.values[-2:].tolist() == [4997, 4999]
    assert survey.tracks[0].times[-1] == 4999
    assert 1 <= sum(track.length for track in survey.tracks) / (320 * LONGEST_TRACKS) < 1.25


@given(st.integers(1, 100_001), st.integers(2, 200))
def test_the_rounds_shown_are_distinct_and_include_both_ends(count, most):
    shown = spread_over(count, most)
    assert len(shown) == min(count, most)
    assert (shown[0], shown[-1]) == (0, count - 1)
    assert (np.diff(shown) > 0).all()


def test_a_skipped_round_still_counts_in_what_a_moving_actor_drove():
    result = samples.moving()
    assert np.array_equal(Replay(result, most_frames=3).frames[-1].driven, result.path)


def test_rivals_fade_as_the_route_is_certified():
    replay = Replay(samples.certified(), most_frames=2)
    first, last = (frame.record.plan.rivals[0] for frame in replay.frames)
    assert rival_opacity(last.regret) < 0.7 * rival_opacity(first.regret)


def test_a_flat_and_certain_field_still_has_colour_scales():
    flat = {"field.prior.variance": 0, "simulation.initial_state": 0, "stop.max_rounds": 0}
    scales = Replay(run_mission("paper", flat), most_frames=2).scales
    assert all(scale.low < scale.high for scale in scales.values())


def test_a_wall_one_cell_thick_survives_on_a_huge_map():
    blocked = np.zeros((50, 5000), dtype=bool)
    blocked[:, 2501] = True
    obstacles = Obstacles(blocked, 0.1, (-10.0, 0.0))
    shown, (left, right, _, _) = walls(obstacles, obstacles.extent)
    (column,) = np.flatnonzero(shown.all(axis=0))
    pixel = (right - left) / shown.shape[1]
    assert shown.shape[1] <= 1200
    assert left + column * pixel <= 240.15 <= left + (column + 1) * pixel
