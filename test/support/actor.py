"""Plays the coordinator, the clock and the robot to the actor's bridge."""

import math

import numpy as np
from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry, Path
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from cscp_ros.core.frames import Mount
from cscp_ros.core.routes.route import Route
from cscp_ros.formats import decoding
from cscp_ros.msg import MissionStatus, Plan, TimedPlan
from cscp_ros.nodes import encoding, topics

ROUTE = np.array([[0, 0], [1, 0], [2, 0], [3, 0], [3, 1], [3, 2.0]])
PATH = topics.Topic("/follower/path", Path)
ODOMETRY = topics.Topic("/odom", Odometry, latched=False)


def stamp(seconds):
    whole, part = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=part)


class ActorRig:
    """Time passes only in ``run``, so a slow machine changes nothing.

    The grid's spacing is 1 m and the speed 1 m/s. The robot's own frame lies at (1, -1), unless
    ``origin`` says otherwise. With no ``topic`` the test itself must tell where the robot is.
    """

    def __init__(self, system, version=1, topic=ODOMETRY, frame="own", workspace=None, **actor):
        actor = {"pose": topic and topic.name, "origin": [1, -1], "tolerance": 0.3, **actor}
        system.use(
            {
                "format": version,
                "workspace": workspace or {"x": [0, 10], "y": [0, 10], "points": [11, 11]},
                "actor": {"start": [0, 0], "goal": [3, 2], "speed": 1, **actor},
                "field": {"basis": {"points": [3, 3], "width": 2.5}},
                "sensors": {"count": 1, "noise_variance": 0.05},
            }
        )
        self._system, self.mount, self.frame = system, Mount(actor["origin"], 0), frame
        self.now, self.place, self.is_silent = 1000.0, np.zeros(2), not topic or topic.latched
        self._topic, self._robot = topic, topic and system.publisher(topic)
        self._clock = system.probe.create_publisher(Clock, "/clock", 1)
        self._plans, self._timed_plans, self._statuses = map(
            system.publisher, (topics.PLAN, topics.TIMED_PLAN, topics.STATUS)
        )
        self.states, self.poses, self.paths = map(
            system.collect, (topics.DRIVE_STATUS, topics.ACTOR_POSE, PATH)
        )
        self._ticks = 0
        system.probe.create_timer(0.03, self._tick)
        self.start()

    def start(self):
        self.states.clear()
        self._system.start(
            "actor_bridge",
            parameters={"use_sim_time": True},
            wrapper=["env", f"ROS_HOME={self._system.folder}"],
        )
        self._system.wait(lambda: self.states, "the bridge")

    @property
    def state(self):
        return self.states[-1].data

    def reaches(self, state):
        self._system.wait(lambda: self.state.startswith(state), f"{state}, after {self.state}")
        return self.state

    def header(self):
        """Each has a stamp of its own, as a real robot's has."""
        self._ticks += 1
        return Header(stamp=stamp(self.now + 1e-6 * self._ticks), frame_id=self.frame)

    def send_pose(self):
        message = self._topic.type(header=self.header())
        message.pose.pose = encoding.pose(self.mount.to_own(self.place))
        self._robot.publish(message)

    def _tick(self):
        self._clock.publish(Clock(clock=stamp(self.now)))
        if not self.is_silent:
            self.send_pose()

    def move_to(self, place):
        self.place = np.array(place, dtype=float)
        self.is_seen_at(self.place)

    def is_seen_at(self, place):
        def is_seen():
            last = self.poses[-1]
            is_there = np.allclose(decoding.points([last.pose.position]), place)
            return is_there and last.header.stamp == stamp(self.now)

        self._system.wait(lambda: self.poses and is_seen(), f"a pose at {place}")

    def run(self, seconds):
        """Let time pass, with the robot standing."""
        for _ in range(math.ceil(seconds)):
            self.now += seconds / math.ceil(seconds)
            if not self.is_silent:
                self.is_seen_at(self.place)

    def announce(self, state=MissionStatus.CONVERGED, route=ROUTE, age=0, **status):
        """``route`` is grid points, or a ``Route`` in format 2."""
        status = MissionStatus(state=state, **{"mission": 1, "round": 3, **status})
        plan = Plan(mission=status.mission, round=status.round)
        plan.header.stamp = stamp(self.now - age)
        plan.route = encoding.route(route.points if isinstance(route, Route) else route)
        if isinstance(route, Route):
            self._timed_plans.publish(TimedPlan(plan=plan, times=encoding.packed(route.times)))
        self._plans.publish(plan)
        self._statuses.publish(status)

    def ask(self, service):
        return self._system.call(Trigger, service)

    def drive(self):
        """The answer, once the bridge has heard enough to drive."""
        return self._system.wait(lambda: (said := self.ask("drive")).success and said.message)

    def is_refused(self, words):
        self._system.wait(lambda: words in self.ask("drive").message, f"a refusal with {words}")

    def places(self, path):
        return self.mount.to_workspace(decoding.points([p.pose.position for p in path.poses]))

    def is_sent_to(self, end):
        """The latest path on the topic, once it ends at ``end``; ``None`` stands for a stop."""

        def has_come():
            places = self.places(self.paths[-1])
            if end is None or len(places) == 0:
                return end is None and len(places) == 0
            return math.dist(places[-1], end) < 0.01

        self._system.wait(lambda: self.paths and has_come(), f"a path to {end}")
        return self.places(self.paths[-1])
