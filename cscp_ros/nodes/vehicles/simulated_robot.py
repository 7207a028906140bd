"""The ground robot of `simulated_fleet`."""

import numpy as np
from nav_msgs.msg import Odometry, Path

from cscp_ros.core.frames import Mount
from cscp_ros.formats import decoding
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.scenario.actor_keys import ActorKeys
from cscp_ros.simulation.vehicles import PointVehicle


class GroundRobot:
    """Follows the path on a topic, and publishes odometry."""

    def __init__(self, node: CscpNode, keys: ActorKeys, speed: float) -> None:
        assert keys.path
        self._node, self._frame = node, "odom" if keys.is_placed else node.frame
        self.body = PointVehicle(Mount(keys.origin, keys.yaw).to_own(np.array(keys.start)), speed)
        self._poses = node.create_publisher(Odometry, keys.pose, 10)
        node.subscribe(topics.Topic(keys.path, Path), self._steer)

    def publish(self) -> None:
        odometry = Odometry(header=self._node.header(), child_frame_id="base_link")
        odometry.header.frame_id = self._frame
        odometry.pose.pose = encoding.pose(self.body.position)
        self._poses.publish(odometry)

    def _steer(self, path: Path) -> None:
        self.body.waypoints = decoding.points([each.pose.position for each in path.poses[1:]])
