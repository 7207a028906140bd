"""Answers `predict`, `update`, `place_sensors` and `plan_path`, for any model with a basis."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cscp_ros.core.errors import InputError
from cscp_ros.core.field.basis_model import BasisModel
from cscp_ros.core.field.belief import Belief, check_belief
from cscp_ros.formats import decoding
from cscp_ros.nodes import encoding, requests
from cscp_ros.nodes.serving import ServingNode, UnknownBeliefError
from cscp_ros.srv import PlaceSensors, PlanPath, Predict, Update


class Estimation:
    """It keeps its last belief only to spare callers the sending. They can always send it."""

    def __init__(self, node: ServingNode, publish: Callable[[Any, int], None]) -> None:
        self._node, self._publish, self._field = node, publish, node.setup.field
        self._held_mission, self._held = 0, self._field.prior

    def predict(self, request: Predict.Request) -> Predict.Response:
        belief = self._belief(request.belief)
        forecast = self._field.predict(
            belief, requests.checked_time(request.time, "time", belief.time)
        )
        header, mission = self._node.header(), request.belief.mission
        return Predict.Response(belief=encoding.belief(forecast, header, mission))

    def update(self, request: Update.Request) -> Update.Response:
        belief, batch = self._belief(request.belief), request.measurements
        requests.check_frame(batch.header, self._node.frame, "measurements")
        requests.check_count(batch.measurements, "measurements")
        requests.checked_time(batch.time, "measurements.time", belief.time)
        readings, gate = decoding.measurements(batch).readings, requests.checked_gate(request.gate)
        update = self._field.update(belief, readings, batch.time, batch.round, gate)
        self._held_mission, self._held = batch.mission, update.belief
        self._publish(update.belief, batch.mission)
        return Update.Response(
            belief=encoding.belief(update.belief, self._node.header(), batch.mission),
            surprises=encoding.packed(update.innovations),
            gated=update.gated.tolist(),
        )

    def _belief(self, message: Any) -> Belief:
        if message.mean or message.covariance or message.round == 0:
            return _checked_belief(self._node, message)
        if (message.mission, message.round) != (self._held_mission, self._held.round):
            raise UnknownBeliefError(f"the belief of round {message.round} must be sent whole")
        return self._held


def place_sensors(node: ServingNode, request: PlaceSensors.Request) -> PlaceSensors.Response:
    setup, belief = node.setup, _checked_belief(node, request.belief)
    requests.check_frame(request.plan.header, node.frame, "plan")
    plan = requests.checked_plan(decoding.plan(request.plan, belief.time, setup.speed))
    occupied = requests.checked_points(request.occupied, "occupied", allow_unknown=True)
    sensors = requests.checked_points(request.sensors, "sensors")
    if len(sensors) == 0:
        sensors = setup.sensor_starts
    if setup.placer.search == "exhaustive" and len(sensors) > setup.scenario.sensors.count:
        raise InputError("sensors: exhaustive search is limited to sensors.count of them")
    placement = setup.placer.place(belief, plan, sensors, occupied)
    return PlaceSensors.Response(
        sites=encoding.points(placement.sites), information=float(placement.information)
    )


def plan_path(node: ServingNode, request: PlanPath.Request) -> PlanPath.Response:
    belief = _checked_belief(node, request.belief)
    ends = requests.checked_ends(request, node.setup.scenario.actor)
    plan = node.setup.planner.plan(belief, *ends, request.bound_regret)
    return PlanPath.Response(
        plan=encoding.plan(plan, node.header(), request.belief.mission, belief.round)
    )


def _checked_belief(node: ServingNode, message: Any) -> Belief:
    """One with no numbers stands for the prior."""
    field = node.setup.field
    if not isinstance(field, BasisModel):
        raise InputError(
            "a learned model's belief is no Belief: call update_belief, plan_route or plan_sensing"
        )
    requests.checked_time(message.time, "belief.time")
    if not message.mean and not message.covariance:
        return replace(field.prior, time=message.time, round=message.round)
    if len(message.mean) != field.basis.size:
        raise InputError(
            f"belief.mean has {len(message.mean)} values for {field.basis.size} basis functions"
        )
    belief = decoding.belief(message)
    check_belief(belief, field.basis.size)
    return belief
