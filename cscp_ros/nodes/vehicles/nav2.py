"""A client for one of Nav2's actions. nav2_msgs is optional, so it is imported late."""

import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient

from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.bringup.roster import nav2_is_missing

ACCEPTANCE_SEC = 5.0

# Whether the goal succeeded, and if not, why.
OnOutcome = Callable[[bool, str], None]


def nav2_action(name: str, key: str) -> Any:
    """``key`` is the scenario key that asks for it."""
    try:
        return getattr(import_module("nav2_msgs.action"), name)
    except ImportError:
        raise nav2_is_missing(key) from None


class Nav2Client:
    """Only the latest goal's outcome is passed on: Nav2 ends a preempted goal as aborted."""

    def __init__(self, node: CscpNode, action_type: Any, name: str, on_outcome: OnOutcome) -> None:
        self._client, self._type = ActionClient(node, action_type, name), action_type
        self._name, self._on_outcome = name, on_outcome
        self._serial = 0
        self._unsent: Any = None
        self._handle: Any = None
        self._deadline: float | None = None
        self._is_called_off = False
        self._exchanges: set[Any] = set()
        node.every(0.1, self._watch)

    @property
    def is_settled(self) -> bool:
        """Whether the server has answered all that it was sent."""
        return not self._exchanges

    def send(self, **fields: Any) -> None:
        self._serial, self._is_called_off = self._serial + 1, False
        self._exchanges.clear()
        self._unsent, self._deadline = self._type.Goal(**fields), time.monotonic() + ACCEPTANCE_SEC
        self._watch()

    def cancel(self) -> None:
        self._serial, self._is_called_off = self._serial + 1, True
        if self._handle is not None:
            self._expect(self._handle.cancel_goal_async())
        self._unsent = self._handle = self._deadline = None

    def _watch(self) -> None:
        if self._unsent is not None and self._client.server_is_ready():
            future, self._unsent = self._client.send_goal_async(self._unsent), None
            self._expect(future, partial(self._on_response, self._serial))
        elif self._deadline is not None and time.monotonic() > self._deadline:
            self._fail(f"no answer from {self._name} in {ACCEPTANCE_SEC:g} s")
        elif self._handle is not None and not self._client.server_is_ready():
            self._fail(f"the server of {self._name} has gone")

    def _expect(self, future: Any, then: Callable[[Any], None] = lambda _: None) -> None:
        def on_answer(_: Any) -> None:
            then(future)
            self._exchanges.discard(future)

        self._exchanges.add(future)
        future.add_done_callback(on_answer)

    def _on_response(self, serial: int, future: Any) -> None:
        handle = future.result()
        if serial != self._serial:
            # A replaced goal is left alone: Nav2 would end its successor along with it.
            if handle.accepted and self._is_called_off:
                self._expect(handle.cancel_goal_async())
        elif handle.accepted:
            self._handle, self._deadline = handle, None
            handle.get_result_async().add_done_callback(partial(self._on_result, serial))
        else:
            self._fail(f"{self._name} rejected the goal")

    def _on_result(self, serial: int, future: Any) -> None:
        if serial != self._serial:
            return
        response, self._handle = future.result(), None
        ending = "cancelled" if response.status == GoalStatus.STATUS_CANCELED else "aborted"
        # Humble's results have neither field.
        code = getattr(response.result, "error_code", 0)
        details = [f"error {code}" if code else "", getattr(response.result, "error_msg", "")]
        reason = ": ".join(filter(None, [f"{self._name} {ending} the goal", *details]))
        self._on_outcome(response.status == GoalStatus.STATUS_SUCCEEDED, reason)

    def _fail(self, reason: str) -> None:
        self.cancel()
        self._on_outcome(False, reason)
