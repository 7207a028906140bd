"""Calls a service whose node may start late, or die and come back."""

import time
from typing import Any

from cscp_ros.core.errors import MissionError
from cscp_ros.msg import Error
from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.coordinator.waiting import Waiter

# A killed node stays in the graph for many seconds, so silence is the only sign of its death.
FIRST_REPEAT_SEC, LONGEST_REPEAT_SEC = 1.0, 4.0
SPEAK_UP_SEC = 5.0
# A slow answer is no fault: the limit grows by this many times the slowest so far.
SLOWNESS_ALLOWED = 2


class Caller:
    """Our services give equal answers to equal requests, so asking again is harmless."""

    def __init__(
        self, node: CscpNode, peer: str, service_type: Any, name: str, timeout_sec: float
    ) -> None:
        self._client = node.create_client(service_type, name)
        self._logger, self._timeout_sec = node.get_logger(), timeout_sec
        self.peer = f"{peer} (service {node.resolve_service_name(name)})"
        self._slowest_sec = 0.0

    async def call(self, request: Any, waiter: Waiter, effort: int = 1) -> Any:
        """``effort`` says how many usual requests this one is worth."""
        limit = self._timeout_sec + SLOWNESS_ALLOWED * effort * self._slowest_sec
        began, pause, spoken = time.monotonic(), FIRST_REPEAT_SEC + self._slowest_sec, False
        sent: dict[Any, float] = {}
        try:
            while (waited := time.monotonic() - began) < limit:
                if waited > SPEAK_UP_SEC and not spoken:
                    self._logger.warning(f"waiting for the {self.peer}")
                    spoken = True
                patience = min(pause, limit - waited)
                if not sent and not await waiter.until(self._client.service_is_ready, patience):
                    continue
                future = self._client.call_async(request)
                future.add_done_callback(waiter.wake)
                sent[future] = time.monotonic()
                if await waiter.until(lambda: any(each.done() for each in sent), patience):
                    answered = next(each for each in sent if each.done())
                    took_sec = time.monotonic() - sent[answered]
                    self._slowest_sec = max(self._slowest_sec, took_sec / effort)
                    return answered.result()
                pause = max(pause, min(2 * pause, LONGEST_REPEAT_SEC))
        finally:
            for future in sent:
                self._client.remove_pending_request(future)
        raise MissionError(
            f"no answer from the {self.peer} in {limit:.3g} s; "
            "start it, or raise the parameter service_timeout"
        )


def unless_refused(caller: Caller, response: Any) -> Any:
    if response.error.code != Error.NONE:
        raise MissionError(f"the {caller.peer} answered: {response.error.text}")
    return response
