"""Parameters, as people write them."""

import pytest
import yaml
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter, parameter_value_to_python

from cscp_ros.nodes.bringup.installed import shared_file
from cscp_ros.nodes.settings import SETTINGS
from cscp_ros.scenario.keys import SCENARIO


def start_with_file(system, node, text):
    (file := system.folder / "user.yaml").write_text(f"/**:\n  ros__parameters:\n{text}\n")
    system.start(node, arguments=["--params-file", str(file)])


def values(system, node, *names):
    response = system.call(
        GetParameters, f"{node}/get_parameters", GetParameters.Request(names=names)
    )
    return [parameter_value_to_python(value) for value in response.values]


def test_a_parameter_file_overrides_keys_however_its_numbers_and_lists_are_spelt(system):
    text = """\
    pace: 1
    time_step: 2
    sensors:
      count: 3.0
      noise_variance: 1e-3
      keep_out: []
      start: "[[0, 0.5], [1, 1], [-1, 1]]"
    actor.goal: [1, 0]
    stop.cost_variance: "null"
    name: "1e3"
    """
    start_with_file(system, "coordinator", text)
    names = "pace time_step sensors.count sensors.noise_variance actor.goal name sensors.start"

    given = values(system, "coordinator", *names.split(), "stop.cost_variance")

    assert given[:4] == [1.0, 2.0, 3, 0.001]
    assert (list(given[4]), given[5]) == ([1.0, 0.0], "1e3")
    assert yaml.safe_load(given[6]) == [[0, 0.5], [1, 1], [-1, 1]]
    assert given[7] is None


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("    sensors.cuont: 3", "the nearest is sensors.count"),
        ("    sensors.count: 0", "sensors.count must be a whole number from 1"),
        ("    pace: -1.0", "pace must be a number from 0"),
        ("    actor.goal: [1, 0.5]", "in quotes"),
        ("    scenario: nowhere.yaml", "nowhere.yaml: no such file"),
    ],
)
def test_a_bad_parameter_ends_the_node_with_its_name(system, text, complaint):
    start_with_file(system, "coordinator", text)
    assert system.exit_status("coordinator") == 2
    assert complaint in system.log("coordinator")


def test_every_key_is_a_described_parameter_and_only_the_pace_may_change(system):
    system.start("coordinator", arguments=["--params-file", str(shared_file("parameters.yaml"))])
    names = system.call(ListParameters, "coordinator/list_parameters").result.names
    ours = [name for name in names if name in SETTINGS or name in dict(SCENARIO.leaves())]
    request = DescribeParameters.Request(names=ours)

    described = system.call(DescribeParameters, "coordinator/describe_parameters", request)

    by_name = {each.name: each for each in described.descriptors}
    assert set(by_name) >= {*dict(SCENARIO.leaves()), "pace", "autostart", "service_timeout"}
    assert all(each.description and each.additional_constraints for each in by_name.values())
    assert by_name["sensors.count"].integer_range[0].from_value == 1
    assert by_name["stop.confidence"].floating_point_range[0].to_value == 0.999
    changes = [("pace", 2), ("pace", -1), ("pace", "fast"), ("sensors.count", 3)]
    request = SetParameters.Request(
        parameters=[Parameter(name, value=value).to_parameter_msg() for name, value in changes]
    )
    results = system.call(SetParameters, "coordinator/set_parameters", request).results
    assert [each.successful for each in results] == [True, False, False, False]
