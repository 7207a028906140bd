"""A node whose services answer every request, the bad ones with an error code."""

import time
from collections.abc import Callable
from typing import Any

from cscp_ros.core.errors import InputError, NoRouteError
from cscp_ros.msg import Error
from cscp_ros.nodes.base import OK, WARN, CscpNode, Health
from cscp_ros.worlds import SimulatedSetup


class UnknownBeliefError(InputError):
    """A request refers to a belief that the estimator does not hold."""


CODES: dict[type, int] = {
    UnknownBeliefError: Error.UNKNOWN_BELIEF,
    NoRouteError: Error.NO_ROUTE,
    InputError: Error.INVALID_REQUEST,
}
# A caller repeats a request that takes longer than this, in case the first was lost.
SLOW_SEC = 0.5


class ServingNode(CscpNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.setup = SimulatedSetup(*self.load_scenario())
        self._served, self._took_sec, self._error = 0, 0.0, ""
        self._slow_exchange: tuple[Any, Any] = (None, None)

    def serve(self, service_type: Any, name: str, answer: Callable[[Any], Any]) -> None:
        def respond(request: Any, failure: Any) -> Any:
            if request == self._slow_exchange[0]:
                return self._slow_exchange[1]
            began = time.monotonic()
            try:
                response = answer(request)
            except Exception as error:  # Whatever a request holds, the node lives on.
                response = failure
                response.error.code = CODES.get(type(error), Error.FAILED)
                response.error.text = str(error) or type(error).__name__
                self.get_logger().warning(f"{name}: {response.error.text}")
            self._served, self._took_sec = self._served + 1, time.monotonic() - began
            self._error = response.error.text
            if self._took_sec > SLOW_SEC:
                self._slow_exchange = request, response
            return response

        self.create_service(service_type, name, respond)

    def health(self) -> Health:
        values = {"requests": self._served, "last took [s]": f"{self._took_sec:.4f}"}
        return Health(WARN if self._error else OK, self._error or "ready", values)
