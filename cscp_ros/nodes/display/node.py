"""The node `display`. It needs no scenario: all that it draws comes from the topics."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rclpy.action import ActionClient

from cscp_ros.action import RunMission
from cscp_ros.core.errors import InputError
from cscp_ros.formats import decoding
from cscp_ros.formats.message_fields import pose_of
from cscp_ros.nodes import encoding, requests, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.display.fixed_frame import FixedFrame
from cscp_ros.nodes.display.scene import Scene

FRAME_SEC = 0.1

Handler = Callable[[Scene, Any], None]


class Display(CscpNode):
    def __init__(self) -> None:
        super().__init__("display")
        self._scene: Scene | None = None
        # Topics are not ordered among themselves, so these wait for their mission's scenario.
        self._early: deque[tuple[Handler, Any]] = deque(maxlen=2 * topics.HISTORY + 20)
        self._stale: set[str] = set()
        self._layers = {name: self.advertise(topic) for name, topic in topics.LAYERS.items()}
        self._scenery = self.advertise(topics.WORLD_MARKERS)
        self._markers = self.advertise(topics.MISSION_MARKERS)
        self._fixed_frame = FixedFrame(self)
        self.subscribe(topics.MISSION, self._on_mission)
        for topic, handler in (
            (topics.ROUNDS, self._on_round),
            (topics.BELIEF, self._on_belief),
            (topics.GROUND_TRUTH, self._on_truth),
            (topics.STATUS, self._on_status),
            (topics.SENSOR_CONFIGURATION, self._on_configuration),
        ):
            self.subscribe(topic, partial(self._route_to_scene, handler))
        self.subscribe(topics.SENSOR_POSITIONS, self._on_positions)
        self.subscribe(topics.ACTOR_POSE, self._on_actor_pose)
        self._missions = ActionClient(self, RunMission, "run_mission")
        # Our own topics: Nav2 would act on /goal_pose and /initialpose.
        self.create_subscription(PoseStamped, "goal_pose", partial(self._on_tool, "goal"), 1)
        self.create_subscription(
            PoseWithCovarianceStamped, "start_pose", partial(self._on_tool, "start"), 1
        )
        self.every(FRAME_SEC, self._draw)

    def _on_mission(self, info: Any) -> None:
        try:
            self._scene = Scene(info)
        except InputError as error:
            self.get_logger().error(f"mission: {error}")
            return
        self.frame = self._scene.scenario.workspace.frame
        self._fixed_frame.announce()
        self._stale = {"scenery", "layers", "markers"}
        for _ in range(len(self._early)):
            self._route_to_scene(*self._early.popleft())

    def _route_to_scene(self, handler: Handler, message: Any) -> None:
        if self._scene and message.mission == self._scene.mission:
            handler(self._scene, message)
            self._stale.add("markers")
        else:
            self._early.append((handler, message))

    def _on_round(self, scene: Scene, message: Any) -> None:
        scene.progress.add(decoding.round_record(message))
        self._stale.add("layers")

    def _on_belief(self, scene: Scene, message: Any) -> None:
        if len(message.mean) == len(scene.belief.mean):
            scene.belief = decoding.belief(message)
            self._stale.add("layers")

    def _on_truth(self, scene: Scene, message: Any) -> None:
        is_first = scene.see_truth(decoding.truth(message))
        self._stale |= {"layers", "scenery"} if is_first else {"layers"}

    def _on_status(self, scene: Scene, status: Any) -> None:
        scene.progress.state = "running" if status.mission else "idle"
        scene.progress.verdict = decoding.verdict(status)

    def _on_configuration(self, scene: Scene, order: Any) -> None:
        scene.progress.next_sites = decoding.points(order.sites)

    def _on_positions(self, message: Any) -> None:
        for each in message.measurements:
            if self._scene and each.sensor < len(self._scene.progress.sensors):
                self._scene.progress.sensors[each.sensor] = each.position.x, each.position.y
                self._stale.add("markers")

    def _on_actor_pose(self, message: Any) -> None:
        if self._scene:
            self._scene.progress.actor = decoding.points([message.pose.position])
            self._stale.add("markers")

    def _on_tool(self, end: str, message: Any) -> None:
        """A click moves one end of the route, and keeps the other."""
        try:
            requests.check_frame(message.header, self.frame, f"the {end}")
            if not self._scene or not self._missions.server_is_ready():
                raise InputError("no coordinator is running")
        except InputError as error:
            self._notify(str(error))
            return
        actor = self._scene.scenario.actor
        ends = {"start": encoding.point(actor.start), "goal": encoding.point(actor.goal)}
        ends[end] = pose_of(message).position
        goal = RunMission.Goal(**{name: [place] for name, place in ends.items()})
        self.executor.create_task(self._begin, goal)

    async def _begin(self, goal: RunMission.Goal) -> None:
        handle = await self._missions.send_goal_async(goal)
        status = (await handle.get_result_async()).result.status
        if not status.mission:
            self._notify(status.message)

    def _notify(self, notice: str) -> None:
        self.get_logger().warning(notice)
        if self._scene:
            self._scene.progress.notice = notice
            self._stale.add("markers")

    def _draw(self) -> None:
        if not self._scene:
            return
        stale, self._stale, header = self._stale, set(), self.header()
        if "scenery" in stale:
            self._scenery.publish(self._scene.scenery(header))
        if "layers" in stale:
            for name, layer in self._scene.layers(header).items():
                self._layers[name].publish(layer)
        if "markers" in stale:
            self._markers.publish(self._scene.markers(header))

    def wind_down(self) -> bool:
        self._draw()
        return True
