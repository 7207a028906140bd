"""The check before flight of one vehicle, and of the actor."""

import math
import time
from dataclasses import replace
from importlib.util import find_spec
from numbers import Real
from typing import Any

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.flight.locator import Locator
from cscp_ros.core.flight.sortie import Control
from cscp_ros.core.mission.progress import rounded
from cscp_ros.core.sensing.readings import LARGEST_READING
from cscp_ros.formats.message_fields import number_in
from cscp_ros.nodes.bringup.findings import (
    TIMING_SEC,
    Arrivals,
    Finding,
    Level,
    ListeningNode,
    RobotReport,
)
from cscp_ros.nodes.vehicles.actor_pose import ActorPose
from cscp_ros.nodes.vehicles.links import link_class
from cscp_ros.nodes.vehicles.links.link import Link
from cscp_ros.nodes.vehicles.listening import SILENCE_SEC, Listener, stamp_of
from cscp_ros.nodes.vehicles.vehicle import DRONE_STALE_SEC, GROUND_STALE_SEC, origin_of
from cscp_ros.scenario.build_airspace import build_airspace
from cscp_ros.scenario.sensor_keys import VehicleKeys
from cscp_ros.scenario.setup import Setup
from cscp_ros.scenario.vehicle_rules import is_drone, top_speed

OK, NOTE, MISSING = Level
QUEUED = 100
SAME_PLACE = 0.2  # m: no two vehicles stand this near.
CLOCKS = "synchronise the hosts' clocks, as with chrony; in a simulator, give --use-sim-time"
HAND_OVER = "when the mission is up, arm it, take off, and switch to OFFBOARD or GUIDED"
MODES = {
    Control.BRIDGE: (OK, "armed, and obeying setpoints", ""),
    Control.PILOT: (NOTE, "armed, but not obeying setpoints", HAND_OVER),
    Control.DISARMED: (NOTE, "disarmed", HAND_OVER),
    Control.UNKNOWN: (
        NOTE,
        "it publishes no state, so a pilot's takeover would go unseen",
        "if it has an autopilot, give its type",
    ),
}


class VehicleCheck:
    def __init__(self, node: ListeningNode, setup: Setup, keys: VehicleKeys) -> None:
        self._node, self._keys, self._sensors = node, keys, setup.scenario.sensors
        airspace = build_airspace(setup.scenario, setup.obstacles if is_drone(keys) else None)
        self._airspace = airspace.widened(airspace.margin)
        self._locator = Locator(
            origin_of(setup.scenario, keys),
            top_speed(setup.scenario),
            DRONE_STALE_SEC if is_drone(keys) else GROUND_STALE_SEC,
            lambda: node.get_clock().now().nanoseconds / 1e9,
            time.monotonic,
        )
        self._poses, self._readings, self._value = Arrivals(), Arrivals(), math.nan
        Listener(node, keys.pose, self._poses.note, QUEUED)
        patience = max(SILENCE_SEC, 3 / (self._sensors.rate or 1))
        self._sensor = Listener(node, keys.reading, self._on_reading, QUEUED, patience)
        self._link: Link | None = None
        self._lack = self._reading_remedy = ""
        try:
            self._link = link_class(keys)(node, keys, self._locator)
        except InputError as error:
            self._lack = str(error)

    @property
    def is_timed(self) -> bool:
        return min(self._poses.span, self._readings.span) >= TIMING_SEC

    def report(self) -> RobotReport:
        keys, link, position = self._keys, self._link, self._locator.position
        if link is None:
            findings = [Finding(MISSING, "package", self._lack), self._reading()]
            return RobotReport(keys.name, None, findings)
        findings = [self._pose(link, position), self._reading()]
        if keys.setpoint:
            findings += self._mode(link)
            findings.append(self._node.subscriber(keys.setpoint, "its setpoint", "its autopilot"))
        elif keys.navigate_to_pose:
            findings.append(self._node.action_server(keys.navigate_to_pose, "its navigate_to_pose"))
        return RobotReport(keys.name, None if position is None else position[:2], findings)

    def _pose(self, link: Link, position: Floats | None) -> Finding:
        if not self._locator.is_fresh:
            problem = link.poses.problem or f"{link.poses.topic} repeats an old pose"
            if problem.startswith("nothing on"):
                return self._node.silence("pose", self._keys.pose, "its pose")
            remedy = "see that it has a position estimate, and that its pose names the right topic"
            return Finding(MISSING, "pose", problem, CLOCKS if "stamped" in problem else remedy)
        if position is None:
            fixes = self._node.resolve_topic_name(link.more_topics(self._keys)["fix"])
            text = f"no steady fix on {fixes} tells where its origin is"
            return Finding(MISSING, "pose", text, "wait for a GNSS fix, or give its origin")
        text = f"{_point(position)} at z = {position[2]:.1f} m, {self._poses}"
        text += f", from the frame {link.frame}"
        if not self._airspace.contains(position[:2]):
            remedy = "move it inside; if it is not really there, correct its origin and yaw"
            return Finding(MISSING, "pose", f"outside the airspace: {text}", remedy)
        return Finding(OK, "pose", text)

    def _reading(self) -> Finding:
        if (problem := self._sensor.problem).startswith("nothing on"):
            return self._node.silence("reading", self._keys.reading, "its reading")
        if problem:
            remedy = self._reading_remedy or "install that package, and source it"
            return Finding(MISSING, "reading", problem, remedy)
        text = f"{rounded(self._value, 4)}, {self._readings}, on {self._sensor.topic}"
        rate, expected = self._readings.rate, self._sensors.rate
        if rate and expected and not 0.5 <= rate / expected <= 2:
            remedy = f"flights are planned for {expected:g} Hz; set sensors.rate: {rate:.2g}"
            return Finding(NOTE, "reading", text, remedy)
        return Finding(OK, "reading", text)

    def _mode(self, link: Link) -> list[Finding]:
        if link.problem:
            remedy = "start MAVROS or the uXRCE-DDS agent, and check its link to the autopilot"
            return [Finding(MISSING, "mode", link.problem, remedy)]
        level, text, remedy = MODES[link.control]
        findings = [Finding(level, "mode", text + ", on the ground" * link.is_landed, remedy)]
        if link.charge <= self._sensors.battery_reserve:
            text = f"{link.charge:.0%}, which is within sensors.battery_reserve"
            findings.append(Finding(MISSING, "battery", text, "change or charge it"))
        elif not math.isnan(link.charge):
            findings.append(Finding(OK, "battery", f"{link.charge:.0%}"))
        return findings

    def _on_reading(self, message: Any) -> None:
        keys, numbers = self._keys, ", ".join(_number_fields(message)[:8])
        self._reading_remedy = f"set its reading_field to one of: {numbers or '(it has none)'}"
        value = keys.reading_scale * number_in(message, keys.reading_field) + keys.reading_offset
        self._reading_remedy = "let the sensor warm up, or see its driver's log"
        if not abs(value) < LARGEST_READING:
            raise InputError(f"the reading is {value}")
        self._reading_remedy = CLOCKS
        self._locator.note_reading(stamp_of(message), value)
        self._value = value
        self._readings.note()


class ActorCheck:
    def __init__(self, node: ListeningNode, setup: Setup) -> None:
        self._node, self._keys, self._poses = node, setup.scenario.actor, Arrivals()
        self._pose: ActorPose | None = None
        self._lack = ""
        try:
            self._pose = ActorPose(node, setup.scenario, self._poses.note)
        except InputError as error:
            self._lack = str(error)

    def report(self) -> RobotReport:
        keys, pose = self._keys, self._pose
        findings = [self._place(pose) if pose else Finding(MISSING, "pose", self._lack)]
        if keys.follow_path and not find_spec("nav2_msgs"):
            remedy = "install ros-$ROS_DISTRO-nav2-msgs, and source ROS 2"
            findings.append(Finding(MISSING, "package", "nav2_msgs is not installed", remedy))
        if keys.follow_path:
            findings.append(self._node.action_server(keys.follow_path, "actor.follow_path"))
        elif keys.path:
            findings.append(self._node.subscriber(keys.path, "actor.path", "its path follower"))
        return RobotReport("actor", pose.place if pose and not pose.problem else None, findings)

    def _place(self, pose: ActorPose) -> Finding:
        keys = self._keys
        pose.note_standing()
        if keys.pose and pose.problem.startswith("nothing on"):
            return self._node.silence("pose", keys.pose, "actor.pose")
        if pose.problem:
            remedy = "start its localisation, and give that a first pose; or correct "
            remedy += "actor.pose" if keys.pose else "workspace.frame and actor.base_frame"
            return Finding(MISSING, "pose", pose.problem, remedy)
        source = str(self._poses) if keys.pose else "from TF"
        text = f"{_point(pose.place)}, {source}; paths go to it in the frame {pose.frame}"
        if (gap := math.dist(pose.place, keys.start)) > 2 * keys.tolerance:
            remedy = "drive it there, or set actor.start: [{:.2f}, {:.2f}]".format(*pose.place)
            return Finding(MISSING, "pose", f"{gap:.1f} m from actor.start: {text}", remedy)
        return Finding(NOTE if pose.doubt else OK, "pose", text, pose.doubt)


def note_crowding(reports: list[RobotReport]) -> list[RobotReport]:
    """Two vehicles in one place are each at (0, 0) of a frame that the scenario has not placed."""
    noted = []
    for index, report in enumerate(reports):
        near = [
            other.name
            for other in reports[:index]
            if report.place is not None
            and other.place is not None
            and math.dist(report.place, other.place) < SAME_PLACE
        ]
        text = f"it seems to be where {' and '.join(near)} {'is' if len(near) == 1 else 'are'}"
        remedy = "give each vehicle the origin of its own frame, which is where it was switched on"
        crowding = [Finding(MISSING, "frame", text, remedy)] if near else []
        noted.append(replace(report, findings=report.findings + crowding))
    return noted


def _number_fields(message: Any, prefix: str = "") -> list[str]:
    found = []
    for name in getattr(message, "get_fields_and_field_types", dict)():
        value = getattr(message, name)
        if isinstance(value, Real):
            found.append(prefix + name)
        elif not isinstance(value, str) and hasattr(value, "__len__"):
            found += [f"{prefix}{name}[0]"] if len(value) and isinstance(value[0], Real) else []
        elif name not in ("header", "layout"):
            found += _number_fields(value, f"{prefix}{name}.")
    return found


def _point(position: Floats) -> str:
    return f"({position[0]:.2f}, {position[1]:.2f})"
