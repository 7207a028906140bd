import json
import re

import numpy as np
import pytest
from PIL import Image

from cscp_ros.formats.scenario_file import shipped_names
from cscp_ros.views.palette import FENCE, ROUTE, TRACK, WALL, rgb
from support import ROOT
from support.terminal import cscp, settings


def words(outcome):
    return " ".join(outcome.out.split())


def drone(name, **more):
    topics = {topic: f"/{name}/{topic}" for topic in ("pose", "setpoint", "reading")}
    return {"name": name, **topics, **more}


@pytest.mark.parametrize("name", sorted(set(shipped_names()) - {"large"}))
def test_every_shipped_scenario_is_told_in_plain_words(capsys, name):
    outcome = cscp(capsys, "check", name)
    headings = re.findall(r"^\w+", outcome.out, re.MULTILINE)
    assert headings[:6] == ["site", "actor", "sensors", "airspace", "hazard", "end"]
    assert outcome.status == 0 and not re.search(r"None|\de[+-]\d", outcome.out)


def test_it_tells_the_scenarios_own_figures(capsys):
    changes = settings("actor.start=[0, 0]", "actor.goal=[30, 40]", "stop.regret=0.02")
    told = words(cscp(capsys, "check", "plume", *changes, *settings("sensors.endurance=90")))
    for part in ("320 m by 320 m", "50 m away", "3 simulated sensors", "home within 90 s"):
        assert part in told
    assert "95% sure that no route is over 2% better; or else after 10 min" in told
    assert "warning" not in told


@pytest.mark.parametrize(
    "change, warning",
    [
        ("stop.regret=null", "it cannot converge"),
        ("actor.follow_path=/follow_path", "its route comes from simulated readings"),
        (f"sensors.vehicles={json.dumps([drone('a'), drone('b')])}", "a and b have one home"),
        (f"sensors.vehicles={json.dumps([drone('a')])}", "with no sensors.fence"),
        (
            f"sensors.vehicles={json.dumps([drone('a', origin=[-9, 5])])}",
            "the home of a, (-9, 5), is outside the airspace",
        ),
    ],
)
def test_it_warns_of_what_was_probably_not_meant(capsys, change, warning):
    assert warning in words(cscp(capsys, "check", "plume", "--set", change))


@pytest.mark.parametrize("name, has_walls", [("fleet_demo", True), ("fleet_survey", False)])
def test_the_picture_shows_what_the_site_has(capsys, tmp_path, name, has_walls):
    assert cscp(capsys, "check", name, "--plot", tmp_path / "site.png").status == 0
    pixels = np.asarray(Image.open(tmp_path / "site.png").convert("RGB"))

    def area(colour):
        return (pixels == np.round(255 * rgb(colour))).all(axis=-1).sum()

    assert area(ROUTE) > 200 and area(FENCE) > 20
    # Only fleet_demo says where its drones' homes are.
    assert (area(WALL) > 10_000, area(TRACK) > 100) == (has_walls, has_walls)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["plume", "--plot", "site.gif"], "must end in .png"),
        (["plume", "--timeout", "3"], "--timeout needs --ros"),
        (["plume", "--ros", "--timeout", "nan"], "positive number"),
        (["warehouse", "--set", "actor.goal=[0, 0]"], "actor.goal"),
    ],
)
def test_bad_input(capsys, arguments, cause):
    outcome = cscp(capsys, "check", *arguments)
    assert outcome.status == 2 and cause in outcome.err and not outcome.out


def test_troubleshooting_quotes_messages_that_exist():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "cscp_ros").rglob("*.py"))
    source = re.sub(r'"\n\s*f?"', "", source)  # Messages go on over lines.
    page = (ROOT / "docs" / "troubleshooting.md").read_text("utf-8")
    quoted = re.findall(r"^\| `([^`]+)`(?:,| \|)", page, re.MULTILINE)
    assert len(quoted) > 20 and [each for each in quoted if each not in source] == []
