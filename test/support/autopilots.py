"""Stand-ins for PX4 and ArduCopter, on their real messages, with the habits that bear on us."""

import math
import time

import numpy as np
import pyproj
from geometry_msgs.msg import PoseStamped
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_msgs.msg import Float64

from cscp_ros.nodes import encoding
from cscp_ros.simulation.vehicles import PointDrone

EARTH = pyproj.Geod(ellps="WGS84")
STANDBY, ACTIVE = 3, 4


class Autopilot:
    """The test is its pilot: it sets ``armed`` and ``mode``, and flies by ``body.setpoint``.

    ``heard`` holds each setpoint (east, north, up), with where the vehicle then was.
    """

    def __init__(self, system, mode, origin=(8.546, 47.398)):
        self.node, self.mode, self.armed, self.origin = system.probe, mode, False, origin
        self.body, self.heard, self._moved_at = PointDrone(np.zeros(3)), [], time.monotonic()
        self._publishers = {}
        self.node.create_timer(0.05, self._step)
        self.node.create_timer(0.5, self.publish_state)

    @property
    def is_landed(self):
        return bool(self.body.position[2] < 0.1)

    @property
    def degrees(self):
        east, north, _ = self.body.position
        return EARTH.fwd(
            *self.origin, math.degrees(math.atan2(east, north)), math.hypot(east, north)
        )[:2]

    def publish(self, topic, message, qos=qos_profile_sensor_data):
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(type(message), topic, qos)
        self._publishers[topic].publish(message)

    def hear(self, setpoint):
        self.heard.append((setpoint, self.body.position))
        if self.armed and self.mode in ("OFFBOARD", "GUIDED"):
            self.body.setpoint = setpoint

    def publish_state(self):
        """None, by default."""

    def _step(self):
        before, self._moved_at = self._moved_at, time.monotonic()
        self.body.move(self._moved_at - before)
        self.publish_pose()
        self.publish("/uav/gas", Float64(data=1.0))


class BehindMavros(Autopilot):
    """With ``mode`` None it needs no `mavros_msgs`: it publishes no state, and always obeys."""

    KEYS = {  # noqa: RUF012
        "name": "uav",
        "pose": "/uav/mavros/local_position/pose",
        "setpoint": "/uav/mavros/setpoint_position/local",
        "reading": "/uav/gas",
    }

    def __init__(self, system, mode, **options):
        super().__init__(system, mode or "OFFBOARD", **options)
        self._has_state, self.armed = bool(mode), not mode
        qos = qos_profile_sensor_data
        self.node.create_subscription(PoseStamped, self.KEYS["setpoint"], self._steer, qos)

    def publish_pose(self):
        pose = PoseStamped(pose=encoding.pose(self.body.position, 1.0, self.body.position[2]))
        pose.header.stamp = self.node.get_clock().now().to_msg()
        self.publish(self.KEYS["pose"], pose)
        fix = NavSatFix(header=pose.header, status=NavSatStatus(status=NavSatStatus.STATUS_FIX))
        fix.longitude, fix.latitude = self.degrees
        self.publish("/uav/mavros/global_position/global", fix)

    def publish_state(self):
        if self._has_state:
            from mavros_msgs.msg import State

            state = State(connected=True, armed=self.armed, mode=self.mode)
            state.system_status = STANDBY if self.is_landed else ACTIVE
            qos = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            self.publish("/uav/mavros/state", state, qos)

    def _steer(self, setpoint):
        self.hear(np.array([getattr(setpoint.pose.position, axis) for axis in "xyz"]))


class NativePx4(Autopilot):
    KEYS = {  # noqa: RUF012
        "name": "uav",
        "type": "px4",
        "pose": "/uav/fmu/out/vehicle_local_position",
        "setpoint": "/uav/fmu/in/trajectory_setpoint",
        "reading": "/uav/gas",
    }

    def __init__(self, system, mode):
        from px4_msgs import msg

        super().__init__(system, mode)
        self._msg, self.charge, self.heartbeat, self.last = msg, 1.0, None, None
        for kind, topic, callback in (
            (msg.TrajectorySetpoint, self.KEYS["setpoint"], self._steer),
            (msg.OffboardControlMode, "/uav/fmu/in/offboard_control_mode", self._beat),
        ):
            self.node.create_subscription(kind, topic, callback, qos_profile_sensor_data)

    def publish_pose(self):
        east, north, up = self.body.position.tolist()
        now, (lon, lat) = self.node.get_clock().now().nanoseconds // 1000, self.degrees
        pose = self._msg.VehicleLocalPosition(timestamp=now, x=north, y=east, z=-up, heading=0.5)
        pose.xy_valid = pose.z_valid = True
        self.publish(self.KEYS["pose"], pose)
        fix = self._msg.VehicleGlobalPosition(timestamp=now, lat=lat, lon=lon, lat_lon_valid=True)
        self._publish_out("vehicle_global_position", fix)

    def publish_state(self):
        mode = self._msg.VehicleControlMode(flag_armed=self.armed)
        mode.flag_control_offboard_enabled = self.mode == "OFFBOARD"
        self._publish_out("vehicle_control_mode", mode)
        self._publish_out(
            "vehicle_land_detected", self._msg.VehicleLandDetected(landed=self.is_landed)
        )
        self._publish_out(
            "battery_status", self._msg.BatteryStatus(connected=True, remaining=self.charge)
        )

    def _publish_out(self, name, message):
        version = getattr(message, "MESSAGE_VERSION", 0)
        self.publish(f"/uav/fmu/out/{name}" + f"_v{version}" * bool(version), message)

    def _beat(self, heartbeat):
        self.heartbeat = heartbeat

    def _steer(self, setpoint):
        self.last, (north, east, down) = setpoint, setpoint.position.tolist()
        if self.heartbeat and self.heartbeat.position:
            self.hear(np.array([east, north, -down]))
