"""Builds the candidate sites from the keys under `sensors`."""

import math
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats, Mask, lattice_over, lattice_points
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.field.model import FieldModel
from cscp_ros.core.routes.free.space import FreeSpace
from cscp_ros.core.routes.grid.grid import Grid
from cscp_ros.core.sensing.sites import LatticeSites, Sites, inside
from cscp_ros.scenario import rules
from cscp_ros.scenario.build_airspace import build_airspace
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.limits import MOST_COMBINATIONS
from cscp_ros.scenario.vehicle_rules import margin, spacing

# Off the grid, sites lie on a lattice of at least and at most about this many points. Within that
# it has this many to the width of a basis function.
FEWEST_SITES, MOST_SITES, SITES_IN_A_WIDTH = 32**2, 200**2, 2


def build_sites(
    scenario: Scenario, field: FieldModel[Any], ground: Grid | FreeSpace, listed: Floats | None
) -> Sites:
    """``ground`` is where the actor fits. ``listed`` replaces a lattice as the candidates."""
    keys = scenario.sensors
    xs, ys = (ground.xs, ground.ys) if isinstance(ground, Grid) else _lattice(scenario, field)
    points = lattice_points(xs, ys) if listed is None else np.unique(listed, axis=0)
    allowed = np.ones(len(points), dtype=bool)
    if listed is None and not keys.over_obstacles:
        allowed &= ground.free if isinstance(ground, Grid) else ground.contains(points)
    if any(vehicle.navigate_to_pose for vehicle in keys.vehicles):
        # Any site may fall to a ground vehicle, so all must be ones that it can drive to.
        allowed &= _reachable(ground, np.array(scenario.actor.start), points, listed is None)
    for polygon in keys.keep_out:
        allowed &= ~inside(np.array(polygon), points)
    if keys.vehicles or keys.fence:
        allowed[allowed] = build_airspace(scenario, ground.obstacles).contains(points[allowed])
    if listed is None:
        sites: Sites = LatticeSites(xs, ys, allowed, spacing(scenario))
    else:
        sites = Sites(points[allowed], spacing(scenario))
    _check_room(scenario, sites)
    return sites


def _lattice(scenario: Scenario, field: FieldModel[Any]) -> tuple[Floats, Floats]:
    left, right, bottom, top = extent = rules.extent(scenario.workspace)
    side = math.sqrt((right - left) * (top - bottom))
    step = side / math.sqrt(FEWEST_SITES)
    if isinstance(field, BasisModel):
        step = min(step, field.basis.widths.min() / SITES_IN_A_WIDTH)
    return lattice_over(extent, max(step, side / math.sqrt(MOST_SITES)))


def _reachable(ground: Grid | FreeSpace, start: Floats, points: Floats, is_lattice: bool) -> Mask:
    if isinstance(ground, FreeSpace):
        return ground.reachable(start, points)
    reachable = np.isfinite(ground.moves_from(ground.locate(start, "actor.start")))
    return reachable if is_lattice else reachable[[ground.nearest(point) for point in points]]


def _check_room(scenario: Scenario, sites: Sites) -> None:
    count, available = scenario.sensors.count, len(sites.points)
    hint = f", with a sensors.margin of {margin(scenario):g}" if margin(scenario) else ""
    if count > available:
        raise InputError(f"sensors.count is {count}, but there are only {available} sites{hint}")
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
            f"{hint}"
        )
