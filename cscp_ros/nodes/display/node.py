"""The node `display`. It needs no scenario: all that it draws comes from the topics."""

import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.action import ActionClient

from cscp_ros.action import RunMission
from cscp_ros.core.errors import InputError
from cscp_ros.core.routes.route import Route
from cscp_ros.formats import decoding
from cscp_ros.formats.message_fields import pose_of
from cscp_ros.nodes import encoding, requests, topics
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.display.fixed_frame import FixedFrame
from cscp_ros.nodes.display.scene import Scene

# The least time between two pictures of what moves, and between two of the layers.
FRAME_SEC, LAYERS_SEC = 0.1, 0.5

Handler = Callable[[Scene, Any], None]


class Display(CscpNode):
    def __init__(self) -> None:
        super().__init__("display")
        self._scene: Scene | None = None
        # Topics are not ordered among themselves, so these wait for their mission's scenario.
        self._early: deque[tuple[Handler, Any]] = deque(maxlen=3 * topics.HISTORY + 20)
        self._round_is_stale = self._moment_is_stale = False
        self._rests_until = self._layers_due = 0.0
        self._drive_status = ""
        self._pictures = {topic: self.advertise(topic) for topic in topics.PICTURES}
        self._fixed_frame = FixedFrame(self)
        self.subscribe(topics.MISSION, self._on_mission)
        for topic, handler in (
            (topics.ROUNDS, self._on_round),
            (topics.TIMED_ROUNDS, self._on_timed_round),
            (topics.BELIEF, self._on_belief),
            (topics.FIELD_BELIEF, self._on_field_belief),
            (topics.GROUND_TRUTH, self._on_truth),
            (topics.TRUE_FIELD, self._on_truth),
            (topics.STATUS, self._on_status),
            (topics.SENSOR_CONFIGURATION, self._on_configuration),
            (topics.FLIGHT_PLAN, self._on_flight_plan),
        ):
            self.subscribe(topic, partial(self._route_to_scene, handler))
        for topic, handler in (
            (topics.SENSOR_REPORTS, self._on_report),
            (topics.SENSOR_POSITIONS, self._on_positions),
            (topics.ACTOR_POSE, self._on_actor_pose),
        ):
            self.subscribe(topic, partial(self._handle, handler))
        self.subscribe(topics.DRIVE_STATUS, self._on_drive_status)
        self._missions = ActionClient(self, RunMission, "run_mission")
        self.subscribe(topics.GOAL_POSE, partial(self._on_tool, "goal"))
        self.subscribe(topics.START_POSE, partial(self._on_tool, "start"))
        self.every(FRAME_SEC, self._tick)

    def _on_mission(self, info: Any) -> None:
        try:
            self._scene = Scene(info)
        except InputError as error:
            self.get_logger().error(f"mission: {error}")
            return
        self.frame = self._scene.scenario.workspace.frame
        self._fixed_frame.announce()
        self._pictures[topics.WORLD_MARKERS].publish(self._scene.scenery())
        self._round_is_stale = True
        for _ in range(len(self._early)):
            self._route_to_scene(*self._early.popleft())

    def _route_to_scene(self, handler: Handler, message: Any) -> None:
        if self._scene and message.mission == self._scene.mission:
            self._handle(handler, message)
        else:
            self._early.append((handler, message))

    def _handle(self, handler: Handler, message: Any) -> None:
        if self._scene:
            try:
                handler(self._scene, message)
            except InputError as error:
                self.get_logger().error(str(error), throttle_duration_sec=5)
            self._moment_is_stale = True

    def _on_round(self, scene: Scene, message: Any) -> None:
        if scene.scenario.format == 1:
            scene.add(decoding.round_record(message, scene.setup.speed))
            self._round_is_stale = True

    def _on_timed_round(self, scene: Scene, message: Any) -> None:
        scene.add(decoding.timed_round(message))
        self._round_is_stale = True

    def _on_belief(self, scene: Scene, message: Any) -> None:
        if scene.scenario.format == 1 and len(message.mean) == len(scene.belief.mean):
            scene.belief = decoding.belief(message)
            self._redraw_if_late(scene, message)

    def _on_field_belief(self, scene: Scene, message: Any) -> None:
        scene.belief = decoding.field_belief(message, scene.setup.field)
        self._redraw_if_late(scene, message)

    def _on_truth(self, scene: Scene, message: Any) -> None:
        scene.truth = decoding.truth(message)
        self._redraw_if_late(scene, message)

    def _redraw_if_late(self, scene: Scene, message: Any) -> None:
        """The layers are dear, so what comes ahead of its round waits for it."""
        self._round_is_stale |= message.round <= scene.round

    def _on_status(self, scene: Scene, status: Any) -> None:
        scene.progress.state = "running" if status.mission else "idle"
        scene.progress.verdict = decoding.verdict(status)

    def _on_configuration(self, scene: Scene, command: Any) -> None:
        if not scene.scenario.sensors.rate:
            sites = decoding.points(command.sites)
            scene.fleet.send([Route.in_steps(site[None], command.time, 0.0) for site in sites])

    def _on_flight_plan(self, scene: Scene, command: Any) -> None:
        scene.fleet.send(list(map(decoding.track, command.legs)))

    def _on_report(self, scene: Scene, message: Any) -> None:
        is_ours = bool(message.mission) and message.mission == scene.mission
        scene.fleet.hear(decoding.sensor_report(message), is_ours, time.monotonic())

    def _on_positions(self, scene: Scene, message: Any) -> None:
        for each in message.measurements:
            scene.fleet.see(each.sensor, decoding.points([each.position])[0], time.monotonic())

    def _on_actor_pose(self, scene: Scene, message: Any) -> None:
        scene.progress.see_actor(decoding.points([message.pose.position])[0], scene.stage.line / 3)

    def _on_drive_status(self, message: Any) -> None:
        self._drive_status, self._moment_is_stale = message.data, True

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
            self._moment_is_stale = True

    def _tick(self) -> None:
        """After drawing it rests for as long, or a busy host would starve the subscriptions."""
        start = time.monotonic()
        if start >= self._rests_until:
            self._draw(with_layers=start >= self._layers_due)
            self._rests_until = 2 * time.monotonic() - start

    def _draw(self, with_layers: bool) -> None:
        if not (scene := self._scene):
            return
        if self._round_is_stale and with_layers:
            for topic, picture in scene.round_pictures(self.header()).items():
                self._pictures[topic].publish(picture)
            self._round_is_stale, self._moment_is_stale = False, True
            self._layers_due = time.monotonic() + LAYERS_SEC
        if scene.fleet.move(time.monotonic()) or self._moment_is_stale:
            scene.progress.drive_status = self._drive_status
            self._pictures[topics.MISSION_MARKERS].publish(scene.moment())
            self._moment_is_stale = False

    def wind_down(self) -> bool:
        self._draw(with_layers=True)
        return True
