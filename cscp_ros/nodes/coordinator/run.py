"""One goal of `run_mission`, and the peers that serve it."""

import time
from collections.abc import Callable
from typing import Any

from cscp_ros.core.errors import InputError, MissionCancelledError, MissionError
from cscp_ros.core.mission.loop import Mission
from cscp_ros.core.mission.record import Round, Status, Verdict
from cscp_ros.nodes.coordinator.actor import RemoteActor
from cscp_ros.nodes.coordinator.flights import RemoteFlights
from cscp_ros.nodes.coordinator.links import Links
from cscp_ros.nodes.coordinator.method import RemoteMethod
from cscp_ros.nodes.coordinator.sensors import RemoteSensors
from cscp_ros.nodes.coordinator.waiting import Waiter
from cscp_ros.nodes.format_1.client import Format1Method
from cscp_ros.worlds import SimulatedSetup


def method_for(setup: SimulatedSetup) -> type[Format1Method] | type[RemoteMethod]:
    return Format1Method if setup.scenario.format == 1 else RemoteMethod


class Run:
    def __init__(self, links: Links, setup: SimulatedSetup, goal_handle: Any) -> None:
        self._links, self._setup, self._goal_handle = links, setup, goal_handle
        self.mission = time.time_ns() // 1000
        self.interruption = ""
        self.waiter = Waiter(self._reason_to_stop)
        actor = setup.scenario.actor
        self.robot = RemoteActor(setup) if actor.moving and actor.is_real else None
        fleet = RemoteFlights if setup.scenario.sensors.rate else RemoteSensors
        self.sensors = fleet(links, self.waiter, self.mission, setup.scenario, self._pace)

    async def execute(self, begin: Callable[[], None], report: Callable[[Round], None]) -> Verdict:
        links, setup = self._links, self._setup
        method = method_for(setup)(links.node, links.callers, self.waiter, self.mission, setup)
        actor = self.robot or setup.simulated_actor()
        try:
            try:
                if links.recorder:
                    await links.recorder.wait(self.waiter)
            finally:
                begin()
            return await Mission(setup.settings(), method, self.sensors, actor).run(report)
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
