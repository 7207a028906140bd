"""Helpers that several suites share."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# The one excuse that CI accepts for a test that skips.
NOT_IN_WHEELS = "is not among the ROS 2 wheels; source a ROS 2 install to run this"


def shared(relative):
    """A file of the reference material beside the checkout; the test skips without it."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent")
    return path
