"""Waiting inside a callback without blocking: always with a limit, always open to cancelling."""

import time
from collections.abc import Callable

from rclpy.task import Future

from cscp_ros.core.errors import MissionCancelledError


class Waiter:
    """Serves one coroutine. Its owner calls ``wake`` on every event, and on a steady timer."""

    def __init__(self, reason_to_stop: Callable[[], str]) -> None:
        self._reason_to_stop = reason_to_stop
        self._woken: Future | None = None

    def wake(self, *_: object) -> None:
        woken, self._woken = self._woken, None
        if woken is not None:
            woken.set_result(None)

    async def until(self, condition: Callable[[], object], timeout_sec: float) -> bool:
        """Whether the condition came true in time. The limit is on the steady clock."""
        deadline = time.monotonic() + timeout_sec
        while True:
            if reason := self._reason_to_stop():
                raise MissionCancelledError(reason)
            if condition():
                return True
            if time.monotonic() >= deadline:
                return False
            self._woken = woken = Future()
            await woken

    async def sleep(self, duration_sec: float) -> None:
        await self.until(lambda: False, duration_sec)
