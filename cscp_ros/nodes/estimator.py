"""The node `estimator`: serves `update_belief`, and publishes what comes of it."""

from typing import Any

from cscp_ros.core.field.belief import Belief
from cscp_ros.nodes import encoding, requests, topics
from cscp_ros.nodes.format_1.services import Estimation
from cscp_ros.nodes.serving import ServingNode
from cscp_ros.srv import Predict, Update, UpdateBelief


class EstimatorNode(ServingNode):
    def __init__(self) -> None:
        super().__init__("estimator")
        self._gaussians, self._beliefs = map(self.advertise, (topics.BELIEF, topics.FIELD_BELIEF))
        self.serve(UpdateBelief, "update_belief", self._update)
        format_1 = Estimation(self, self._publish)
        self.serve(Predict, "predict", format_1.predict)
        self.serve(Update, "update", format_1.update)

    def _update(self, request: UpdateBelief.Request) -> UpdateBelief.Response:
        field, mission, response = self.setup.field, request.belief.mission, UpdateBelief.Response()
        belief = requests.checked_belief(request.belief, field)
        time = requests.checked_time(request.time, "time", belief.time)
        if request.forecast_only:
            belief = field.predict(belief, time)
        else:
            readings = requests.checked_readings(
                request.readings, self.setup.scenario.sensors.count
            )
            gate = requests.checked_gate(request.gate)
            update = field.update(belief, readings, time, request.round, gate)
            belief, response.gated = update.belief, update.gated.tolist()
            response.innovations = encoding.packed(update.innovations)
            self._publish(belief, mission)
        response.belief = encoding.field_belief(belief, field, self.header(), mission)
        return response

    def _publish(self, belief: Any, mission: int) -> None:
        header = self.header()
        if isinstance(belief, Belief):
            self._gaussians.publish(encoding.belief(belief, header, mission))
        if self.setup.scenario.format > 1:
            self._beliefs.publish(encoding.field_belief(belief, self.setup.field, header, mission))
