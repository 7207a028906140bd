"""Plays the coordinator to the actor's bridge."""

import numpy as np
from nav_msgs.msg import Odometry
from std_srvs.srv import Trigger

from cscp_ros.formats import decoding
from cscp_ros.msg import MissionStatus, Plan
from cscp_ros.nodes import encoding, topics
from support.vehicles import FakeVehicle, scenario

ROUTE = np.array([[0, 0], [1, 0], [2, 0], [3, 0], [3, 1], [3, 2.0]])


class Garage:
    """The robot's own frame lies at (1, -1)."""

    def __init__(self, system, **actor):
        self._system, document = system, scenario([], count=1)
        document["actor"].update(pose="/odom", origin=[1, -1], tolerance=0.3, **actor)
        system.use(document)
        system.start("actor_bridge")
        self.robot = FakeVehicle(system, document["actor"], Odometry)
        self.put((0, 0))
        self._plans, self._statuses = system.publisher(topics.PLAN), system.publisher(topics.STATUS)
        self._states, self._poses = (
            system.collect(topics.DRIVE_STATUS),
            system.collect(topics.ACTOR_POSE),
        )
        system.wait(lambda: self._poses and self._states)

    @property
    def state(self):
        return self._states[-1].data

    def put(self, place):
        self.robot.position = np.array([*self.robot.mount.to_own(np.array(place)), 0.0])

    def move_to(self, place):
        self.put(place)
        self._system.wait(
            lambda: np.allclose(decoding.points([self._poses[-1].pose.position]), place)
        )

    def announce(self, state=MissionStatus.CONVERGED, route=ROUTE, mission=1, round_index=3):
        self._plans.publish(Plan(mission=mission, round=round_index, route=encoding.route(route)))
        self._statuses.publish(MissionStatus(mission=mission, round=round_index, state=state))

    def ask(self, service):
        return self._system.call(Trigger, service)

    def drive(self):
        """Once the bridge has heard the announcement."""
        self._system.wait(lambda: self.ask("drive").success)

    def places(self, path):
        return self.robot.mount.to_workspace(decoding.points([p.pose.position for p in path.poses]))
