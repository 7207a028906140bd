"""The rules among the keys under `sensors`, and the defaults that follow from them."""

from dataclasses import replace

from cscp_ros.core.errors import InputError
from cscp_ros.scenario.sensor_keys import SensorKeys, VehicleKeys

DRONE_SPEED = 5.0  # m/s, for real drones where sensors.speed is absent.
# The default margin allows this for the error of a position, and this long for a late turn.
POSITION_ERROR = 0.5
LATE_TURN_SEC = 0.2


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


def vehicle_type(vehicle: VehicleKeys) -> str:
    return vehicle.type or ("nav2" if vehicle.navigate_to_pose else "mavros")


def is_drone(vehicle: VehicleKeys) -> bool:
    return vehicle.setpoint is not None


def has_drones(sensors: SensorKeys) -> bool:
    return any(map(is_drone, sensors.vehicles))


def margin(sensors: SensorKeys) -> float:
    """How far flights keep from the fence, keep-out areas and walls, in metres."""
    if sensors.margin is not None:
        return sensors.margin
    if not has_drones(sensors):
        return 0.0
    return POSITION_ERROR + LATE_TURN_SEC * (sensors.speed or DRONE_SPEED)


def spacing(sensors: SensorKeys) -> float:
    """How far apart sites are, and drones aim to stay: the separation, with the margin."""
    if not has_drones(sensors):
        return sensors.separation
    return (sensors.separation or margin(sensors)) + margin(sensors)


def _check_vehicle(key: str, vehicle: VehicleKeys, earlier: list[VehicleKeys]) -> None:
    if bool(vehicle.setpoint) == bool(vehicle.navigate_to_pose):
        both = ", not both; null removes a key" if vehicle.setpoint else ""
        raise InputError(f"give {key}.setpoint or {key}.navigate_to_pose{both}")
    needed = "navigate_to_pose" if vehicle_type(vehicle) == "nav2" else "setpoint"
    if not getattr(vehicle, needed):
        raise InputError(f"{key}.type is {vehicle.type}, which needs {key}.{needed}")
    for name in ("name", "setpoint", "navigate_to_pose"):
        value = getattr(vehicle, name)
        if value and any(getattr(other, name) == value for other in earlier):
            raise InputError(f"{key}.{name}: two vehicles share {value}")
