"""What the commands and launch files tell Fast DDS."""

import json
import os

import psutil
import pytest

import cscp_ros
from cscp_ros.nodes.bringup import transport
from support.command import children_named, launch_cscp, result_of
from support.vehicles import FakeVehicle, scenario, vehicle_keys


def uses_shared_memory(process):
    return any(each.path.startswith("/dev/shm/fast") for each in process.memory_maps())


def test_large_beliefs_get_more_shared_memory(system):
    keys = {"workspace.points": [21, 21], "stop": {"max_rounds": 3, "report_regret": False}}
    flags = [part for key in keys for part in ("--set", f"{key}={json.dumps(keys[key])}")]
    launch_cscp(system, "run", "run", "large", "--ros", "--json", *flags)
    assert system.exit_status("run") == 1
    assert result_of(system, "run") == cscp_ros.run_mission("large", keys).to_dict()
    assert "XML" not in system.log("run")
    assert transport.for_beliefs(cscp_ros.load_scenario("large"), system.folder)
    assert not transport.for_beliefs(cscp_ros.load_scenario("paper"), system.folder)


@pytest.mark.parametrize("release", ["named", "unknown"])
def test_a_bridge_streams_with_neither_shared_memory_nor_multicast(system, monkeypatch, release):
    if release == "unknown":
        monkeypatch.delenv("ROS_DISTRO")
    keys = vehicle_keys("ant")
    file, vehicle = system.use(scenario([keys], {"max_rounds": 10_000})), FakeVehicle(system, keys)
    command = launch_cscp(system, "run", "run", file, "--ros", "--json")
    system.wait(lambda: vehicle.setpoints and "round   2" in system.log("run"))

    (bridge,) = children_named(command, "ant_bridge")
    ports = {socket.laddr.port for socket in bridge.net_connections("udp")}
    multicast_port = 7400 + 250 * int(os.environ["ROS_DOMAIN_ID"])
    assert ports and multicast_port not in ports
    assert uses_shared_memory(psutil.Process(command.pid))
    assert not uses_shared_memory(bridge)


def test_a_bridge_keeps_the_discovery_range_that_reaches_other_hosts(own_domain, monkeypatch):
    monkeypatch.setenv("ROS_STATIC_PEERS", "192.0.2.1")
    assert transport.RANGE not in transport.for_setpoints()
    monkeypatch.delenv("ROS_STATIC_PEERS")
    monkeypatch.setenv(transport.RANGE, "SUBNET")
    assert transport.for_setpoints() == {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}


def test_a_users_own_profile_prevails(monkeypatch, tmp_path):
    monkeypatch.setenv(transport.NEW_VARIABLE, "mine.xml")
    assert not transport.for_beliefs(cscp_ros.load_scenario("large"), tmp_path)
    assert not transport.for_setpoints()
