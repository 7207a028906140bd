"""The node `placement`: serves `plan_sensing`."""

from functools import partial

import numpy as np

from cscp_ros.core.errors import InputError
from cscp_ros.core.mission.peers import Fleet
from cscp_ros.formats import decoding
from cscp_ros.nodes import encoding, requests
from cscp_ros.nodes.format_1.services import place_sensors
from cscp_ros.nodes.serving import ServingNode
from cscp_ros.scenario.checks import check_setup
from cscp_ros.srv import PlaceSensors, PlanSensing


class PlacementNode(ServingNode):
    def __init__(self) -> None:
        super().__init__("placement")
        check_setup(self.setup)
        self.serve(PlanSensing, "plan_sensing", self._plan)
        self.serve(PlaceSensors, "place_sensors", partial(place_sensors, self))

    def _plan(self, request: PlanSensing.Request) -> PlanSensing.Response:
        belief = requests.checked_belief(request.belief, self.setup.field)
        requests.check_frame(request.plan.plan.header, self.frame, "plan")
        plan = requests.checked_plan(decoding.timed_plan(request.plan))
        positions, available = decoding.points(request.positions), np.array(request.available, bool)
        count = self.setup.scenario.sensors.count
        if not len(positions) == len(available) == count:
            raise InputError(f"positions and available need an entry for each of {count} sensors")
        if not available.any() or not np.isfinite(positions[available]).all():
            raise InputError("some sensor must be available, and each that is needs a position")
        time = requests.checked_time(request.time, "time")
        barred = requests.checked_points(request.barred, "barred", allow_unknown=True)
        legs = self.setup.legs(belief, plan, Fleet(time, positions, available), barred)
        return PlanSensing.Response(legs=list(map(encoding.track, legs)))
