"""A vehicle's link to its autopilot or navigator: one class for each `type`."""

from importlib import import_module

from cscp_ros.nodes.vehicles.links.link import Link
from cscp_ros.scenario.sensor_keys import VehicleKeys
from cscp_ros.scenario.vehicle_rules import vehicle_type


def link_class(keys: VehicleKeys) -> type[Link]:
    """For `type: px4`, the class ``Px4Link`` in this package's module ``px4``."""
    name = vehicle_type(keys)
    found: type[Link] = getattr(import_module(f"{__name__}.{name}"), f"{name.capitalize()}Link")
    return found
