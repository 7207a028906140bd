"""A client for one of Nav2's actions. nav2_msgs is optional, so it is imported late."""

import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient

from cscp_ros.nodes.base import CscpNode
from cscp_ros.nodes.bringup.roster import nav2_is_missing

ACCEPTANCE_SEC = 5.0
# While Nav2 winds up a cancelled goal, it would end a new one along with it.
CANCELLING_SEC = 2.0

# By the names of the constants, since each action numbers its own.
ERRORS = {
    "UNKNOWN": "see Nav2's log; with several goal or progress checkers, name one in "
    "actor.goal_checker_id or actor.progress_checker_id",
    "INVALID_CONTROLLER": "Nav2 has no such controller; name one in actor.controller_id",
    "TF_ERROR": "Nav2 cannot transform between the robot's frame and the path's",
    "INVALID_PATH": "the path is empty, or lies outside the local costmap",
    "PATIENCE_EXCEEDED": "the controller found no safe command for too long; is the way blocked?",
    "FAILED_TO_MAKE_PROGRESS": "the robot made no progress; it is stuck or blocked",
    "NO_VALID_CONTROL": "the controller found no safe command; is the way blocked?",
    "CONTROLLER_TIMED_OUT": "the local costmap is out of date; is a sensor silent?",
}

# Whether the goal succeeded, and if not, why.
OnOutcome = Callable[[bool, str], None]


def nav2_action(name: str, key: str) -> Any:
    """``key`` is the scenario key that asks for it."""
    try:
        return getattr(import_module("nav2_msgs.action"), name)
    except ImportError:
        raise nav2_is_missing(key) from None


def error_in_words(result: Any) -> str:
    """What an action's result says went wrong. Humble's results say nothing."""
    code, said = getattr(result, "error_code", 0), getattr(result, "error_msg", "")
    if not code:
        return said
    names = [name for name in dir(type(result)) if name.isupper() and getattr(result, name) == code]
    name = names[0] if names else ""
    meaning = ERRORS.get(name, name.lower().replace("_", " "))
    return ": ".join(filter(None, [f"error {code}", meaning, said]))


class Nav2Client:
    """Only the latest goal's outcome is passed on: Nav2 ends a preempted goal as aborted."""

    def __init__(self, node: CscpNode, action_type: Any, name: str, on_outcome: OnOutcome) -> None:
        self._client, self._type = ActionClient(node, action_type, name), action_type
        self._node, self._name, self._on_outcome = node, name, on_outcome
        self._serial = 0
        self._unsent: Any = None
        self._handle: Any = None
        self._deadline: float | None = None
        self._is_called_off, self._cancelling_until = False, 0.0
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
            self._cancelling_until = time.monotonic() + CANCELLING_SEC
        self._unsent = self._handle = self._deadline = None

    def cancel_all(self, then: Callable[[], None]) -> None:
        """Cancel the server's goals, whoever sent them, unless we send one before it is found."""
        client = self._node.create_client(CancelGoal, f"{self._name}/_action/cancel_goal")
        serial, answers = self._serial, list[Any]()

        def ask() -> None:
            if any(each.done() for each in answers):
                timer.cancel()
                then()
            elif serial != self._serial and not self._is_called_off:
                timer.cancel()
            elif client.service_is_ready():
                answers.append(client.call_async(CancelGoal.Request()))

        timer = self._node.every(0.2, ask)

    def _watch(self) -> None:
        is_free = time.monotonic() > self._cancelling_until
        if self._unsent is not None and is_free and self._client.server_is_ready():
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
        response = future.result()
        if serial != self._serial:
            if response.status == GoalStatus.STATUS_CANCELED:
                self._cancelling_until = 0.0
            return
        self._handle = None
        ending = "cancelled" if response.status == GoalStatus.STATUS_CANCELED else "aborted"
        details = error_in_words(response.result)
        reason = f"{self._name} {ending} the goal" + (f": {details}" if details else "")
        self._on_outcome(response.status == GoalStatus.STATUS_SUCCEEDED, reason)

    def _fail(self, reason: str) -> None:
        self.cancel()
        self._on_outcome(False, reason)
