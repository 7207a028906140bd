"""The rules among the keys under `sensors`, and the defaults that follow from them."""

from dataclasses import replace

from cscp_ros.core.errors import InputError
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.sensor_keys import SensorKeys, VehicleKeys

# Where sensors.speed is absent: this many m/s, but no less than this long to cross the workspace.
DRONE_SPEED, CROSSING_SEC = 5.0, 2.0
# The default margin allows this [m] for the error of a position, and this long for a late turn.
POSITION_ERROR, LATE_TURN_SEC = 0.5, 0.2
ERROR_SHARE = 0.05  # Of the workspace, if that is less: nobody flies a room by GPS.


def resolve_sensors(sensors: SensorKeys) -> SensorKeys:
    for index, vehicle in enumerate(sensors.vehicles):
        _check_vehicle(f"sensors.vehicles[{index}]", vehicle, sensors.vehicles[:index])
    if sensors.rate and not sensors.speed:
        raise InputError("sensors.rate needs sensors.speed, as the readings are taken in flight")
    if sensors.rate and sensors.sites:
        raise InputError("give sensors.rate or sensors.sites, not both; null removes a key")
    count = len(sensors.vehicles) or sensors.count
    if sensors.start is not None and len(sensors.start) != count:
        raise InputError(f"sensors.start has {len(sensors.start)} points for {count} sensors")
    return replace(sensors, count=count)


def check_georeference(scenario: Scenario) -> None:
    has_projection = scenario.georeference and scenario.georeference.projection
    for index, vehicle in enumerate(scenario.sensors.vehicles):
        if vehicle.global_position and not has_projection:
            raise InputError(
                f"sensors.vehicles[{index}].global_position needs workspace.geofence or "
                "georeference.projection"
            )


def vehicle_type(vehicle: VehicleKeys) -> str:
    return vehicle.type or ("nav2" if vehicle.navigate_to_pose else "mavros")


def is_drone(vehicle: VehicleKeys) -> bool:
    return vehicle.setpoint is not None


def has_drones(sensors: SensorKeys) -> bool:
    return any(map(is_drone, sensors.vehicles))


def top_speed(scenario: Scenario) -> float:
    """Of real vehicles, in m/s."""
    return scenario.sensors.speed or min(DRONE_SPEED, _shorter_side(scenario) / CROSSING_SEC)


def margin(scenario: Scenario) -> float:
    """How far flights keep from the fence, keep-out areas and walls, in metres."""
    sensors = scenario.sensors
    if sensors.margin is not None or not has_drones(sensors):
        return sensors.margin or 0.0
    error = min(POSITION_ERROR, ERROR_SHARE * _shorter_side(scenario))
    return error + LATE_TURN_SEC * top_speed(scenario)


def spacing(scenario: Scenario) -> float:
    """How far apart sites are, and drones aim to stay: the separation, with the margin."""
    sensors = scenario.sensors
    if not has_drones(sensors):
        return sensors.separation
    return (sensors.separation or margin(scenario)) + margin(scenario)


def _shorter_side(scenario: Scenario) -> float:
    workspace = scenario.workspace
    assert workspace.x and workspace.y
    return min(high - low for low, high in (workspace.x, workspace.y))


def _check_vehicle(key: str, vehicle: VehicleKeys, earlier: list[VehicleKeys]) -> None:
    if bool(vehicle.setpoint) == bool(vehicle.navigate_to_pose):
        both = ", not both; null removes a key" if vehicle.setpoint else ""
        raise InputError(f"give {key}.setpoint or {key}.navigate_to_pose{both}")
    needed = "navigate_to_pose" if vehicle_type(vehicle) == "nav2" else "setpoint"
    if not getattr(vehicle, needed):
        raise InputError(f"{key}.type is {vehicle.type}, which needs {key}.{needed}")
    if vehicle.type == "px4" and "in/" not in (vehicle.setpoint or ""):
        raise InputError(f"{key}.setpoint must be PX4's, such as /fmu/in/trajectory_setpoint")
    if vehicle.global_position and (any(vehicle.origin) or vehicle.yaw or not is_drone(vehicle)):
        raise InputError(f"{key}.global_position is for a drone that has no origin or yaw")
    if not vehicle.reading_scale:
        raise InputError(f"{key}.reading_scale must not be 0")
    for name in ("name", "setpoint", "navigate_to_pose"):
        value = getattr(vehicle, name)
        if value and any(getattr(other, name) == value for other in earlier):
            raise InputError(f"{key}.{name}: two vehicles share {value}")
