"""Missions of every kind that the plots and the report must cope with."""

from dataclasses import replace
from functools import cache

import numpy as np

from cscp_ros import load_scenario, run_mission
from cscp_ros.core.mission.record import Status

QUICK = {"stop.regret_draws": 1}
ON_A_COARSE_MAP = {"workspace.spacing": 0.5, **QUICK}


@cache
def paper():
    return run_mission("paper")


@cache
def certified():
    return run_mission("informed_prior", {"stop.regret": 0.05, **QUICK})


@cache
def moving():
    changes = {"actor.moving": True, "sensors.speed": 5, **ON_A_COARSE_MAP}
    return run_mission("warehouse", changes)


@cache
def wrong_model():
    return run_mission("paper", {"simulation.noise_scale": 20, "stop.max_rounds": 20})


@cache
def only_round_0():
    return run_mission("paper", {"stop.max_rounds": 0})


@cache
def start_is_goal():
    return run_mission("paper", {"actor.goal": [-1, -1]})


def failed_at_once():
    message = "no pose came from <uav1>"
    return replace(paper(), status=Status.FAILED, message=message, history=(), score=None)


def real_vehicles():
    """No truth. One vehicle is unheard of in rounds 2 and 3; the other reads wildly in round 4."""
    vehicles = [
        {"name": name, "pose": f"/{name}/at", "setpoint": f"/{name}/go", "reading": f"/{name}/gas"}
        for name in ("uav1", "uav2")
    ]
    keep_out = [[[-0.9, 0.3], [-0.4, 0.3], [-0.4, 0.9]]]
    scenario = load_scenario("paper", {"sensors.vehicles": vehicles, "sensors.keep_out": keep_out})
    history = list(paper().history[:5])
    for index, sensor, value in ((2, 1, np.nan), (3, 1, np.nan), (4, 0, 1e6)):
        readings = history[index].readings
        positions, values = readings.positions.copy(), readings.values.copy()
        values[sensor] = value
        if np.isnan(value):
            positions[sensor] = np.nan
        readings = replace(readings, positions=positions, values=values)
        history[index] = replace(history[index], readings=readings, gated=(0,) * (index == 4))
    ending = {"status": Status.CANCELLED, "message": "interrupted"}
    return replace(paper(), scenario=scenario, history=tuple(history), score=None, **ending)


def named(name):
    result = only_round_0()
    return replace(result, scenario=replace(result.scenario, name=name))


ODD_ONES = [moving, wrong_model, only_round_0, start_is_goal, failed_at_once, real_vehicles]
