"""Whole missions in one process, against the contracts of format 2."""

import math
from functools import cache

import numpy as np
import pytest

from cscp_ros import InputError, load_scenario, run_mission
from cscp_ros.core.mission.progress import rounded
from cscp_ros.formats.scenario_file import shipped_names
from cscp_ros.loading import load_setup
from support.worlds import write_map

QUICK = {"format": 2, "placement.criterion": "crmi", "stop.report_regret": False}


@cache
def survey():
    return run_mission("plume", {**QUICK, "stop.regret": None, "stop.max_time": 25.5}).to_dict()


def test_no_reading_is_later_than_max_time_and_all_are_kept():
    result = survey()
    assert (result["status"], result["history"][-1]["time"]) == ("max_rounds", 25.5)
    assert "stop.max_time" in result["message"]
    times = sorted((each["sensor"], each["time"]) for each in result["readings"])
    assert times == [(sensor, time) for sensor in range(3) for time in range(1, 26)]


def test_tracks_keep_to_the_speed_and_pass_through_the_readings():
    result = survey()
    for sensor, track in enumerate(map(np.array, result["tracks"])):
        steps = np.diff(track, axis=0)
        assert np.linalg.norm(steps[:, 1:], axis=1) / steps[:, 0] == pytest.approx(8)
        for each in (r for r in result["readings"] if r["sensor"] == sensor):
            place = [np.interp(each["time"], track[:, 0], track[:, axis]) for axis in (1, 2)]
            assert place == pytest.approx([each["x"], each["y"]])
    assert result["sensor_travel"] == pytest.approx(3 * 8 * 25.5)


def test_the_route_has_times_from_the_last_round_on():
    result, actor = survey(), survey()["scenario"]["actor"]
    assert (result["path"][0], result["path"][-1]) == (actor["start"], actor["goal"])
    assert (result["times"][0], len(result["times"])) == (25.5, len(result["path"]))
    assert result["learned"]["length"] > 0


def test_drones_are_home_within_their_endurance_and_the_last_plan_stands():
    result = run_mission("plume", {**QUICK, "stop.regret": None, "sensors.endurance": 44})
    assert (result.status, result.message) == ("max_rounds", "all the sensors have turned for home")
    for time, *place in (track[-1] for track in result.tracks):
        assert math.dist(place, result.scenario.actor.start) <= 8 * max(44 - time, 0) + 1e-6


def test_slow_sensors_at_sites_stop_short_at_max_time():
    result = run_mission("paper", {**QUICK, "sensors.speed": 1, "stop": {"max_time": 3.05}})
    assert result.history[-1].time == 3.05
    assert not result.history[-1].answered.all()
    for steps in (np.diff(track, axis=0) for track in result.tracks):
        assert (np.linalg.norm(steps[:, 1:], axis=1) <= steps[:, 0] + 1e-9).all()


@pytest.mark.parametrize("name", shipped_names())
def test_every_shipped_scenario_is_valid_in_format_2(name):
    assert load_scenario(name, {"format": 2}).actor.motion == "free"


def test_grid_motion_in_format_2_is_the_papers_mission():
    old, new = run_mission("paper"), run_mission("paper", {"format": 2, "actor.motion": "grid"})
    assert (new.rounds, new.regret_bound) == (old.rounds, old.regret_bound)
    assert new.path.tolist() == old.path.tolist()


def test_a_moving_actor_meets_the_integral_of_the_threat_along_its_way():
    keys = {**QUICK, "actor.moving": True, "field.dynamics": {"decay": 1}}
    result, setup = run_mission("paper", keys), load_setup("paper", keys)
    assert (result.message, result.path[-1].tolist()) == ("the actor has arrived", [1, 1])
    times = np.linspace(0, result.times[-1], 5001)
    rows = setup.field.basis.at(result.route.at(times))
    threat = 1 + np.exp(-times) * (rows @ setup.scenario.simulation.initial_state)
    assert result.exposure == pytest.approx(threat.mean() * times[-1] / 0.3, rel=2e-3)


def test_a_basis_on_a_log_scale_is_surveyed_in_flight():
    field = {"scale": "log", "floor": 0.5, "offset": 0, "prior": {"variance": 1}}
    field["basis"] = {"points": [5, 5], "width": 0.4}
    sensors = {"count": 2, "speed": 0.2, "rate": 1, "noise_fraction": 0.1}
    keys = {"field": field, "sensors": sensors, "time_step": None, "stop": {"max_time": 25}}
    result = run_mission("informed_prior", {**keys, **QUICK})
    assert abs(result.true_cost - result.expected_cost) < 3 * result.cost_variance**0.5
    assert result.cost_variance**0.5 < 0.1 * result.true_cost


@pytest.mark.parametrize("seed", [11, 12])
@pytest.mark.parametrize("version", [1, 2])
def test_the_best_route_costs_no_more_than_ours(seed, version):
    result = run_mission("paper", {**QUICK, "format": version, "simulation": None, "seed": seed})
    assert 0 < result.optimal_cost <= result.true_cost


@pytest.mark.parametrize("version", [1, 2])
def test_neither_end_snaps_through_a_wall(tmp_path, version):
    pixels = np.full((80, 100), 255)
    pixels[20:, 48] = 0
    workspace = {"map": str(write_map(tmp_path, pixels, resolution=0.1)), "spacing": 1}
    keys = {**QUICK, "format": version, "workspace": workspace, "stop.max_rounds": 0}
    for near, far in (("start", "goal"), ("goal", "start")):
        path = run_mission("paper", {**keys, "actor": {near: [4.6, 2], far: [8, 2]}}).path
        assert path[0 if near == "start" else -1].tolist() == [4 if version == 1 else 4.6, 2]
        assert path[:, 1].max() >= 6


def test_a_route_through_unmapped_grey_is_warned_of(tmp_path):
    workspace = {"map": str(write_map(tmp_path, np.full((6, 6), 205)))}
    keys = {"workspace": workspace, "actor": {"start": [1, 1], "goal": [5, 5]}}
    assert "unmapped" in run_mission("paper", {**keys, "stop.max_rounds": 0}).warnings[0]


def test_a_mission_that_converges_with_a_useless_bound_says_so():
    result = run_mission("paper", {"stop.cost_variance": 1000})
    assert (result.status, result.regret_bound > 0.5) == ("converged", True)
    assert "next to nothing" in result.warnings[0]


@pytest.mark.parametrize(
    ("name", "changes", "named"),
    [
        ("paper", {"sensors.rate": 1}, "sensors.rate needs `format: 2`"),
        ("paper", {"actor.motion": "free"}, "actor.motion needs `format: 2`"),
        ("paper", {"format": 2, "placement.criterion": "lawnmower"}, "sensors.rate"),
        ("paper", {"format": 2, "sensors.noise_variance": None}, "sensors.noise_fraction"),
        ("plume", {"field.floor": None}, "field.floor is missing"),
        ("plume", {"field.prior.mean": 3}, "field.prior goes with field.basis"),
        ("plume", {"actor.motion": "grid", "workspace.spacing": 10}, "needs a linear field.basis"),
        ("plume", {"simulation": None}, "simulation.raster"),
        ("plume", {"sensors.speed": None}, "sensors.speed"),
    ],
)
def test_keys_that_do_not_go_together_are_named(name, changes, named):
    with pytest.raises(InputError, match=named):
        load_scenario(name, changes)


def test_figures_are_told_with_no_exponent():
    assert [rounded(v, 4) for v in (176512.3, 0.00001234, 12.5)] == [
        "176,500",
        "0.00001234",
        "12.5",
    ]
