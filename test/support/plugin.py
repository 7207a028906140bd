"""A second package, really built and installed, that offers a placement criterion."""

import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT


@pytest.fixture(scope="session")
def plugin_site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    source = shutil.copytree(ROOT / "examples/my_criteria", folder / "source")
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"]
    command = [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", folder / "site"]
    subprocess.run([*command, source], check=True, timeout=300)
    return folder / "site"


@pytest.fixture
def plugin(plugin_site, monkeypatch):
    """The criterion's name. It is there for this process and for those that it starts."""
    monkeypatch.syspath_prepend(plugin_site)
    monkeypatch.setenv("PYTHONPATH", str(plugin_site), prepend=os.pathsep)
    return "stretches"
