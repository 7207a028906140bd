"""The scenario: one mission, as the command and every node know it."""

from dataclasses import dataclass
from typing import Any

from cscp_ros.scenario.actor_keys import ActorKeys
from cscp_ros.scenario.field_keys import FieldKeys
from cscp_ros.scenario.kinds import (
    FINITE,
    FRAME,
    NOT_NEGATIVE,
    POSITIVE,
    File,
    Flag,
    Number,
    OneOf,
    Text,
    Word,
    pair,
)
from cscp_ros.scenario.limits import MOST_GRID_LINES, MOST_ROUNDS
from cscp_ros.scenario.log_keys import EstimateKeys, GeoreferenceKeys
from cscp_ros.scenario.schema import Section, key, section, to_plain
from cscp_ros.scenario.sensor_keys import SensorKeys
from cscp_ros.scenario.simulation_keys import SimulationKeys

FORMAT = 2


@dataclass(frozen=True)
class WorkspaceKeys:
    """The area, and the grid that routes follow."""

    x: list[float] | None = key(
        pair(FINITE, "[left, right]"), None, "m", "The extent. The map's if absent."
    )
    y: list[float] | None = key(
        pair(FINITE, "[bottom, top]"), None, "m", "The extent. The map's if absent."
    )
    points: list[int] | None = key(
        pair(Number(2, MOST_GRID_LINES, whole=True), "[columns, rows]"),
        None,
        "",
        "Grid points from edge to edge. Cells must come out square. Free routes need no grid.",
    )
    spacing: float | None = key(
        POSITIVE, None, "m", "In place of `points`. The map's resolution if both are absent."
    )
    map: str | None = key(
        File(), None, "", "A `map_server` YAML. Occupied and unknown cells block the actor."
    )
    geofence: str | None = key(
        File(),
        None,
        "",
        "A QGroundControl `.plan` or GeoJSON, which gives the extent, fence, keep-out areas, start "
        "and goal in degrees.",
    )
    frame: str = key(FRAME, "map", "", "The frame of all positions in messages.")


@dataclass(frozen=True)
class PlacementKeys:
    """How sites or flights are chosen."""

    criterion: str = key(
        Word("regret, crmi, smi, random, lawnmower, or a name that another package offers"),
        "regret",
        "",
        "Learn about the route against its rivals, its cost, or the whole field; or a baseline.",
    )
    search: str = key(
        OneOf("greedy", "swap", "exhaustive"), "greedy", "", "How sites are searched."
    )
    travel_weight: float = key(
        NOT_NEGATIVE, 0, "nats/m", "The charge for travel to sites; the paper's α₂."
    )


@dataclass(frozen=True)
class StopKeys:
    """The mission converges when all the thresholds given hold."""

    cost_variance: float | None = key(
        NOT_NEGATIVE, None, "(threat m)²", "Threshold on the variance of the route's cost."
    )
    risk: float | None = key(
        NOT_NEGATIVE, None, "threat m", "Threshold on the cost's mean plus one standard deviation."
    )
    regret: float | None = key(
        NOT_NEGATIVE, None, "fraction", "Threshold on how much better any other route can be."
    )
    confidence: float = key(Number(0.5, 0.999), 0.95, "", "Of the regret bound.")
    max_rounds: int = key(
        Number(0, MOST_ROUNDS, whole=True),
        None,
        "",
        "The mission ends here at the latest. 100 if neither it nor `max_time` is given.",
    )
    max_time: float | None = key(
        NOT_NEGATIVE, None, "s", "The mission ends at this time at the latest; no reading is later."
    )
    regret_draws: int | None = key(
        Number(1, 10_000, whole=True),
        None,
        "",
        "Fields drawn for a regret bound; more if `confidence` needs them (59 at 95%). "
        "If absent 128, or the fewest for grid routes on grids of over 20,000 points.",
    )
    report_regret: bool = key(
        Flag(), True, "", "Bound the last route's regret, whatever the criterion."
    )
    detect_stall: bool = key(Flag(), True, "", "End early when a threshold is out of reach.")


@dataclass(frozen=True)
class Scenario:
    """A checked scenario. Its attributes mirror the file's keys, as in ``scenario.stop.risk``."""

    format: int = key(Number(1, FORMAT, whole=True), 1, "", "The version of this format.")
    name: str = key(Text(), "scenario", "", "Shown in reports. A file's name is its default.")
    seed: int = key(Number(0, 2**32 - 1, whole=True), 0, "", "Seeds the truth and all draws.")
    time_step: float = key(
        POSITIVE,
        None,
        "s",
        "The time between rounds. If absent 1; with `sensors.rate`, a quarter of the time to fly "
        "across the workspace.",
    )
    workspace: WorkspaceKeys = section(WorkspaceKeys)
    actor: ActorKeys = section(ActorKeys)
    field: FieldKeys = section(FieldKeys)
    sensors: SensorKeys = section(SensorKeys)
    placement: PlacementKeys = section(PlacementKeys)
    stop: StopKeys = section(StopKeys)
    simulation: SimulationKeys = section(SimulationKeys)
    georeference: GeoreferenceKeys | None = section(GeoreferenceKeys, optional=True)
    estimate: EstimateKeys | None = section(EstimateKeys, optional=True)

    def to_dict(self) -> dict[str, Any]:
        """The keys as a file would hold them, with every default written out."""
        return to_plain(self)


SCENARIO = Section(Scenario)
