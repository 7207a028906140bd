"""One goal of `run_mission`, and the peers that serve it."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cscp_ros.core.errors import InputError, MissionCancelledError, MissionError
from cscp_ros.core.mission.loop import Mission
from cscp_ros.core.mission.record import Round, Status, Verdict
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.coordinator.actor import RemoteActor
from cscp_ros.nodes.coordinator.peers import RemotePeers, Services
from cscp_ros.nodes.coordinator.recorder_gate import RecorderGate
from cscp_ros.nodes.coordinator.sensors import RemoteSensors
from cscp_ros.nodes.coordinator.waiting import Waiter
from cscp_ros.scenario.setup import Setup


@dataclass(frozen=True)
class Links:
    """The coordinator's endpoints and settings, which outlast a mission."""

    node: CscpNode
    services: Services
    orders: Any
    pace: Callable[[], float]
    timeout_sec: float
    recorder: RecorderGate | None


class Run:
    def __init__(self, links: Links, setup: Setup, goal_handle: Any) -> None:
        self._links, self._setup, self._goal_handle = links, setup, goal_handle
        self.mission = time.time_ns() // 1000
        self.interruption = ""
        self.waiter = Waiter(self._reason_to_stop)
        actor = setup.scenario.actor
        self.robot = RemoteActor(setup) if actor.moving and actor.pose else None
        self.sensors = RemoteSensors(
            links.node,
            links.orders,
            self.waiter,
            self.mission,
            setup.scenario.sensors,
            self._pace,
            links.timeout_sec,
        )

    async def execute(self, begin: Callable[[], None], report: Callable[[Round], None]) -> Verdict:
        links, setup = self._links, self._setup
        draws = setup.planner.regret.sample_size(certifying=setup.scenario.stop.regret is not None)
        peers = RemotePeers(links.node, links.services, self.waiter, self.mission, draws)
        actor = self.robot or setup.simulated_actor()
        try:
            try:
                if links.recorder:
                    await links.recorder.wait(self.waiter)
            finally:
                begin()
            return await Mission(setup.orders(), peers, peers, peers, self.sensors, actor).run(
                report
            )
        except MissionCancelledError as cancellation:
            return Verdict(Status.CANCELLED, str(cancellation))
        except (MissionError, InputError) as error:
            return Verdict(Status.FAILED, str(error))

    def _pace(self) -> float:
        # A real robot needs real time to arrive, and rounds are limited.
        return max(self._links.pace(), self._setup.scenario.time_step if self.robot else 0.0)

    def _reason_to_stop(self) -> str:
        return (
            "the goal was cancelled" if self._goal_handle.is_cancel_requested else self.interruption
        )
