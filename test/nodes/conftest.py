import itertools
import os
import socket
from importlib.util import find_spec

import pytest

# After a plain pip install there is no ROS to test. In CI that must be an error.
if not find_spec("rclpy") and not os.environ.get("CSCP_FORBID_SKIPS"):
    collect_ignore_glob = ["test_*.py"]

_domains = itertools.count(os.getpid())


def claim_domain(claim):
    """One that no other test on this host holds, for as long as the socket ``claim`` is open."""
    for domain in (1 + each % 100 for each in itertools.islice(_domains, 100)):
        try:
            claim.bind(f"\0cscp_ros_test_domain_{domain}")
        except OSError:
            continue
        return domain
    raise RuntimeError("all ROS domains are taken by other tests")


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.ros)


@pytest.fixture
def own_domain(request, monkeypatch, tmp_path):
    """A ROS domain for this test alone, on loopback."""
    claim = socket.socket(socket.AF_UNIX)
    request.addfinalizer(claim.close)
    monkeypatch.setenv("ROS_DOMAIN_ID", str(claim_domain(claim)))
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "log"))
    monkeypatch.setenv("ROS_HOME", str(tmp_path / "ros"))
    monkeypatch.delenv("ROS_STATIC_PEERS", raising=False)
    if os.environ.get("ROS_DISTRO") == "humble":
        monkeypatch.setenv("ROS_LOCALHOST_ONLY", "1")


@pytest.fixture
def system(own_domain, tmp_path):
    from support.ros import System

    system = System(tmp_path)
    yield system
    system.close()
    for name in system.processes:
        assert "Traceback" not in system.log(name)
