import os

import pytest
from hypothesis import HealthCheck, settings

from cscp_ros.threads import default_to_one_blas_thread
from support import NOT_IN_WHEELS, ROOT
from support.plugin import plugin, plugin_site  # noqa: F401

default_to_one_blas_thread()
os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Suites that start nodes, browsers or compilers, or fly many missions. All others are quick.
SLOW = (
    "nodes/",
    "studies/",
    "core/test_papers_claims",
    "core/test_regret_placement",
    "core/test_stopping",
    "fitting/test_fit",
    "fitting/test_survey_maps",
    "reports/test_plot",
    "reports/test_report_page",
    "test_packaging",
)


def pytest_itemcollected(item):
    if not item.path.resolve().relative_to(ROOT / "test").as_posix().startswith(SLOW):
        item.add_marker(pytest.mark.quick)


def _forbid_skip(report):
    """CI installs all that the tests need, but for what no registry carries."""
    excused = any(excuse in str(report.longrepr) for excuse in (NOT_IN_WHEELS, "../shared"))
    if report.skipped and os.environ.get("CSCP_FORBID_SKIPS") and not excused:
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    _forbid_skip((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    _forbid_skip((yield).get_result())
