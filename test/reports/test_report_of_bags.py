"""Reports of bags whose messages rclpy serialised."""

import pytest

from cscp_ros.cli.main import main
from cscp_ros.formats.bag.writer import BagWriter
from support import sample_results as samples

serialize = pytest.importorskip("rclpy.serialization").serialize_message
msg = pytest.importorskip("cscp_ros.msg")
encoding = pytest.importorskip("cscp_ros.nodes.encoding")


@pytest.fixture
def bag(tmp_path):
    """A whole mission under /first, then one under /second whose recording stops short."""
    writer = BagWriter(tmp_path / "bag")
    header = msg.Round().header
    for mission, space, result in ((1, "first", samples.paper()), (2, "second", samples.moving())):
        rounds = result.history if mission == 1 else result.history[:3]
        state = msg.MissionStatus.CONVERGED if mission == 1 else msg.MissionStatus.RUNNING
        topics = {
            "mission": [encoding.mission_info(result.scenario, result.obstacles, header, mission)],
            "rounds": [encoding.round_record(each, header, mission) for each in rounds],
            "status": [msg.MissionStatus(mission=mission, state=state, round=rounds[-1].index)],
        }
        for name, messages in topics.items():
            writer.add_topic(
                f"/{space}/{name}", f"cscp_ros/msg/{type(messages[0]).__name__}", 1, True
            )
            for message in messages:
                writer.write(f"/{space}/{name}", mission, serialize(message))
    writer.close()
    return tmp_path / "bag"


def page_of(bag, *flags):
    assert main(["report", str(bag), "--output", str(bag / "report.html"), *flags]) == 0
    return (bag / "report.html").read_text()


def test_the_last_mission_is_reported_as_far_as_it_was_recorded(bag):
    page = page_of(bag)
    assert "<h1>warehouse</h1>" in page
    assert "mission 2 of 2" in page
    assert "mission failed" not in page
    assert "partly recorded</span> the recording ends after round 2" in page
    assert (
        "The recording stops short after 2 rounds and 6 readings: the rest of the route costs"
        in page
    )


def test_an_earlier_mission_can_be_picked(bag):
    assert f"converged after {samples.paper().rounds} rounds" in page_of(bag, "--mission", "1")


def test_a_report_never_overwrites_the_bag(bag, capsys):
    assert main(["report", str(bag), "--output", str(bag / "metadata.yaml")]) == 2
    assert "overwrite" in capsys.readouterr().err
