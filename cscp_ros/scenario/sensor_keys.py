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
    OneOf,
    Text,
)
from cscp_ros.scenario.limits import MOST_READINGS_A_SECOND, MOST_SENSORS
from cscp_ros.scenario.schema import REQUIRED, Section, key

_POLYGON = ListOf(POINT, "three or more [x, y]", 3, 200)
_FIELD = Text("a field such as data or ranges[0]", r"\w+(\[\d+\])?(\.\w+(\[\d+\])?)*")


@dataclass(frozen=True)
class VehicleKeys(MountKeys):
    """A real vehicle that carries a sensor."""

    name: str = key(NAME, REQUIRED, "", "Names it in logs and diagnostics.")
    type: str | None = key(
        OneOf("mavros", "px4", "nav2"),
        None,
        "",
        "What it speaks. If absent, `nav2` with `navigate_to_pose`, and otherwise `mavros`.",
    )
    pose: str = key(
        TOPIC,
        REQUIRED,
        "",
        "Its `PoseStamped` or `Odometry` topic; for `px4`, its `VehicleLocalPosition`.",
    )
    setpoint: str | None = key(
        TOPIC,
        None,
        "",
        "The `PoseStamped` topic that it flies to; for `px4`, its `TrajectorySetpoint`.",
    )
    navigate_to_pose: str | None = key(
        TOPIC, None, "", "A ground vehicle's Nav2 action, in place of `setpoint`."
    )
    reading: str = key(TOPIC, REQUIRED, "", "Its sensor's topic, of any message type.")
    reading_field: str = key(_FIELD, "data", "", "The numeric field that holds the reading.")
    reading_scale: float = key(FINITE, 1, "", "The field is multiplied by this.")
    reading_offset: float = key(FINITE, 0, "threat", "Then this is added.")
    noise_variance: float | None = key(
        POSITIVE, None, "threat²", "Its own noise, in place of the fleet's. It needs format 2."
    )
    noise_fraction: float | None = key(Number(1e-6, 10), None, "fraction", "Likewise.")
    global_position: bool = key(
        Flag(),
        False,
        "",
        "Place its frame by its global position and `georeference.projection`. With "
        "`workspace.geofence`, true for a drone that has no `origin`.",
    )
    altitude: float | None = key(
        FINITE,
        None,
        "m",
        "The setpoints' z, in its own frame. If absent, the z at which the pilot hands it over.",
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
    lag: float = key(
        Number(0, 3600),
        0,
        "s",
        "The sensors' time constant. At a site each waits five of them before it reads.",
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
        "The top speed, of simulated and real vehicles alike. If absent, simulated ones jump, and "
        "real drones fly at up to 5 m/s.",
    )
    sites: list[list[float]] | None = key(
        POINTS, None, "m", "The only places to measure at. If absent, the grid points."
    )
    over_obstacles: bool = key(
        Flag(), False, "", "Also measure at grid points where the actor does not fit."
    )
    fence: list[list[float]] | None = key(_POLYGON, None, "m", "A polygon that sensors stay in.")
    keep_out: list[list[list[float]]] = key(
        ListOf(_POLYGON, "a list of polygons", 0, 100), [], "m", "Polygons that they stay out of."
    )
    margin: float | None = key(
        NOT_NEGATIVE,
        None,
        "m",
        "How far flights keep from the fence, keep-out areas and walls. If absent, for real drones "
        "up to 0.5 m, plus 0.2 s at `speed`.",
    )
    separation: float = key(
        NOT_NEGATIVE, 0, "m", "The least distance between two sites, and between two real drones."
    )
    endurance: float | None = key(
        POSITIVE, None, "s", "How long each can fly, the way home included."
    )
    battery_reserve: float = key(
        Number(0, 1), 0.25, "fraction", "The charge that a real drone shall have left at home."
    )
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
