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
        self._cancelling: Any = None
        node.every(0.1, self._watch)

    @property
    def is_settled(self) -> bool:
        """Whether the last cancellation has been acknowledged."""
        return self._cancelling is None or self._cancelling.done()

    def send(self, **fields: Any) -> None:
        self._serial += 1
        self._unsent, self._deadline = self._type.Goal(**fields), time.monotonic() + ACCEPTANCE_SEC
        self._watch()

    def cancel(self) -> None:
        self._serial += 1
        if self._handle is not None:
            self._cancelling = self._handle.cancel_goal_async()
        self._unsent = self._handle = self._deadline = None

    def _watch(self) -> None:
        if self._unsent is not None and self._client.server_is_ready():
            future, self._unsent = self._client.send_goal_async(self._unsent), None
            future.add_done_callback(partial(self._on_response, self._serial))
        elif self._deadline is not None and time.monotonic() > self._deadline:
            self._fail(f"no answer from {self._name} in {ACCEPTANCE_SEC:g} s")
        elif self._handle is not None and not self._client.server_is_ready():
            self._fail(f"the server of {self._name} has gone")

    def _on_response(self, serial: int, future: Any) -> None:
        handle = future.result()
        if serial != self._serial:
            if handle.accepted:  # It was called off, or replaced, while on its way.
                self._cancelling = handle.cancel_goal_async()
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
