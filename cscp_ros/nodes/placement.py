"""The node `placement`: serves `place_sensors`."""

from cscp_ros.core.errors import InputError
from cscp_ros.nodes import encoding, requests
from cscp_ros.nodes.serving import ServingNode
from cscp_ros.srv import PlaceSensors


class PlacementNode(ServingNode):
    def __init__(self) -> None:
        super().__init__("placement")
        self._placer = self.setup.placer
        self.serve(PlaceSensors, "place_sensors", self._place)

    def _place(self, request: PlaceSensors.Request) -> PlaceSensors.Response:
        belief = requests.checked_belief(request.belief, self.setup.field.prior)
        plan = requests.checked_plan(request.plan, self.frame)
        occupied = requests.checked_points(request.occupied, "occupied", allow_unknown=True)
        sensors = requests.checked_points(request.sensors, "sensors")
        if len(sensors) == 0:
            sensors = self.setup.sensor_starts
        if self._placer.search == "exhaustive" and len(sensors) > self.setup.scenario.sensors.count:
            raise InputError("sensors: exhaustive search is limited to sensors.count of them")
        placement = self._placer.place(belief, plan, sensors, occupied)
        return PlaceSensors.Response(
            sites=encoding.points(placement.sites), information=float(placement.information)
        )
