"""The keys under `sensors`: the mobile sensors, simulated or real."""

from dataclasses import dataclass

from cscp_ros.scenario.actor_keys import MountKeys
from cscp_ros.scenario.kinds import (
    FINITE,
    NAME,
    NOT_NEGATIVE,
    POINT,
    POINTS,
    POSITIVE,
    TOPIC,
    Flag,
    ListOf,
    Number,
    Text,
)
from cscp_ros.scenario.limits import MOST_READINGS_A_SECOND, MOST_SENSORS
from cscp_ros.scenario.schema import REQUIRED, Section, key

_FIELD = Text("a field such as data or ranges[0]", r"\w+(\[\d+\])?(\.\w+(\[\d+\])?)*")


@dataclass(frozen=True)
class VehicleKeys(MountKeys):
    """A real vehicle that carries a sensor."""

    name: str = key(NAME, REQUIRED, "", "Names it in logs and diagnostics.")
    pose: str = key(TOPIC, REQUIRED, "", "Its `PoseStamped` or `Odometry` topic.")
    setpoint: str | None = key(TOPIC, None, "", "The `PoseStamped` topic that it flies to.")
    navigate_to_pose: str | None = key(
        TOPIC, None, "", "A ground vehicle's Nav2 action, in place of `setpoint`."
    )
    reading: str = key(TOPIC, REQUIRED, "", "Its sensor's topic, of any message type.")
    reading_field: str = key(_FIELD, "data", "", "The numeric field that holds the reading.")
    altitude: float | None = key(
        FINITE,
        None,
        "m",
        "The setpoints' z, in its own frame. If absent, the z it is first seen at.",
    )
    tolerance: float = key(POSITIVE, 0.5, "m", "How near its setpoint it must be to read.")


@dataclass(frozen=True)
class SensorKeys:
    """The mobile sensors."""

    count: int = key(
        Number(1, MOST_SENSORS, whole=True), 1, "", "How many. With `vehicles`, their number."
    )
    rate: float | None = key(
        Number(1e-6, MOST_READINGS_A_SECOND),
        None,
        "Hz",
        "Readings a second while under way. If absent, a sensor reads only at its sites.",
    )
    noise_variance: float | None = key(POSITIVE, None, "threat²", "Variance of a reading's noise.")
    noise_fraction: float | None = key(
        Number(1e-6, 10),
        None,
        "fraction",
        "The noise's standard deviation as a share of the value. With neither, a learned model "
        "learns the noise.",
    )
    gate: float = key(
        Number(1), 6, "σ", "A lone reading further than this from the forecast is set aside."
    )
    start: list[list[float]] | None = key(
        POINTS, None, "m", "Where each simulated sensor begins. `actor.start` if absent."
    )
    speed: float | None = key(
        POSITIVE,
        None,
        "m/s",
        "The top speed, of simulated and real vehicles alike. If absent, simulated ones jump.",
    )
    sites: list[list[float]] | None = key(
        POINTS, None, "m", "The only places to measure at. If absent, the grid points."
    )
    over_obstacles: bool = key(
        Flag(), False, "", "Also measure at grid points where the actor does not fit."
    )
    keep_out: list[list[list[float]]] = key(
        ListOf(ListOf(POINT, "three or more [x, y]", 3, 200), "a list of polygons", 0, 100),
        [],
        "m",
        "Polygons that hold no site.",
    )
    separation: float = key(NOT_NEGATIVE, 0, "m", "The least distance between two sensors' sites.")
    vehicles: list[VehicleKeys] = key(
        ListOf(Section(VehicleKeys), "a list of vehicles", 0, MOST_SENSORS),
        [],
        "",
        "Real vehicles, in place of the simulator.",
    )
    timeout: float = key(
        Number(0.01, 86_400), 30, "s", "How long a round waits for a sensor, on the wall clock."
    )
    outage: float = key(
        Number(0, 86_400), 10, "s", "How much longer it waits when no sensor at all has answered."
    )
