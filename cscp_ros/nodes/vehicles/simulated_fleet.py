"""The node `simulated_fleet`: drones and a ground robot that speak only standard topics."""

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Float64

from cscp_ros.core.arrays import Floats
from cscp_ros.core.frames import Mount
from cscp_ros.msg import Round
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.bringup.roster import check_can_simulate
from cscp_ros.nodes.stopwatch import Stopwatch
from cscp_ros.nodes.truth import ground_truth
from cscp_ros.nodes.vehicles.simulated_robot import GroundRobot
from cscp_ros.scenario.sensor_keys import VehicleKeys
from cscp_ros.scenario.setup import Setup
from cscp_ros.simulation.vehicles import PointVehicle

PERIOD_SEC = 0.1
DRONE_SPEED = 3.0  # m/s, unless sensors.speed says otherwise.


class Drone:
    """As MAVROS shows one: setpoints in, best-effort poses out, all in its own frame."""

    def __init__(self, node: CscpNode, keys: VehicleKeys, start: Floats, speed: float) -> None:
        self._node, self._mount = node, Mount(keys.origin, keys.yaw)
        self._frame = f"{keys.name}/map"
        self.body = PointVehicle(np.append(self._mount.to_own(start), 0.0), speed)
        self._poses = node.create_publisher(PoseStamped, keys.pose, qos_profile_sensor_data)
        self._readings = node.create_publisher(Float64, keys.reading, qos_profile_sensor_data)
        node.create_subscription(PoseStamped, keys.setpoint, self._steer, qos_profile_sensor_data)

    @property
    def place(self) -> Floats:
        return self._mount.to_workspace(self.body.position[:2])

    def publish(self, reading: float) -> None:
        header, position = self._node.header(), self.body.position
        header.frame_id = self._frame
        self._poses.publish(PoseStamped(header=header, pose=encoding.pose(position, z=position[2])))
        self._readings.publish(Float64(data=reading))

    def _steer(self, setpoint: PoseStamped) -> None:
        target = setpoint.pose.position
        self.body.waypoints = np.array([[target.x, target.y, target.z]])


class SimulatedFleet(CscpNode):
    """The vehicles know nothing of missions. The hazard starts afresh with each one."""

    def __init__(self) -> None:
        super().__init__("simulated_fleet")
        setup = Setup(*self.load_scenario())
        sensors, actor = setup.scenario.sensors, setup.scenario.actor
        check_can_simulate(setup.scenario)
        self._world, self._stopwatch = setup.world, Stopwatch(self.get_clock())
        self._now = self._mission_began = 0.0
        self._samples = 0
        starts = sensors.start or [vehicle.origin for vehicle in sensors.vehicles]
        self._drones = [
            Drone(self, keys, np.array(start), sensors.speed or DRONE_SPEED)
            for keys, start in zip(sensors.vehicles, starts, strict=False)
        ]
        speed = setup.grid.spacing / setup.terrain.move_time
        self._robot = GroundRobot(self, actor, speed) if actor.path else None
        if self._drones:
            self._truths = self.advertise(topics.GROUND_TRUTH)
            self.subscribe(topics.ROUNDS, self._on_round)
        self.every(PERIOD_SEC, self._step)

    def _on_round(self, record: Round) -> None:
        if record.round == 0:
            self._mission_began = self._now
        truth = ground_truth(self._world, self.header(), record.mission, record.round, record.time)
        self._truths.publish(truth)

    def _step(self) -> None:
        before, self._now, self._samples = self._now, self._stopwatch.read(), self._samples + 1
        if self._robot:
            self._robot.body.move(self._now - before)
            self._robot.publish()
        for drone in self._drones:
            drone.body.move(self._now - before)
        if self._drones:
            places = np.array([drone.place for drone in self._drones])
            values = self._world.read(places, self._now - self._mission_began, self._samples)
            for drone, value in zip(self._drones, values.tolist(), strict=True):
                drone.publish(value)
