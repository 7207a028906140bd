import asyncio
import os
import subprocess
import sys

import numpy as np
import pytest

from cscp_ros import InputError, run_mission
from cscp_ros.core.mission.actors import SteppingActor
from cscp_ros.core.routes.route import Route
from cscp_ros.in_process import simulate
from cscp_ros.loading import load_setup
from support import ROOT, reference

MOVING = {"actor.moving": True, "stop.report_regret": False}


def test_the_truth_is_a_function_of_time_whatever_was_asked_before():
    forwards, backwards = (load_setup("paper").world for _ in range(2))
    times = [0, 0.1, 0.25, 0.1 + 0.2, 5]
    expected = [forwards.truth(time).state for time in times]
    assert np.array_equal([backwards.truth(time).state for time in times[::-1]], expected[::-1])


def test_the_truth_and_the_readings_get_the_models_noise():
    setup = load_setup("paper", {"field.dynamics": {"process_noise": 2}})
    states = np.array([setup.world.truth(0.1 * step).state for step in range(400)])
    assert np.diff(states, axis=0).var() == pytest.approx(2 * 0.1, rel=0.06)
    points = np.zeros((10_000, 2))
    readings = setup.sensor_noise.added_to(setup.world.read(points, np.zeros(len(points))), 1)
    errors = readings - setup.field.threat(states[0], points)
    assert (errors.mean(), errors.var()) == pytest.approx((0, 0.1), abs=0.01)


def test_slow_sensors_make_a_round_last_whole_time_steps():
    history = run_mission("paper", {"sensors.speed": 2, "stop.max_rounds": 6}).history
    legs = np.diff([each.positions for each in history], axis=0)
    steps = np.ceil(np.linalg.norm(legs, axis=2).max(axis=1) / 2 / 0.1 - 1e-9).clip(min=1)
    assert np.diff([each.time for each in history]) == pytest.approx(0.1 * steps)


def test_a_moving_actor_takes_one_point_every_move_time():
    route = Route.in_steps(np.array([[x, 0.0] for x in range(5)]), 0, 0.1)
    actor = SteppingActor(route.points[0], move_time=0.1)
    assert len(actor.advance(route, 0.05)) == 0
    assert actor.advance(route, 0.1 + 0.2).points.tolist() == route.points[1:4].tolist()
    assert (
        actor.advance(Route.in_steps(route.points[3:], 0.3, 0.1), 9).points.tolist()
        == [[4, 0]]
        == [actor.position.tolist()]
    )


@pytest.mark.parametrize("speed", [None, 1, 8])
def test_a_moving_actor_replans_from_where_it_is_and_ends_on_arrival(speed):
    result = run_mission("paper", {**MOVING, "actor.speed": speed})
    assert (result.status, result.message) == ("converged", "the actor has arrived")
    assert result.path[[0, -1]].tolist() == [[-1, -1], [1, 1]]
    assert np.abs(np.diff(result.path, axis=0)).sum(axis=1) == pytest.approx(1 / 3)
    for before, now in zip(result.history[:-1], result.history[1:], strict=True):
        moves = len(now.driven)
        assert np.array_equal(now.driven.points, before.plan.route.points[1 : 1 + moves])
        assert np.array_equal(now.plan.route.points[0], before.plan.route.points[moves])


def test_the_exposure_is_the_threat_at_each_point_when_the_actor_was_there():
    setup = load_setup("paper", {**MOVING, "field.dynamics": {"decay": 1}})
    result, basis = simulate(setup), setup.field.basis
    rows = reference.basis_matrix(basis.centers, basis.widths, result.path[1:])
    fading = np.exp(-0.1 * np.arange(1, len(result.path)))
    threat = 1 + fading * (rows @ setup.scenario.simulation.initial_state)
    assert result.exposure == pytest.approx(threat.sum() / 3)


@pytest.mark.parametrize("rate", [0.05, 1, 5, 13, 40])
@pytest.mark.parametrize("spin", [0, 30])
def test_an_unstable_field_gives_a_finite_result_or_a_message(rate, spin):
    keys = {"field.basis": {"points": [2, 1], "width": 0.6}, "simulation": None}
    keys["field.dynamics"] = {"matrix": [[rate, spin], [-spin, rate]], "process_noise": 0.1}
    try:
        result = run_mission("paper", {**keys, "stop.cost_variance": 1e-9, "sensors.count": 1})
    except InputError as error:
        assert "field.dynamics.matrix" in str(error)
    else:
        assert result.status != "converged"
        assert "Infinity" not in result.to_json()


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_forecast_that_overflows_fails_the_mission_and_names_the_key():
    result = run_mission("paper", {"field.dynamics.wind": [1e30, 0]})
    assert (result.status, result.to_dict()["expected_cost"]) == ("failed", None)
    assert "field.dynamics" in result.message


def test_a_mission_runs_inside_a_notebooks_event_loop():
    async def cell():
        return run_mission("paper", {"stop.max_rounds": 1})

    assert asyncio.run(cell()).rounds == 1


def test_a_mission_uses_one_blas_thread_and_gives_the_others_back():
    """OpenMathLib/OpenBLAS#731."""
    control = pytest.importorskip("threadpoolctl")

    def threads():
        return {pool["num_threads"] for pool in control.threadpool_info()}

    setup, during = load_setup("paper", {"stop.max_rounds": 0}), []
    with control.threadpool_limits(2, "blas"):
        before = threads()
        simulate(setup, lambda _: during.append(threads()))
        assert (during, threads()) == ([{1}], before)


def test_the_command_limits_blas_threads_before_numpy_loads():
    script = "import sys, cscp_ros.cli.main as cli, os; assert 'numpy' not in sys.modules\n"
    script += "cli.main(['run', 'nothing']); print(os.environ['OPENBLAS_NUM_THREADS'])"
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment)
    assert output.strip() == b"1"
