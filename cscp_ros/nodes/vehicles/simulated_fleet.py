"""The node `simulated_fleet`: drones and a ground robot that speak only standard topics."""

import math
import time

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState, NavSatFix, NavSatStatus
from std_msgs.msg import Float64

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.frames import Mount
from cscp_ros.msg import Round, SensorConfiguration
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.bringup.roster import check_can_simulate
from cscp_ros.nodes.stopwatch import Stopwatch
from cscp_ros.nodes.truth import TruthPublisher
from cscp_ros.nodes.vehicles.links.mavros import MavrosLink
from cscp_ros.nodes.vehicles.listening import installed_type
from cscp_ros.nodes.vehicles.simulated_robot import GroundRobot
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.sensor_keys import VehicleKeys
from cscp_ros.scenario.vehicle_rules import spacing
from cscp_ros.simulation.vehicles import PointDrone
from cscp_ros.worlds import SimulatedSetup

PERIOD_SEC = 0.1
LOOKING_SEC = 1.5  # For real vehicles, before it publishes anything.
BATTERY_SEC = 1500.0
HANDED_OVER_AT = 3.0  # m, for a drone with no altitude, which a pilot would have taken up.


class Drone:
    """As MAVROS shows one that is armed and in offboard mode. Its poses are in its own frame."""

    def __init__(
        self, node: CscpNode, scenario: Scenario, keys: VehicleKeys, start: Floats
    ) -> None:
        self._node, self._keys, self._frame = node, keys, f"{keys.name}/map"
        self._mount = Mount(start.tolist() if keys.global_position else keys.origin, keys.yaw)
        height = HANDED_OVER_AT if keys.altitude is None else 0.0
        self.body = PointDrone(np.append(self._mount.to_own(start), height))
        names, qos = MavrosLink.more_topics(keys), qos_profile_sensor_data
        self._poses = node.create_publisher(PoseStamped, keys.pose, qos)
        self._readings = node.create_publisher(Float64, keys.reading, qos)
        self._batteries = node.create_publisher(BatteryState, names["battery"], qos)
        self._state = installed_type("mavros_msgs/msg/State") if keys.type else None
        if self._state:
            self._states = node.create_publisher(self._state, names["state"], 1)
        if keys.global_position:
            from cscp_ros.formats.georeference import Projection  # PROJ is slow to load.

            assert scenario.georeference and scenario.georeference.projection
            self._projection = Projection(scenario.georeference.projection)
            self._fixes = node.create_publisher(NavSatFix, names["fix"], qos)
            north = (
                self._projection.to_metres(self._degrees(start) + np.array([0, 1e-5]))[0] - start
            )
            self._mount = Mount(start.tolist(), float(np.arctan2(-north[0], north[1])))
        node.create_subscription(PoseStamped, keys.setpoint, self._steer, qos)

    @property
    def place(self) -> Floats:
        return self._mount.to_workspace(self.body.position[:2])

    def publish_pose(self) -> None:
        header, position = self._node.header(), self.body.position
        header.frame_id = self._frame
        self._poses.publish(PoseStamped(header=header, pose=encoding.pose(position, z=position[2])))
        if self._keys.global_position:
            longitude, latitude = self._degrees(self.place)[0].tolist()
            status = NavSatStatus(status=NavSatStatus.STATUS_FIX)
            fix = NavSatFix(header=header, status=status, latitude=latitude, longitude=longitude)
            self._fixes.publish(fix)

    def publish_reading(self, value: float) -> None:
        raw = (value - self._keys.reading_offset) / self._keys.reading_scale
        self._readings.publish(Float64(data=raw))

    def publish_status(self, flown_sec: float) -> None:
        self._batteries.publish(BatteryState(percentage=max(1 - flown_sec / BATTERY_SEC, 0.0)))
        if self._state:
            self._states.publish(self._state(connected=True, armed=True, mode="OFFBOARD"))

    def _degrees(self, place: Floats) -> Floats:
        return self._projection.to_degrees(place[None])

    def _steer(self, setpoint: PoseStamped) -> None:
        target = setpoint.pose.position
        self.body.setpoint = np.array([target.x, target.y, target.z])


class SimulatedFleet(CscpNode):
    """The vehicles know nothing of missions. Hazard and batteries start afresh with each."""

    def __init__(self) -> None:
        super().__init__("simulated_fleet")
        setup = SimulatedSetup(*self.load_scenario())
        scenario = setup.scenario
        sensors, actor = scenario.sensors, scenario.actor
        check_can_simulate(scenario)
        self._stopwatch, self._now = Stopwatch(self.get_clock()), 0.0
        self._mission_began: float | None = None
        self._steps = 0
        self._steps_a_reading = (
            max(round(1 / (sensors.rate * PERIOD_SEC)), 1) if sensors.rate else 1
        )
        self._drones = [
            Drone(self, scenario, keys, start)
            for keys, start in zip(sensors.vehicles, _starts(scenario), strict=False)
        ]
        self._robot = GroundRobot(self, actor, setup.speed) if actor.path else None
        if self._drones:
            self._world, self._noise = setup.world, setup.sensor_noise
            self._lag, self._outputs = sensors.lag, np.full(len(self._drones), np.nan)
            self._truth = TruthPublisher(self, self._world)
            self.subscribe(topics.ROUNDS, self._on_round)
            self.subscribe(topics.SENSOR_CONFIGURATION, self._on_configuration)
        poses = [actor.pose if self._robot else None, *(each.pose for each in sensors.vehicles)]
        self._poses = [self.resolve_topic_name(topic) for topic in poses if topic]
        self._begins_at: float | None = time.monotonic() + LOOKING_SEC
        self.every(0.5, self._look_for_real_vehicles)

    def _look_for_real_vehicles(self) -> None:
        """The bridges of a simulation would command them, in a mission that starts by itself."""
        for topic in self._poses:
            publishers = self.get_publishers_info_by_topic(topic)
            if others := {each.node_name for each in publishers} - {self.get_name()}:
                raise InputError(
                    f"{min(others)} publishes on {topic}, so a real vehicle may be there. "
                    "Simulate in a ROS_DOMAIN_ID that no vehicle uses"
                )
        if self._begins_at is not None and time.monotonic() > self._begins_at:
            self._begins_at = None
            self.every(PERIOD_SEC, self._step)
            self.every(1.0, self._publish_status)

    @property
    def _mission_time(self) -> float:
        return 0.0 if self._mission_began is None else self._now - self._mission_began

    def _on_configuration(self, order: SensorConfiguration) -> None:
        if order.round == 0:  # The mission's clock starts as the roll call ends.
            self._mission_began = self._now

    def _on_round(self, record: Round) -> None:
        if self._mission_began is None:
            self._mission_began = self._now - record.time
        self._truth.publish(record.mission, record.round, record.time)

    def _step(self) -> None:
        before, self._now, self._steps = self._now, self._stopwatch.read(), self._steps + 1
        if self._robot:
            self._robot.body.move(self._now - before)
            self._robot.publish()
        for drone in self._drones:
            drone.body.move(self._now - before)
            drone.publish_pose()
        if self._drones:
            self._sense(self._now - before)

    def _sense(self, elapsed: float) -> None:
        is_due = self._steps % self._steps_a_reading == 0
        if not (is_due or self._lag):
            return
        places = np.array([drone.place for drone in self._drones])
        true = self._world.read(places, np.full(len(places), self._mission_time))
        kept = math.exp(-elapsed / self._lag) if self._lag else 0.0
        self._outputs = true + kept * np.nan_to_num(self._outputs - true)
        if is_due:
            values = self._noise.added_to(self._outputs, self._steps).tolist()
            for drone, value in zip(self._drones, values, strict=True):
                drone.publish_reading(value)

    def _publish_status(self) -> None:
        for drone in self._drones:
            drone.publish_status(self._mission_time)


def _starts(scenario: Scenario) -> Floats:
    """Unless the scenario says, at their origins, or else in a row from the actor's start."""
    sensors = scenario.sensors
    start, goal = np.array(scenario.actor.start), np.array(scenario.actor.goal)
    step = 1.5 * spacing(scenario) * (goal - start) / max(float(np.linalg.norm(goal - start)), 1e-9)
    usual = [
        start + (index + 1) * step if keys.global_position else keys.origin
        for index, keys in enumerate(sensors.vehicles)
    ]
    return np.array(sensors.start or usual, dtype=float)
