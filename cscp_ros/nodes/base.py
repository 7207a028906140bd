"""What all our nodes share: parameters, the scenario, steady timers and diagnostics."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Header

from cscp_ros.core.errors import InputError
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.formats.scenario_file import read_scenario
from cscp_ros.nodes.parameters import declaration, scenario_declarations
from cscp_ros.nodes.settings import SETTINGS, scenario_overrides
from cscp_ros.nodes.topics import Topic
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.schema import REQUIRED

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR


@dataclass(frozen=True)
class Health:
    level: bytes = OK
    message: str = "ready"
    values: dict[str, Any] = field(default_factory=dict)


class CscpNode(Node):
    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, namespace="cscp", **options)
        self.frame = "map"
        # rclpy has no public view of overrides, and declaring them blindly dies on an empty list.
        self._given = {name: each.value for name, each in self._parameter_overrides.items()}
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.every(1.0, self._publish_health)

    def setting(self, name: str, read_only: bool = True) -> Any:
        """Declare one of the node's own parameters, and return its value."""
        key = SETTINGS[name]
        given = self._given.get(name, key.default)
        if given is REQUIRED:
            raise InputError(f"the parameter {name} is missing. {key.description}")
        value = key.kind.parse(given, name, Path.cwd())
        self.declare_parameters(
            "", [declaration(name, key, value, read_only)], ignore_override=True
        )
        return value

    def load_scenario(self) -> tuple[Scenario, Obstacles | None]:
        """The scenario, with the keys that parameters override."""
        source, overrides = self.setting("scenario"), scenario_overrides(self._given)
        scenario, obstacles = read_scenario(source, overrides)
        self.declare_parameters("", scenario_declarations(scenario), ignore_override=True)
        self.frame = scenario.workspace.frame
        return scenario, obstacles

    def advertise(self, topic: Topic) -> Any:
        return self.create_publisher(topic.type, topic.name, topic.qos())

    def subscribe(self, topic: Topic, callback: Callable[[Any], None], depth: int = 0) -> Any:
        return self.create_subscription(topic.type, topic.name, callback, topic.qos(depth))

    def every(self, period_sec: float, callback: Callable[[], None]) -> Any:
        """A timer on the steady clock, which runs even if simulated time does not."""
        return self.create_timer(period_sec, callback, clock=self._steady_clock)

    def header(self) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=self.frame)

    def health(self) -> Health:
        return Health()

    def wind_down(self) -> bool:
        """Called over and over once the process is told to stop, until it returns true."""
        return True

    def destroy_node(self) -> None:
        """rclpy forgets actions here, and they would keep the DDS participant alive."""
        for waitable in list(self.waitables):
            if hasattr(waitable, "destroy"):
                waitable.destroy()
        super().destroy_node()

    def _publish_health(self) -> None:
        health, name = self.health(), self.get_fully_qualified_name()
        status = DiagnosticStatus(
            level=health.level,
            name=name,
            message=health.message,
            hardware_id=self.get_namespace(),
            values=[KeyValue(key=key, value=str(value)) for key, value in health.values.items()],
        )
        self._diagnostics.publish(DiagnosticArray(header=self.header(), status=[status]))
