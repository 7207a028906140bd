"""The rules that involve more than one key, and the defaults that follow from other keys."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from cscp_ros.core.arrays import Extent, Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.scenario import limits
from cscp_ros.scenario.actor_rules import check_actor
from cscp_ros.scenario.field_keys import FieldKeys
from cscp_ros.scenario.keys import Scenario, WorkspaceKeys
from cscp_ros.scenario.schema import Section
from cscp_ros.scenario.sensor_keys import SensorKeys
from cscp_ros.scenario.vehicle_rules import resolve_sensors

DEFAULT_ROUNDS = 100
# A round of flight takes this share of the time to fly across the workspace.
ROUND_OF_FLIGHT = 0.25


def resolve(scenario: Scenario, obstacles: Obstacles | None) -> Scenario:
    """Check the scenario as a whole, allocating nothing of its size."""
    on_grid = scenario.actor.motion == "grid"
    workspace, field = _workspace(scenario.workspace, obstacles, on_grid), _field(scenario.field)
    check_actor(scenario.actor)
    _check_truth(scenario, field)
    _check_estimate(scenario)
    _check_noise(scenario, field)
    if scenario.placement.criterion == "lawnmower" and not scenario.sensors.rate:
        raise InputError("placement.criterion: lawnmower reads in flight, so it needs sensors.rate")
    if on_grid:
        _check_grid_field(workspace, field)
    sensors, stop = resolve_sensors(scenario.sensors), scenario.stop
    if stop.max_rounds is None:
        rounds = DEFAULT_ROUNDS if stop.max_time is None else limits.MOST_ROUNDS
        stop = replace(stop, max_rounds=rounds)
    return replace(
        scenario,
        time_step=scenario.time_step or _time_step(workspace, sensors),
        workspace=workspace,
        field=field,
        sensors=sensors,
        stop=stop,
    )


def extent(workspace: WorkspaceKeys) -> Extent:
    """Of a resolved workspace."""
    assert workspace.x and workspace.y
    return workspace.x[0], workspace.x[1], workspace.y[0], workspace.y[1]


def has_grid(workspace: WorkspaceKeys) -> bool:
    return bool(workspace.points or workspace.spacing)


def actor_speed(scenario: Scenario) -> float:
    if scenario.actor.speed or not has_grid(scenario.workspace):
        return scenario.actor.speed or 1.0
    return grid_layout(scenario.workspace)[2] / scenario.time_step


def grid_layout(workspace: WorkspaceKeys) -> tuple[int, int, float]:
    """Columns, rows and spacing of a resolved workspace."""
    assert workspace.x and workspace.y
    width, height = workspace.x[1] - workspace.x[0], workspace.y[1] - workspace.y[0]
    if workspace.points:
        return workspace.points[0], workspace.points[1], width / (workspace.points[0] - 1)
    assert workspace.spacing
    columns, rows = (int(side / workspace.spacing + 1e-6) + 1 for side in (width, height))
    return columns, rows, workspace.spacing


def grid_axes(workspace: WorkspaceKeys) -> tuple[Floats, Floats]:
    assert workspace.x and workspace.y
    columns, rows, spacing = grid_layout(workspace)
    xs, ys = (
        np.linspace(low, high if workspace.points else low + spacing * (count - 1), count)
        for (low, high), count in ((workspace.x, columns), (workspace.y, rows))
    )
    return xs, ys


def basis_count(field: FieldKeys) -> int:
    if field.basis is None:
        return 0
    return math.prod(field.basis.points) if field.basis.points else len(field.basis.centers or ())


def _time_step(workspace: WorkspaceKeys, sensors: SensorKeys) -> float:
    if not (sensors.rate and sensors.speed):
        return 1.0
    left, right, bottom, top = extent(workspace)
    across = math.sqrt((right - left) * (top - bottom)) / sensors.speed
    return float(f"{max(ROUND_OF_FLIGHT * across, 1 / sensors.rate):.2g}")


def _workspace(
    workspace: WorkspaceKeys, obstacles: Obstacles | None, on_grid: bool
) -> WorkspaceKeys:
    spacing_is_the_maps = False
    if obstacles is not None:
        left, right, bottom, top = obstacles.extent
        workspace = replace(
            workspace, x=workspace.x or [left, right], y=workspace.y or [bottom, top]
        )
        spacing_is_the_maps = on_grid and not has_grid(workspace)
        if spacing_is_the_maps:
            workspace = replace(workspace, spacing=obstacles.resolution)
    for name, sides in (("x", workspace.x), ("y", workspace.y)):
        if sides is None:
            raise InputError(f"workspace.{name} is missing; give it, or workspace.map")
        _check_rising(f"workspace.{name}", sides)
    if not on_grid and not has_grid(workspace):
        return workspace
    _check_either("workspace", points=workspace.points, spacing=workspace.spacing)

    assert workspace.y
    columns, rows, spacing = grid_layout(workspace)
    key = "workspace.points" if workspace.points else "workspace.spacing"
    excess = max(
        math.sqrt(columns * rows / limits.MOST_GRID_POINTS),
        max(columns, rows) / limits.MOST_GRID_LINES,
    )
    if on_grid and excess > 1:
        cause = "the map's resolution" if spacing_is_the_maps else key
        raise InputError(
            f"{cause} gives {columns:,} × {rows:,} grid points; the limit is "
            f"{limits.MOST_GRID_POINTS:,}, and {limits.MOST_GRID_LINES:,} on a side. "
            f"workspace.spacing: {1.1 * excess * spacing:.2g} fits; "
            "free routes (format: 2) need no grid"
        )
    if min(columns, rows) < 2:
        raise InputError(f"{key} is wider than the workspace")
    height = (workspace.y[1] - workspace.y[0]) / (rows - 1)
    if workspace.points and not math.isclose(spacing, height, rel_tol=1e-6):
        raise InputError(
            f"{key} gives cells of {spacing:g} × {height:g}, but they must be square; "
            "workspace.spacing fits any extent"
        )
    return workspace


def _field(field: FieldKeys) -> FieldKeys:
    basis, dynamics = field.basis, field.dynamics
    if basis is None:
        return _learned_field(field)
    _check_either("field.basis", points=basis.points, centers=basis.centers)
    count = basis_count(field)
    if count > limits.MOST_BASES:
        raise InputError(
            f"field.basis.points gives {count:,} bases; the limit is {limits.MOST_BASES:,}"
        )
    for name, sides in (("x", basis.x), ("y", basis.y)):
        if sides is not None:
            _check_rising(f"field.basis.{name}", sides)
            if basis.points is None:
                raise InputError(f"field.basis.{name} goes with field.basis.points, not centers")
    if (shared := sum(part.share for part in field.correlation)) > 1 + 1e-9:
        raise InputError(f"field.correlation: the shares sum to {shared:.9g}, which is more than 1")
    _check_one_each("field.basis.width", basis.width, field)
    _check_one_each("field.dynamics.mean", dynamics.mean, field)
    _check_one_each("field.prior.mean", field.prior.mean, field)
    _check_one_each("field.prior.variance", field.prior.variance, field)
    if dynamics.matrix is not None:
        if dynamics.diffusivity or any(dynamics.wind) or dynamics.decay:
            raise InputError(
                "field.dynamics.matrix replaces diffusivity, wind and decay; remove them or it"
            )
        if {len(dynamics.matrix), *map(len, dynamics.matrix)} != {count}:
            raise InputError(f"field.dynamics.matrix must be {count} × {count}, as the bases are")
    if field.floor is None and field.scale == "log":
        raise InputError("field.floor is needed on a log scale, where field.offset is a logarithm")
    if field.floor is None and field.offset <= 0:
        raise InputError(
            "field.floor is needed when field.offset is not above 0: with no least threat, "
            "a route could wander for ever at no cost"
        )
    return replace(field, floor=field.floor or field.offset, scale=field.scale or "linear")


def _learned_field(field: FieldKeys) -> FieldKeys:
    if field.floor is None:
        raise InputError(
            "field.floor is missing: give the level below which the hazard does not matter, "
            "in the sensors' units"
        )
    unset = Section(FieldKeys).parse({}, "field", Path())
    for name in ("offset", "dynamics", "prior", "correlation"):
        if getattr(field, name) != getattr(unset, name):
            raise InputError(f"field.{name} goes with field.basis; with none, the model is learned")
    return replace(field, scale=field.scale or "log")


def _check_grid_field(workspace: WorkspaceKeys, field: FieldKeys) -> None:
    if field.basis is None or field.scale != "linear":
        raise InputError("actor.motion: grid is the paper's, and needs a linear field.basis")
    columns, rows, _ = grid_layout(workspace)
    on_lattice = field.basis.points is not None and not isinstance(field.basis.width, list)
    if not on_lattice and columns * rows * basis_count(field) ** 2 > limits.MOST_SCATTERED_WORK:
        raise InputError(
            f"field.basis: off a lattice of one width, grid points × bases² is limited to "
            f"{limits.MOST_SCATTERED_WORK:.0e}"
        )


def _check_noise(scenario: Scenario, field: FieldKeys) -> None:
    for index, vehicle in enumerate(scenario.sensors.vehicles):
        if scenario.format == 1 and (vehicle.noise_variance or vehicle.noise_fraction):
            raise InputError(f"sensors.vehicles[{index}]: noise of its own needs `format: 2`")
    if field.basis and not (scenario.sensors.noise_variance or scenario.sensors.noise_fraction):
        other = "" if scenario.format == 1 else ", unless sensors.noise_fraction is given"
        raise InputError(f"sensors.noise_variance is missing; it must be a number above 0{other}")


def _check_truth(scenario: Scenario, field: FieldKeys) -> None:
    keys = scenario.simulation
    sources = ("log", "raster", "plume", "initial_state")
    given = [f"simulation.{name}" for name in sources if getattr(keys, name) is not None]
    if len(given) > 1:
        raise InputError(f"{given[0]} and {given[1]} both give the truth; null removes a key")
    for name in ("rate", "lag"):
        if keys.log and getattr(scenario.sensors, name):
            raise InputError(
                f"sensors.{name} needs a truth everywhere; simulation.log has stations"
            )
    _check_one_each("simulation.initial_state", keys.initial_state, field)


def _check_estimate(scenario: Scenario) -> None:
    if keys := scenario.estimate:
        if len(keys.levels) != len(keys.spreads):
            raise InputError("estimate.spreads must have one value for each of estimate.levels")
        if keys.levels != sorted(keys.levels):
            raise InputError(f"estimate.levels must run from low to high, not {keys.levels}")


def _check_rising(key: str, sides: list[float]) -> None:
    if sides[1] - sides[0] <= 1e-9 * max(abs(sides[0]), abs(sides[1])):
        raise InputError(f"{key} must run from low to high, not {sides}")


def _check_either(section: str, **values: object) -> None:
    given = sum(value is not None for value in values.values())
    if given != 1:
        names = " or ".join(f"{section}.{name}" for name in values)
        raise InputError(f"give {names}" + (", not both; null removes a key" if given else ""))


def _check_one_each(key: str, value: object, field: FieldKeys) -> None:
    if isinstance(value, list) and len(value) != basis_count(field):
        raise InputError(f"{key} has {len(value)} values for {basis_count(field)} basis functions")
