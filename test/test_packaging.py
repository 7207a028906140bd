"""What `pip install` gives on a machine with no ROS."""

import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import version
from importlib.util import find_spec

import pytest

from support import ROOT

SOURCES = ["cscp_ros", "src", "msg", "pyproject.toml", "setup.py", "README.md", "LICENSE"]
DEPENDENCIES = ["numpy", "scipy", "shapely", "yaml", "PIL", "threadpoolctl"]
# Everything is hidden but the standard library, the declared dependencies and the installed wheel.
HIDE_THE_REST = f"""
import runpy, sys
from importlib.machinery import PathFinder

class Declared(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        if name in {DEPENDENCIES}:
            path = {[each for each in sys.path if each]}
        return super().find_spec(name, path, target)

sys.meta_path.append(Declared)
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
"""


def pip(*arguments, **environment):
    offline = ["--no-deps", "--no-index", "--quiet", "--disable-pip-version-check"]
    command = [sys.executable, "-m", "pip", *arguments, *offline]
    subprocess.run(command, env={**os.environ, **environment}, check=True, timeout=300)


def install(folder, **environment):
    needed = 64 if find_spec("wheel") else 71
    if not all(map(find_spec, ("pip", "setuptools"))) or int(version("setuptools")[:2]) < needed:
        pytest.skip(f"building a wheel offline needs pip and setuptools {needed}")
    source = folder / "source"
    source.mkdir()
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, source / name, ignore=shutil.ignore_patterns("*.pyc", "*.so")
            )
        else:
            shutil.copy(ROOT / name, source)
    pip("wheel", source, "--no-build-isolation", "--wheel-dir", folder, **environment)
    pip("install", *folder.glob("*.whl"), "--no-compile", "--target", folder / "site")
    return folder / "site"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    return install(tmp_path_factory.mktemp("packaging"))


def cscp(site, *arguments):
    command = [sys.executable, "-S", "-c", HIDE_THE_REST, site / "bin" / "cscp", *arguments]
    environment = {**os.environ, "PYTHONPATH": str(site)}
    return subprocess.run(
        command, cwd=site.parent, env=environment, capture_output=True, text=True, timeout=300
    )


def test_the_wheel_holds_every_file_of_the_package(installed):
    ours = {path.relative_to(ROOT) for path in (ROOT / "cscp_ros").rglob("*.*")}
    assert [
        p for p in ours if p.suffix not in (".pyc", ".so") and not (installed / p).exists()
    ] == []


@pytest.mark.parametrize("name", ["paper", "warehouse"])
def test_a_shipped_scenario_runs_with_only_the_declared_dependencies(installed, name):
    finished = cscp(installed, "run", name, "--json", "--set", "stop.report_regret=false")
    assert finished.returncode == 0, finished.stderr
    assert json.loads(finished.stdout)["status"] == "converged"


@pytest.mark.parametrize(
    ("flags", "needed"), [(["--ros"], "rclpy"), (["--plot", "mission.png"], "[analysis]")]
)
def test_what_is_not_installed_is_named(installed, flags, needed):
    finished = cscp(installed, "run", "paper", *flags)
    assert finished.returncode == 2
    assert needed in finished.stderr
    assert "Traceback" not in finished.stderr


def test_with_no_compiler_a_free_mission_is_the_same(installed, tmp_path):
    plain = install(tmp_path, CC="/bin/false", CXX="/bin/false")
    assert list(installed.glob("cscp_ros/_free_routes*.so"))
    assert not list(plain.rglob("*.so"))
    flags = ["--set", "format=2", "--set", "stop={max_rounds: 2, regret_draws: 1}"]
    flags += ["--set", "placement.criterion=crmi", "--json"]
    compiled, portable = (
        json.loads(cscp(site, "run", "informed_prior", *flags).stdout)
        for site in (installed, plain)
    )
    for key in ("expected_cost", "regret_bound", "optimal_cost"):
        assert portable[key] == pytest.approx(compiled[key], rel=1e-3)
