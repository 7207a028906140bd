"""Readings in a rosbag are placed where their vehicle was."""

import numpy as np
import pytest
import zstandard
from mcap.writer import Writer as McapWriter
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore

from cscp_ros.core.errors import InputError
from cscp_ros.formats.bag import raw
from support.logs import read

STORE = get_typestore(Stores.ROS2_JAZZY)
BEGINNING = 1_700_000_000


def message(name, *fields):
    return STORE.types[name.replace("/", "/msg/")](*fields)


def header(time):
    stamp = message("builtin_interfaces/Time", BEGINNING + int(time), round(time % 1 * 1e9))
    return message("std_msgs/Header", stamp, "map")


def pose(time, x, y):
    point = message("geometry_msgs/Point", x, y, 0)
    turn = message("geometry_msgs/Quaternion", 0, 0, 0, 1)
    return message(
        "geometry_msgs/PoseStamped", header(time), message("geometry_msgs/Pose", point, turn)
    )


def bag(path, entries):
    with Writer(path, version=8) as writer:
        connections = {}
        for topic, time, each in sorted(entries, key=lambda entry: entry[1]):
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, each.__msgtype__, typestore=STORE)
            data = STORE.serialize_cdr(each, each.__msgtype__)
            writer.write(connections[topic], BEGINNING * 10**9 + round(time * 1e9), data)
    return path


def drive(name, y):
    poses = [(f"{name}/pose", time, pose(time, 2.0 * time, y)) for time in range(5)]
    return poses + [(f"{name}/gas", t, message("std_msgs/Float64", y + t)) for t in (0.5, 3.25, 30)]


def test_a_reading_lies_between_poses_and_one_far_from_any_is_counted(tmp_path):
    log = read(bag(tmp_path / "bag", drive("/a", 7)))
    np.testing.assert_allclose(log.positions, [[1, 7], [6.5, 7]])
    assert (log.times - BEGINNING).tolist() == [0.5, 3.25]
    assert log.values.tolist() == [7.5, 10.25]
    assert log.notes == ("bag: left out 1 with no position",)


def test_several_vehicles_need_their_topics_in_pairs(tmp_path):
    path = bag(tmp_path / "bag", drive("/a", 7) + drive("/b", 9))
    with pytest.raises(InputError, match=r"--pose-topic .*/a/pose, /b/pose"):
        read(path)
    log = read(path, pose_topic=["/a/pose", "b/pose"], reading_topic=["/a/gas", "b/gas"])
    assert (log.values - log.positions[:, 1]).tolist() == [0.5, 0.5, 3.25, 3.25]


def test_stamps_count_for_more_than_the_time_of_recording(tmp_path):
    late = ("/heat", 3.9, message("sensor_msgs/Temperature", header(1.5), 21.0, 0.25))
    path = bag(tmp_path / "bag", [*drive("/a", 7)[:5], late])
    assert read(path).positions.tolist() == [[3, 7]]
    assert read(path, value="variance").values.tolist() == [0.25]
    with pytest.raises(InputError, match=r"no field data.*--value"):
        read(path, value="data")


def test_gps_fixes_give_degrees(tmp_path):
    status = message("sensor_msgs/NavSatStatus", 0, 1)
    fixes = [
        (
            "/fix",
            t,
            message("sensor_msgs/NavSatFix", header(t), status, 48 + t, 9, 0, np.zeros(9), 0),
        )
        for t in (0, 1)
    ]
    log = read(bag(tmp_path / "bag", [*fixes, ("/gas", 0.5, message("std_msgs/Float32", 3))]))
    assert log.geographic and log.positions.tolist() == [[9, 48.5]]


def test_a_killed_recording_gives_its_readings_up_to_the_cut(tmp_path):
    with (tmp_path / "whole.mcap").open("wb") as file:
        writer = McapWriter(file, chunk_size=500)
        writer.start()
        channels = {}
        for time in range(50):
            for each in (pose(time, time, 0), message("std_msgs/Float64", time)):
                name = each.__msgtype__
                if name not in channels:
                    schema = writer.register_schema(name, "ros2msg", b"")
                    channels[name] = writer.register_channel(f"/t{len(channels)}", "cdr", schema)
                data = bytes(STORE.serialize_cdr(each, name))
                writer.add_message(channels[name], time * 10**9, data, 0)
        writer.finish()
    whole = (tmp_path / "whole.mcap").read_bytes()
    (tmp_path / "cut.mcap").write_bytes(whole[: len(whole) // 2])
    log = read(tmp_path / "cut.mcap")
    assert 15 < len(log.values) < 50 and "cut off" in log.notes[0]
    assert log.values.tolist() == log.positions[:, 0].tolist() == [*range(len(log.values))]


def test_a_small_bag_that_unpacks_hugely_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(raw, "MOST_IN_A_RECORD", 2**20)
    (tmp_path / "bomb.mcap.zstd").write_bytes(zstandard.compress(bytes(2**24)) * 4)
    with pytest.raises(InputError, match="passes the limit"):
        read(tmp_path / "bomb.mcap.zstd")
