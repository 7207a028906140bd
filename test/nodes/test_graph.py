"""The names that running nodes offer, which are released and so must stay."""

import pytest
from diagnostic_msgs.msg import DiagnosticArray

from cscp_ros.nodes.main import NODES
from cscp_ros.nodes.settings import SETTINGS
from support.promises import assert_promised
from support.ros import FIVE

HOUSEKEEPING = (
    "parameter",
    "rosout",
    "get_type_description",
    "_action/",
    "tf_static",
    "filter_info",
)


@pytest.mark.parametrize(
    ("kind", "scenario"), [("graph", "fleet_demo"), ("graph_2", "fleet_survey")]
)
def test_the_topics_services_and_actions_of_each_node(system, kind, scenario):
    system.use(scenario)
    system.start(*FIVE, "display", "actor_bridge", "keepout_mask", "fleet_manager")
    system.start("vehicle_bridge", parameters={"vehicle": "uav1"})
    probe, health = system.probe, set()
    probe.create_subscription(
        DiagnosticArray, "/diagnostics", lambda m: health.add(m.status[0].name), 50
    )
    system.wait(lambda: len(health) == len(system.processes))
    system.idle(1)

    queries = {
        "publishes": probe.get_publisher_names_and_types_by_node,
        "subscribes": probe.get_subscriber_names_and_types_by_node,
        "serves": probe.get_service_names_and_types_by_node,
    }
    found = [
        f"{node} {verb} {name.removeprefix('/cscp/')} {types[0]}"
        for node in system.processes
        for verb, query in queries.items()
        for name, types in query(node, "/cscp")
        if name.endswith("send_goal")
        or not any(part in name for part in (*HOUSEKEEPING, "uav1/", "robot/"))
    ]
    assert_promised(kind, found)


def test_the_executables_and_their_parameters():
    assert_promised("executable", NODES)
    assert_promised("parameter", SETTINGS)
