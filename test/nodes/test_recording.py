"""Bags that real nodes filled."""

import json
import os
import signal
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from ament_index_python import get_package_share_directory
from rclpy.serialization import deserialize_message

import cscp_ros
from cscp_ros import msg, srv
from cscp_ros.formats import decoding
from cscp_ros.loading import load_missions
from cscp_ros.nodes import topics
from support.command import launch_cscp, result_of
from support.ros import FIVE, assert_same_rounds

# rosdep has neither, so a plain colcon workspace may lack them.
mcap_reader = pytest.importorskip("mcap.reader")
highlevel = pytest.importorskip("rosbags.highlevel")


def messages_in(bag, topic):
    with next(bag.glob("*.mcap")).open("rb") as file:
        found = mcap_reader.make_reader(file).iter_messages([f"/cscp/{topic.name}"])
        return [deserialize_message(message.data, topic.type) for _, _, message in found]


def test_a_bag_holds_the_whole_mission_for_any_reader_and_is_never_overwritten(system):
    bag = system.folder / "bag"
    launch_cscp(system, "run", "run", "warehouse", "--ros", "--json", "--bag", bag)
    assert system.exit_status("run") == 0
    result = result_of(system, "run")

    (mission,) = load_missions(bag)
    assert mission.to_dict() == result

    with highlevel.AnyReader([bag]) as reader:  # It knows our types from the bag alone.
        counts, frames = Counter(), set()
        for connection, _, data in reader.messages():
            message = reader.deserialize(data, connection.msgtype)
            if connection.topic == "/tf_static":
                frames |= {each.header.frame_id for each in message.transforms}
            counts[connection.topic] += 1
        hashes = {each.msgtype: each.digest for each in reader.connections}
    assert counts["/cscp/rounds"] == counts["/cscp/belief"] == result["rounds"] + 1
    assert counts["/cscp/display/estimate"] > 0
    assert frames == {"map"}
    built = Path(get_package_share_directory("cscp_ros"), "msg", "Round.json")
    if built.exists():  # Humble has no type hashes.
        ours = json.loads(built.read_text())["type_hashes"][0]["hash_string"]
        assert hashes["cscp_ros/msg/Round"] == ours

    before = {file: file.read_bytes() for file in bag.iterdir()}
    launch_cscp(system, "again", "run", "paper", "--ros", "--bag", bag)
    assert system.exit_status("again") == 2
    assert "never overwritten" in system.log("again")
    assert {file: file.read_bytes() for file in bag.iterdir()} == before


def test_recorded_measurements_give_a_fresh_estimator_the_recorded_beliefs(system):
    bag = system.folder / "bag"
    launch_cscp(system, "run", "run", "paper", "--ros", "--bag", bag)
    assert system.exit_status("run") == 0
    batches = {each.round: each for each in messages_in(bag, topics.MEASUREMENTS)}
    recorded = messages_in(bag, topics.BELIEF)
    assert len(recorded) > 10

    system.start("estimator")
    belief = msg.Belief()
    for expected in recorded:
        request = srv.Update.Request(belief=belief, measurements=batches[expected.round])
        belief = system.call(srv.Update, "update", request).belief
        assert (belief.mean, belief.covariance) == (expected.mean, expected.covariance)


def test_after_a_kill_the_finished_rounds_can_still_be_reported(system):
    bag = system.folder / "bag"
    command = launch_cscp(system, "run", "run", "paper", "--ros", "--bag", bag, "--pace", "0.5")
    system.wait(lambda: "round   4" in (system.folder / "run.out").read_text())

    os.killpg(command.pid, signal.SIGKILL)
    system.exit_status("run")

    (mission,) = load_missions(bag)
    assert mission.rounds >= 3
    assert mission.message == f"the recording is cut off after round {mission.rounds}"
    expected = cscp_ros.run_mission("paper").history[mission.rounds]
    assert mission.cost_variance == expected.plan.cost_variance
    launch_cscp(system, "report", "report", bag, "--output", "report.html")
    assert system.exit_status("report") == 0
    page = (system.folder / "report.html").read_text()
    assert ("cut off" in page, "mission failed" in page) == (True, False)


def test_the_recorder_node_keeps_several_missions_and_the_player_shows_them_again(system):
    bag = system.folder / "bag"
    system.start(*FIVE, parameters={"wait_for_recorder": True, "stop.max_rounds": 4})
    first = system.send_goal()
    system.start("recorder", parameters={"bag": str(bag)})
    system.finish(first)
    system.run_mission(goal=(1, -1))
    for name, process in system.processes.items():
        process.terminate()
        assert system.exit_status(name) == 0

    missions = load_missions(bag)
    assert [each.path[-1].tolist() for each in missions] == [[1, 1], [1, -1]]
    assert len(messages_in(bag, topics.BELIEF)) == 10

    rounds, layers = system.collect(topics.ROUNDS), system.collect(topics.LAYERS["error"])
    system.start("display")
    system.start("player", parameters={"bag": str(bag), "pace": 0.1})
    system.wait(lambda: "has been played" in system.log("player") and len(rounds) == 10)
    assert_same_rounds(rounds[:5], missions[0])
    assert decoding.route(rounds[-1].plan.route).tolist() == missions[1].path.tolist()
    system.wait(lambda: layers and np.ptp(layers[-1].data) > 0)


def test_a_recorder_that_ends_is_noticed_and_the_mission_goes_on(system):
    system.start(*FIVE, parameters={"wait_for_recorder": True, "pace": 0.5})
    rounds, mission = system.collect(topics.ROUNDS), system.send_goal()
    system.start("recorder", parameters={"bag": str(system.folder / "bag")})
    system.wait(lambda: rounds)

    system.processes["recorder"].terminate()

    system.wait(lambda: "the recorder has gone" in system.log("coordinator"))
    assert system.finish(mission)[1].status.state == msg.MissionStatus.CONVERGED


def test_the_player_names_what_is_wrong_with_a_bag(system):
    (junk := system.folder / "junk.mcap").write_text("not a bag at all")
    system.start("player", parameters={"bag": str(junk)})
    assert system.exit_status("player") == 2
    assert "neither MCAP nor SQLite" in system.log("player")
