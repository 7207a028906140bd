import itertools
import os
from importlib.util import find_spec

import pytest

# After a plain pip install there is no ROS to test. In CI that must be an error.
if not find_spec("rclpy") and not os.environ.get("CSCP_FORBID_SKIPS"):
    collect_ignore_glob = ["test_*.py"]

_domains = itertools.count(os.getpid())


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.ros)


@pytest.fixture
def own_domain(monkeypatch, tmp_path):
    """A ROS domain for this test alone, on loopback."""
    monkeypatch.setenv("ROS_DOMAIN_ID", str(1 + next(_domains) % 100))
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
