"""`cscp view`. A script takes the place of RViz: it keeps its layout, and waits to be closed."""

import os
import sys

import pytest
import yaml

from cscp_ros.cli.main import main
from cscp_ros.nodes import topics
from support.command import launch_cscp

VIEWER = f"""#!{sys.executable}
import os, shutil, sys, time
shutil.copy(sys.argv[2], "part.rviz")
os.rename("part.rviz", "layout.rviz")
while not os.path.exists("closed"):
    time.sleep(0.05)
"""


@pytest.fixture
def viewer(system, monkeypatch):
    (script := system.folder / "rviz2").write_text(VIEWER)
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{system.folder}{os.pathsep}{os.environ['PATH']}")


def test_it_finds_the_mission_fits_the_layout_and_draws_if_nothing_does(system, viewer):
    system.use("warehouse")
    system.namespace = "/site/north"
    system.start("coordinator", parameters={"workspace.frame": "site"})
    drawn = system.collect(topics.Topic("/site/north/display/world", topics.WORLD_MARKERS.type))

    launch_cscp(system, "view", "view", "--timeout", "120")

    system.wait(lambda: drawn and (system.folder / "layout.rviz").exists())
    manager = yaml.safe_load((system.folder / "layout.rviz").read_text())["Visualization Manager"]
    assert manager["Global Options"]["Fixed Frame"] == "site"
    assert manager["Views"]["Current"]["X"] == 12
    assert manager["Displays"][0]["Topic"]["Value"] == "/site/north/display/layers"
    (system.folder / "closed").touch()
    assert system.exit_status("view") == 0
    system.wait(lambda: not system.probe.count_publishers("/site/north/display/world"))


def test_with_no_mission_it_says_what_to_check(system, viewer):
    launch_cscp(system, "view", "view", "--timeout", "0.5")
    assert system.exit_status("view") == 1
    assert "ROS_DOMAIN_ID" in system.log("view")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "rviz2 is not installed"),
        (["--namespace", "a b"], "--namespace"),
        (["--timeout", "nan"], "--timeout"),
    ],
)
def test_bad_input_is_refused_at_once(flags, cause, monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    assert main(["view", *flags]) == 2
    assert cause in capsys.readouterr().err
