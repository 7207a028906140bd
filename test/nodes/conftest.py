import itertools
import os
from importlib.util import find_spec

import pytest

from support import NOT_IN_WHEELS

# After a plain pip install there is no ROS to test. In CI that must be an error.
if not find_spec("rclpy") and not os.environ.get("CI"):
    collect_ignore_glob = ["test_*.py"]

_domains = itertools.count(os.getpid())


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.ros)


def _forbid_skip(report):
    """On the wheels, CI has all that these tests need but for what no registry carries."""
    on_wheels = "CSCP_ROS_ENVIRONMENT" in os.environ
    excused = any(excuse in str(report.longrepr) for excuse in (NOT_IN_WHEELS, "../shared"))
    if report.skipped and os.environ.get("CI") and on_wheels and not excused:
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    _forbid_skip((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    _forbid_skip((yield).get_result())


@pytest.fixture
def own_domain(monkeypatch, tmp_path):
    """A ROS domain for this test alone, on loopback."""
    monkeypatch.setenv("ROS_DOMAIN_ID", str(1 + next(_domains) % 100))
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "log"))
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
