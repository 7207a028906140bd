import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cscp_ros import run_mission
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.grid.route_cost import route_cost
from cscp_ros.reports.drawing.maps import walls
from cscp_ros.reports.replay import Replay, beliefs, spread_over
from cscp_ros.scenario.setup import Setup
from cscp_ros.views.layers import Layers
from support import sample_results as samples


@pytest.mark.parametrize("sample", [samples.paper, samples.moving, samples.wrong_model])
def test_replayed_beliefs_give_the_costs_that_the_mission_reported(sample):
    result = sample()
    setup = Setup(result.scenario, result.obstacles)
    assert sample is not samples.wrong_model or any(record.gated for record in result.history)
    for record, belief in zip(result.history, beliefs(setup, result.history), strict=True):
        if len(record.plan.route) > 1:
            cost = route_cost(setup.terrain, record.plan.route)
            assert cost.mean(belief.mean) == pytest.approx(record.plan.expected_cost)
            assert cost.variance(belief) == pytest.approx(record.plan.cost_variance)


def test_layers_agree_with_the_field_evaluated_point_by_point():
    result = samples.moving()
    setup = Setup(result.scenario, result.obstacles)
    layers, belief = Layers(setup, lines=20), list(beliefs(setup, result.history))[3]
    truth = result.score.truths[3]
    row, column = 3, 15
    point = np.array([layers.grid.xs[column], layers.grid.ys[row]])
    basis = setup.field.basis
    phi = np.exp(-((point - basis.centers) ** 2).sum(axis=1) / (2 * basis.widths**2))
    assert layers.estimate(belief)[row, column] == pytest.approx(1 + phi @ belief.mean)
    assert layers.uncertainty(belief)[row, column] ** 2 == pytest.approx(
        phi @ belief.covariance @ phi
    )
    error = abs(phi @ (belief.mean - truth.state))
    assert layers.error(belief, truth)[row, column] == pytest.approx(error)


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
    assert replay.strength(last) < 0.7 * replay.strength(first)


def test_a_flat_and_certain_field_still_has_colour_scales():
    flat = {"field.prior.variance": 0, "simulation.initial_state": 0, "stop.max_rounds": 0}
    scales = Replay(run_mission("paper", flat), most_frames=2).scales
    assert all(low < high for low, high in scales.values())


def test_a_wall_one_cell_thick_survives_on_a_huge_map():
    blocked = np.zeros((50, 5000), dtype=bool)
    blocked[:, 2501] = True
    obstacles = Obstacles(blocked, 0.1, (-10.0, 0.0))
    shown, (left, right, _, _) = walls(obstacles, obstacles.extent)
    (column,) = np.flatnonzero(shown.all(axis=0))
    pixel = (right - left) / shown.shape[1]
    assert shown.shape[1] <= 1200
    assert left + column * pixel <= 240.15 <= left + (column + 1) * pixel
