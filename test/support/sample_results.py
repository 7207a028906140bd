"""Missions of every kind that the plots and the report must cope with."""

from dataclasses import replace
from functools import cache

import numpy as np

from cscp_ros import load_scenario, run_mission
from cscp_ros.core.mission.record import SensorData, Status
from cscp_ros.core.routes.route import Route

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


@cache
def survey():
    """Two flights of three drones, with a learned model."""
    fence = [[5, 5], [315, 5], [315, 315], [5, 315]]
    changes = {"time_step": 10, "stop.max_time": 20, "stop.regret_draws": 1, "sensors.fence": fence}
    return run_mission("plume", changes)


def waiting():
    """The survey, but its last route waits 12 s at (100, 100), and sensor 1 is set aside."""
    *earlier, last = survey().history
    points = np.array([[20.0, 40], [100, 100], [100, 100], [300, 250]])
    plan = replace(last.plan, route=Route(points, last.time + np.array([0, 50, 62, 187])))
    last = replace(last, plan=plan, excluded=(1,), warnings=("sensor 1 is stuck",))
    return replace(survey(), history=(*earlier, last))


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
    changes = {"sensors.vehicles": vehicles, "sensors.keep_out": keep_out, "sensors.margin": 0}
    scenario = load_scenario("paper", changes)
    history = list(paper().history[:5])
    for index, sensor, value in ((2, 1, np.nan), (3, 1, np.nan), (4, 0, 1e6)):
        record = history[index]
        positions, values = record.positions, record.last_values
        values[sensor] = value
        if np.isnan(value):
            positions[sensor] = np.nan
        data = SensorData.at_sites(index, record.time, positions, values)
        history[index] = replace(record, **vars(data), gated=values > 1e5)
    ending = {"status": Status.CANCELLED, "message": "interrupted"}
    return replace(paper(), scenario=scenario, history=tuple(history), score=None, **ending)


def named(name):
    result = only_round_0()
    return replace(result, scenario=replace(result.scenario, name=name))


ODD_ONES = [
    waiting,
    moving,
    wrong_model,
    only_round_0,
    start_is_goal,
    failed_at_once,
    real_vehicles,
]
