"""The node `fleet_manager`: the operator's hold, resume and return, for all sensor vehicles."""

from functools import partial

from std_msgs.msg import String
from std_srvs.srv import Trigger

from cscp_ros.core.flight.sortie import FleetCommand, Memory
from cscp_ros.nodes import topics
from cscp_ros.nodes.base import OK, WARN, CscpNode, Health
from cscp_ros.nodes.vehicles.memory_file import MemoryFile


class FleetManager(CscpNode):
    """The latest command is latched, so a bridge that starts later obeys it too."""

    def __init__(self) -> None:
        super().__init__("fleet_manager")
        self._names = [vehicle.name for vehicle in self.load_scenario()[0].sensors.vehicles]
        self._commands, self._file = self.advertise(topics.FLEET_COMMAND), MemoryFile(self)
        self._command = FleetCommand.RESUME
        # With nothing saved it stays silent: to say "resume" could undo a hold.
        if saved := self._file.load():
            self._issue(saved.command)
        for command in FleetCommand:
            self.create_service(Trigger, f"fleet/{command.value}", partial(self._serve, command))

    def _serve(
        self, command: FleetCommand, _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        self._issue(command)
        topic = self.resolve_topic_name(topics.FLEET_COMMAND.name)
        listening = self.get_subscriptions_info_by_topic(topic)
        told = sum(each.node_name.endswith("_bridge") for each in listening)
        response.success = told >= len(self._names)
        response.message = f"{command.value}: sent to {told} of {len(self._names)} bridges"
        self.get_logger().warning(response.message)
        return response

    def _issue(self, command: FleetCommand) -> None:
        self._command = command
        self._commands.publish(String(data=command.value))
        self._file.save(Memory(command))

    def health(self) -> Health:
        if self._command is FleetCommand.RESUME:
            return Health(OK)
        return Health(WARN, f"the fleet has been told to {self._command.value}")
