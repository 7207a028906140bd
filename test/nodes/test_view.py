"""`cscp view`. A script takes the place of RViz: it keeps its layout, and waits to be closed."""

import os
import sys

import pytest
import yaml
from std_msgs.msg import Header

from cscp_ros import load_scenario
from cscp_ros.cli.main import main
from cscp_ros.nodes import encoding, topics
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


def layout_of_a_viewer(system):
    launch_cscp(system, "view", "view", "--timeout", "120")
    system.wait((system.folder / "layout.rviz").exists)
    return yaml.safe_load((system.folder / "layout.rviz").read_text())["Visualization Manager"]


def test_it_finds_the_mission_fits_the_layout_and_draws_if_nothing_does(system, viewer):
    system.use("warehouse")
    system.namespace = "/site/north"
    system.start("coordinator", parameters={"workspace.frame": "site"})
    # As in a bag of the first release.
    system.publisher(topics.Topic("/site/north/display/mission", topics.MISSION_MARKERS.type))

    manager = layout_of_a_viewer(system)

    assert manager["Global Options"]["Fixed Frame"] == "site"
    assert manager["Views"]["Current"]["X"] == 12
    shown = [each["Topic"]["Value"] for each in manager["Displays"] if "Topic" in each]
    tools = [each["Topic"]["Value"] for each in manager["Tools"] if "Topic" in each]
    assert all(name.startswith("/site/north/view_") for name in [*shown, *tools])
    drawn = [system.collect(topics.Topic(name, topics.WORLD_MARKERS.type)) for name in set(shown)]
    system.wait(lambda: all(drawn) and all(map(system.probe.count_subscribers, tools)))
    (system.folder / "closed").touch()
    assert system.exit_status("view") == 0
    system.wait(lambda: not system.probe.count_publishers(shown[0]))


def test_a_missions_own_display_is_shown(system, viewer):
    system.publisher(topics.LAYER_MARKERS)
    info = encoding.mission_info(load_scenario("paper"), None, Header(), 1)
    system.publisher(topics.MISSION).publish(info)

    assert layout_of_a_viewer(system)["Displays"][0]["Topic"]["Value"] == "/cscp/display/layers"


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
