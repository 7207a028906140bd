"""The rules that involve more than one key, and the defaults that follow from other keys."""

import math
from dataclasses import replace

from cscp_ros.core.errors import InputError
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.formats.scenario import limits
from cscp_ros.formats.scenario.field_keys import FieldKeys
from cscp_ros.formats.scenario.keys import Scenario, WorkspaceKeys
from cscp_ros.formats.scenario.robot_keys import ActorKeys, SensorKeys


def resolve(scenario: Scenario, obstacles: Obstacles | None) -> Scenario:
    """Check the scenario as a whole, allocating nothing of its size."""
    workspace, field = _workspace(scenario.workspace, obstacles), _field(scenario.field)
    _check_actor(scenario.actor)
    _check_logs(scenario)
    _check_one_each("simulation.initial_state", scenario.simulation.initial_state, field)
    columns, rows, _ = grid_layout(workspace)
    on_lattice = field.basis.points is not None and not isinstance(field.basis.width, list)
    if not on_lattice and columns * rows * basis_count(field) ** 2 > limits.MOST_SCATTERED_WORK:
        raise InputError(
            f"field.basis: off a lattice of one width, grid points × bases² is limited to "
            f"{limits.MOST_SCATTERED_WORK:.0e}"
        )
    return replace(scenario, workspace=workspace, field=field, sensors=_sensors(scenario.sensors))


def grid_layout(workspace: WorkspaceKeys) -> tuple[int, int, float]:
    """Columns, rows and spacing of a resolved workspace."""
    assert workspace.x and workspace.y
    width, height = workspace.x[1] - workspace.x[0], workspace.y[1] - workspace.y[0]
    if workspace.points:
        return workspace.points[0], workspace.points[1], width / (workspace.points[0] - 1)
    assert workspace.spacing
    columns, rows = (int(side / workspace.spacing + 1e-6) + 1 for side in (width, height))
    return columns, rows, workspace.spacing


def basis_count(field: FieldKeys) -> int:
    return math.prod(field.basis.points) if field.basis.points else len(field.basis.centers or ())


def _workspace(workspace: WorkspaceKeys, obstacles: Obstacles | None) -> WorkspaceKeys:
    if obstacles is not None:
        left, right, bottom, top = obstacles.extent
        workspace = replace(
            workspace, x=workspace.x or [left, right], y=workspace.y or [bottom, top]
        )
        if not workspace.points and not workspace.spacing:
            workspace = replace(workspace, spacing=obstacles.resolution)
    for name, extent in (("x", workspace.x), ("y", workspace.y)):
        if extent is None:
            raise InputError(f"workspace.{name} is missing; give it, or workspace.map")
        _check_rising(f"workspace.{name}", extent)
    _check_either("workspace", points=workspace.points, spacing=workspace.spacing)

    assert workspace.y
    columns, rows, spacing = grid_layout(workspace)
    key = "workspace.points" if workspace.points else "workspace.spacing"
    if columns * rows > limits.MOST_GRID_POINTS or max(columns, rows) > limits.MOST_GRID_LINES:
        raise InputError(
            f"{key} gives {columns:,} × {rows:,} grid points; the limit is "
            f"{limits.MOST_GRID_POINTS:,}, and {limits.MOST_GRID_LINES:,} on a side"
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
    _check_either("field.basis", points=basis.points, centers=basis.centers)
    count = basis_count(field)
    if count > limits.MOST_BASES:
        raise InputError(
            f"field.basis.points gives {count:,} bases; the limit is {limits.MOST_BASES:,}"
        )
    for name, extent in (("x", basis.x), ("y", basis.y)):
        if extent is not None:
            _check_rising(f"field.basis.{name}", extent)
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
    if field.floor is None and field.offset <= 0:
        raise InputError(
            "field.floor is needed when field.offset is not above 0: with no least threat, "
            "a route could wander for ever at no cost"
        )
    return replace(field, floor=field.floor or field.offset)


def _sensors(sensors: SensorKeys) -> SensorKeys:
    for index, vehicle in enumerate(sensors.vehicles):
        key = f"sensors.vehicles[{index}]"
        _check_either(key, setpoint=vehicle.setpoint, navigate_to_pose=vehicle.navigate_to_pose)
        for name in ("name", "setpoint", "navigate_to_pose"):
            value = getattr(vehicle, name)
            if value and any(getattr(other, name) == value for other in sensors.vehicles[:index]):
                raise InputError(f"{key}.{name}: two vehicles share {value}")
    count = len(sensors.vehicles) or sensors.count
    if sensors.start is not None and len(sensors.start) != count:
        raise InputError(f"sensors.start has {len(sensors.start)} points for {count} sensors")
    return replace(sensors, count=count)


def _check_actor(actor: ActorKeys) -> None:
    if actor.follow_path or actor.path:
        _check_either("actor", follow_path=actor.follow_path, path=actor.path)
        if not actor.pose:
            raise InputError("actor.pose is missing; a route is trimmed to where the robot is")


def _check_logs(scenario: Scenario) -> None:
    if scenario.simulation.log and scenario.simulation.initial_state is not None:
        raise InputError(
            "simulation.log and simulation.initial_state both give the truth; null removes a key"
        )
    if keys := scenario.estimate:
        if len(keys.levels) != len(keys.spreads):
            raise InputError("estimate.spreads must have one value for each of estimate.levels")
        if keys.levels != sorted(keys.levels):
            raise InputError(f"estimate.levels must run from low to high, not {keys.levels}")


def _check_rising(key: str, extent: list[float]) -> None:
    if extent[1] - extent[0] <= 1e-9 * max(abs(extent[0]), abs(extent[1])):
        raise InputError(f"{key} must run from low to high, not {extent}")


def _check_either(section: str, **values: object) -> None:
    given = sum(value is not None for value in values.values())
    if given != 1:
        names = " or ".join(f"{section}.{name}" for name in values)
        raise InputError(f"give {names}" + (", not both; null removes a key" if given else ""))


def _check_one_each(key: str, value: object, field: FieldKeys) -> None:
    if isinstance(value, list) and len(value) != basis_count(field):
        raise InputError(f"{key} has {len(value)} values for {basis_count(field)} basis functions")
