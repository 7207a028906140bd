"""Builds the candidate sites from the keys under `sensors`."""

import math

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.errors import InputError
from cscp_ros.core.routes.grid.terrain import Terrain
from cscp_ros.core.sensing.sites import GridSites, Sites, inside
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.limits import MOST_COMBINATIONS


def build_sites(scenario: Scenario, terrain: Terrain, listed: Floats | None) -> Sites:
    """``listed`` replaces the grid points as candidates."""
    keys, grid = scenario.sensors, terrain.grid
    points = grid.points if listed is None else np.unique(listed, axis=0)
    allowed = np.ones(len(points), dtype=bool)
    if listed is None and not keys.over_obstacles:
        allowed &= grid.free
    if any(vehicle.navigate_to_pose for vehicle in keys.vehicles):
        allowed &= _on_the_actors_floor(scenario, terrain, None if listed is None else points)
    for polygon in keys.keep_out:
        allowed &= ~inside(np.array(polygon), points)
    if listed is None:
        sites: Sites = GridSites(terrain, allowed, keys.separation)
    else:
        sites = Sites(terrain.field.basis, points[allowed], keys.separation)
    _check_room(scenario, sites)
    return sites


def _on_the_actors_floor(scenario: Scenario, terrain: Terrain, points: Floats | None) -> Mask:
    """Any site may fall to a ground vehicle, so all must be ones that it can drive to."""
    grid = terrain.grid
    reachable = np.isfinite(grid.moves_from(grid.nearest(np.array(scenario.actor.start))))
    return reachable if points is None else reachable[[grid.nearest(point) for point in points]]


def _check_room(scenario: Scenario, sites: Sites) -> None:
    count, available = scenario.sensors.count, len(sites.points)
    if count > available:
        raise InputError(f"sensors.count is {count}, but there are only {available} sites")
    placement = scenario.placement
    exhaustive = placement.search == "exhaustive" and placement.criterion != "random"
    if exhaustive and count > 1 and math.comb(available, count) > MOST_COMBINATIONS:
        raise InputError(
            f"placement.search: exhaustive would try every {count} of {available:,} sites; "
            f"the limit is {MOST_COMBINATIONS:,} combinations. Use swap"
        )
    anywhere = np.ones(available, dtype=bool)
    if scenario.sensors.separation and len(sites.packing(anywhere, count)) < count:
        raise InputError(
            f"sensors.separation {scenario.sensors.separation:g} leaves no room for {count} sensors"
        )
