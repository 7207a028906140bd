"""The node `estimator`: serves `predict` and `update`, and publishes `belief`."""

import math
from typing import Any

from cscp_ros.core.errors import InputError
from cscp_ros.core.field.belief import Belief
from cscp_ros.formats import decoding
from cscp_ros.nodes import encoding, requests, topics
from cscp_ros.nodes.serving import ServingNode, UnknownBeliefError
from cscp_ros.srv import Predict, Update


class EstimatorNode(ServingNode):
    """It keeps its last belief only to spare callers the sending. They can always send it."""

    def __init__(self) -> None:
        super().__init__("estimator")
        self._estimator = self.setup.estimator
        self._held_mission, self._held = 0, self.setup.field.prior
        self._beliefs = self.advertise(topics.BELIEF)
        self.serve(Predict, "predict", self._predict)
        self.serve(Update, "update", self._update)

    def _predict(self, request: Predict.Request) -> Predict.Response:
        belief = self._belief(request.belief)
        time = requests.checked_time(request.time, "time", belief.time)
        forecast = self._estimator.predict(belief, time)
        return Predict.Response(
            belief=encoding.belief(forecast, self.header(), request.belief.mission)
        )

    def _update(self, request: Update.Request) -> Update.Response:
        belief, batch = self._belief(request.belief), request.measurements
        requests.check_frame(batch.header, self.frame, "measurements")
        requests.check_count(batch.measurements, "measurements")
        requests.checked_time(batch.time, "measurements.time", belief.time)
        if not request.gate >= 0:
            raise InputError(f"gate must be at least 0, not {request.gate:g}")
        update = self._estimator.update(belief, decoding.readings(batch), request.gate or math.inf)
        self._held_mission, self._held = batch.mission, update.belief
        message = encoding.belief(update.belief, self.header(), batch.mission)
        self._beliefs.publish(message)
        return Update.Response(
            belief=message,
            surprises=encoding.packed(update.innovations),
            gated=update.gated.tolist(),
        )

    def _belief(self, message: Any) -> Belief:
        if message.mean or message.covariance or message.round == 0:
            return requests.checked_belief(message, self.setup.field.prior)
        if (message.mission, message.round) != (self._held_mission, self._held.round):
            raise UnknownBeliefError(f"the belief of round {message.round} must be sent whole")
        return self._held
