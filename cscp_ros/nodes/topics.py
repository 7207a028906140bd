"""Our topics: each one's relative name, type and quality of service, declared once."""

from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from cscp_ros import msg

# The most that Fast DDS keeps of one topic without further settings.
HISTORY = 400


@dataclass(frozen=True)
class Topic:
    """Reliable. A ``latched`` topic hands its last ``depth`` messages to late subscribers."""

    name: str
    type: Any
    depth: int = 1
    latched: bool = True

    @property
    def type_name(self) -> str:
        return f"{self.type.__module__.partition('.')[0]}/msg/{self.type.__name__}"

    def qos(self, depth: int | None = None) -> QoSProfile:
        policy = DurabilityPolicy.TRANSIENT_LOCAL if self.latched else DurabilityPolicy.VOLATILE
        return QoSProfile(depth=depth or self.depth, durability=policy)


MISSION = Topic("mission", msg.MissionInfo)
STATUS = Topic("status", msg.MissionStatus)
ROUNDS = Topic("rounds", msg.Round, HISTORY)
GROUND_TRUTH = Topic("ground_truth", msg.GroundTruth, HISTORY)
BELIEF = Topic("belief", msg.Belief)
PLAN = Topic("plan", msg.Plan)
PATH = Topic("path", Path)
# Only format 2 missions use these. They send the ones above too, as far as those can tell.
TIMED_ROUNDS = Topic("timed_rounds", msg.TimedRound, HISTORY)
TRUE_FIELD = Topic("true_field", msg.TrueField, HISTORY)
FIELD_BELIEF = Topic("field_belief", msg.FieldBelief)
TIMED_PLAN = Topic("timed_plan", msg.TimedPlan)
# Not latched: a vehicle that starts late must not act on a dead mission's order.
SENSOR_CONFIGURATION = Topic("sensor_configuration", msg.SensorConfiguration, 10, latched=False)
MEASUREMENTS = Topic("measurements", msg.Measurements, HISTORY, latched=False)
FLIGHT_PLAN = Topic("flight_plan", msg.FlightPlan, 10, latched=False)
SENSOR_REPORTS = Topic("sensor_reports", msg.SensorReport, HISTORY, latched=False)

SENSOR_POSITIONS = Topic("sensor_positions", msg.Measurements, 128, latched=False)
FLEET_COMMAND = Topic("fleet_command", String)
ACTOR_POSE = Topic("actor_pose", PoseStamped, latched=False)
DRIVE_STATUS = Topic("drive_status", String)
KEEPOUT_MASK = Topic("keepout_mask", OccupancyGrid)

LAYERS = {
    name: Topic(f"display/{name}", OccupancyGrid)
    for name in ("estimate", "uncertainty", "information", "truth", "error")
}
LAYER_MARKERS = Topic("display/layers", MarkerArray)
SURVEY_MARKERS = Topic("display/survey", MarkerArray)
WORLD_MARKERS = Topic("display/world", MarkerArray)
MISSION_MARKERS = Topic("display/mission", MarkerArray)
PICTURES = (*LAYERS.values(), LAYER_MARKERS, SURVEY_MARKERS, WORLD_MARKERS, MISSION_MARKERS)
# RViz's tools. Nav2 would act on /goal_pose and /initialpose, so we have our own.
GOAL_POSE = Topic("goal_pose", PoseStamped, latched=False)
START_POSE = Topic("start_pose", PoseWithCovarianceStamped, latched=False)

MISSION_RECORD = (
    *(MISSION, STATUS, ROUNDS, GROUND_TRUTH, BELIEF, PLAN, PATH),
    *(SENSOR_CONFIGURATION, MEASUREMENTS, SENSOR_POSITIONS, ACTOR_POSE, DRIVE_STATUS),
    *(TIMED_ROUNDS, TRUE_FIELD, FIELD_BELIEF, TIMED_PLAN, FLIGHT_PLAN, SENSOR_REPORTS),
    FLEET_COMMAND,
)
# With the pictures in it, a bag also plays in viewers that cannot run the display node.
RECORDED = (*MISSION_RECORD, *PICTURES)
