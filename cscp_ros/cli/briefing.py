"""What a mission will do, in plain words, and what about it deserves a second look."""

import itertools
import math
from pathlib import Path

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.progress import rounded
from cscp_ros.reports.wording import counted
from cscp_ros.scenario import vehicle_rules
from cscp_ros.scenario.build_airspace import build_airspace
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.setup import Setup
from cscp_ros.views.homes import homes

AIMS = {
    "regret": "where readings best settle which route is best",
    "crmi": "where readings tell most about the route's cost",
    "smi": "where readings tell most about the whole field",
    "random": "at random",
    "lawnmower": "in a lawnmower pattern",
}


def briefing(setup: Setup) -> dict[str, str]:
    """A few sentences under each heading."""
    scenario = setup.scenario
    parts = {
        "site": _site(setup),
        "actor": _actor(setup),
        "sensors": _sensors(scenario),
        "airspace": _airspace(setup),
        "hazard": _hazard(scenario),
        "end": _end(scenario),
    }
    return {heading: " ".join(filter(None, sentences)) for heading, sentences in parts.items()}


def cautions(setup: Setup) -> list[str]:
    """What the scenario allows, but its author may not have meant."""
    scenario, obstacles = setup.scenario, setup.obstacles
    keys, airspace = scenario.sensors, build_airspace(scenario, obstacles)
    found = [obstacles.yaw_warning] if obstacles else []
    if obstacles and obstacles.unmapped is not None:
        found.append(
            f"{max(obstacles.unmapped.mean(), 0.01):.0%} of the map is the grey of unmapped space, "
            "which its free_thresh counts as free; free_thresh: 0.196 keeps routes out of it"
        )
    if not (scenario.actor.moving or _thresholds(scenario)):
        found.append("with no stop.regret it cannot converge, and only a converged route is driven")
    if scenario.actor.is_real and not keys.vehicles:
        found.append("the actor is real, but its route comes from simulated readings")
    places, is_flown = homes(scenario), bool(keys.rate or keys.vehicles)
    for name, home in places.items():
        if is_flown and not airspace.widened(airspace.margin).contains(home):
            found.append(f"the home of {name}, {_point(home)}, is outside the airspace")
    if vehicle_rules.has_drones(keys):
        for first, second in itertools.combinations(places, 2):
            if math.dist(places[first], places[second]) == 0:
                found.append(f"{first} and {second} have one home; give each its own origin")
        if keys.fence is None and (keys.over_obstacles or not obstacles):
            found.append("with no sensors.fence, drones fly to the very edge of the workspace")
        if keys.endurance is None:
            found.append("with no sensors.endurance, only a reported battery brings a drone home")
        if keys.over_obstacles and obstacles:
            found.append("sensors.over_obstacles is on, so each altitude must clear all the walls")
    return list(filter(None, found))


def _site(setup: Setup) -> list[str]:
    left, right, bottom, top = setup.extent
    workspace = setup.scenario.workspace
    return [
        f"{_length(right - left)} by {_length(top - bottom)}, from {_point([left, bottom])} to "
        f"{_point([right, top])} in the frame {workspace.frame}.",
        f"Its walls are those of {Path(workspace.map).name}." if workspace.map else "",
    ]


def _actor(setup: Setup) -> list[str]:
    keys = setup.scenario.actor
    apart = math.dist(keys.start, keys.goal)
    clear = f", {_length(keys.radius)} clear of walls" if keys.radius and setup.obstacles else ""
    sentences = [
        f"{'A real' if keys.is_real else 'A simulated'} robot needs a route "
        f"{'along the grid ' * setup.on_grid}from {_point(keys.start)} to {_point(keys.goal)}, "
        f"{_length(apart)} away, at {rounded(setup.speed, 3)} m/s{clear}.",
        "The map leaves a way through." if setup.obstacles else "",
    ]
    if keys.is_driven:
        when = "after the first round" if keys.moving else "once the mission converges"
        how = "by itself" if keys.autodrive else "only when you call the service drive"
        sentences.append(f"It sets off {when}, {how}, through {keys.follow_path or keys.path}.")
    elif keys.moving:
        sentences.append("It sets off at once, and the route is planned anew as it goes.")
    return sentences


def _sensors(scenario: Scenario) -> list[str]:
    keys, criterion = scenario.sensors, scenario.placement.criterion
    who = counted(keys.count, "simulated sensor")
    if keys.vehicles:
        kinds = [f"{each.name} ({vehicle_rules.vehicle_type(each)})" for each in keys.vehicles]
        who = f"{counted(keys.count, 'real vehicle')}: {', '.join(kinds)}"
    speed = vehicle_rules.top_speed(scenario) if vehicle_rules.has_drones(keys) else keys.speed
    aim = AIMS.get(criterion, f"by the criterion {criterion}")
    sentences = [f"{who}{f', at up to {rounded(speed)} m/s' if speed else ''}."]
    if keys.rate:
        sentences.append(
            f"Each reads under way, at {rounded(keys.rate, 3)} Hz. Every "
            f"{_time(scenario.time_step)} it is sent on, {aim}."
        )
    else:
        sentences.append(f"In each round, each is sent to read at one site, {aim}.")
    if keys.endurance:
        sentences.append(f"Each is home within {_time(keys.endurance)}.")
    if drones := list(filter(vehicle_rules.is_drone, keys.vehicles)):
        heights = [
            f"{each.name} "
            + ("as it is handed over" if each.altitude is None else f"at {each.altitude:g} m")
            for each in drones
        ]
        sentences.append(f"Heights: {', '.join(heights)}. You arm them, and hand them over.")
    return sentences


def _airspace(setup: Setup) -> list[str]:
    keys = setup.scenario.sensors
    avoided = [counted(len(keys.keep_out), "keep-out area")] if keys.keep_out else []
    avoided += ["the walls"] if setup.obstacles and not keys.over_obstacles else []
    rule = f"Sensors stay inside the {'fence' if keys.fence else 'site'}"
    rule += f", and out of {' and '.join(avoided)}" if avoided else ""
    if (margin := vehicle_rules.margin(setup.scenario)) and (avoided or keys.fence):
        rule += f", with a margin of {_length(margin)}"
    spacing = vehicle_rules.spacing(setup.scenario) if keys.count > 1 else 0
    return [
        f"{rule}.",
        f"They are sent no nearer to each other than {_length(spacing)}." if spacing else "",
        "Fence and keep-out areas do not bind the actor." if keys.fence or keys.keep_out else "",
    ]


def _hazard(scenario: Scenario) -> list[str]:
    keys, field = scenario.simulation, scenario.field
    source = keys.raster or keys.log
    truth = "a simulated plume" if keys.plume else "a field that is drawn from that model"
    truth = Path(source.file).name if source else truth
    sentences = [
        f"Its model is {'given by the scenario' if field.basis else 'learned from the readings'}.",
        f"Anything below {rounded(field.floor or 0)} counts as {rounded(field.floor or 0)}.",
    ]
    if not scenario.sensors.vehicles:
        sentences.append(f"The sensors read {truth}.")
    elif source or keys.plume or field.basis:
        sentences.append(f"In a rehearsal, the sensors read {truth}.")
    return sentences


def _end(scenario: Scenario) -> list[str]:
    stop = scenario.stop
    limits = [] if stop.max_time is None else [_time(stop.max_time)]
    if stop.max_time is None or stop.max_rounds * scenario.time_step < stop.max_time:
        limits = [counted(stop.max_rounds, "round")]
    goals = ["the actor arrives"] if scenario.actor.moving else _thresholds(scenario)
    if not goals:
        return [f"After {limits[0]}."]
    return [f"When {' and '.join(goals)}; or else after {limits[0]}."]


def _thresholds(scenario: Scenario) -> list[str]:
    stop, found = scenario.stop, []
    if stop.regret is not None:
        found.append(
            f"it is {100 * stop.confidence:g}% sure that no route is over "
            f"{100 * stop.regret:g}% better"
        )
    if stop.cost_variance is not None:
        found.append(f"the variance of the route's cost is down to {rounded(stop.cost_variance)}")
    if stop.risk is not None:
        found.append(f"the route's cost plus its deviation is down to {rounded(stop.risk)}")
    return found


def _point(point: Floats | list[float]) -> str:
    return "({:.10g}, {:.10g})".format(*(np.round(point, 2) + 0.0))


def _length(metres: float) -> str:
    return f"{rounded(metres / 1000, 3)} km" if metres >= 2000 else f"{rounded(metres, 3)} m"


def _time(seconds: float) -> str:
    if seconds >= 7200:
        return f"{rounded(seconds / 3600, 2)} h"
    return f"{rounded(seconds / 60, 2)} min" if seconds >= 600 else f"{rounded(seconds, 3)} s"
