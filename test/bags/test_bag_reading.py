"""Bags as other recorders write them, made from the sample with the rosbags library."""

import shutil
import sqlite3
from contextlib import closing

import pytest
import zstandard
from mcap.writer import Writer as McapWriter
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from cscp_ros import InputError, load_result
from cscp_ros.formats.bag.storage import topics_of
from cscp_ros.loading import load_missions
from support import ROOT

SAMPLE = ROOT / "test/samples/format_1"
EXPECTED = load_result(SAMPLE / "result.json")
STANDARD = get_typestore(Stores.ROS2_JAZZY)


def rewritten(path, storage=StoragePlugin.SQLITE3, compression=None, keep=lambda topic: True):
    """The sample under another namespace, with a stranger's topic mixed in."""
    writer = Writer(path, version=9, storage_plugin=storage)
    if compression:
        writer.set_compression(compression, CompressionFormat.ZSTD)
    with Reader(SAMPLE / "bag") as reader, writer:
        chatter = writer.add_connection("/chatter", "std_msgs/msg/String", typestore=STANDARD)
        hello = STANDARD.serialize_cdr(STANDARD.types[chatter.msgtype]("hello"), chatter.msgtype)
        copies = {
            each.id: writer.add_connection(
                f"/site/b{each.topic}", each.msgtype, msgdef=each.msgdef.data, rihs01=each.digest
            )
            for each in reader.connections
            if keep(each.topic)
        }
        for connection, time_ns, data in reader.messages():
            writer.write(chatter, time_ns, hello)
            if connection.id in copies:
                writer.write(copies[connection.id], time_ns, data)
    return path


def assert_is_the_sample(path):
    (mission,) = load_missions(path)
    assert mission.to_dict()["history"] == load_missions(SAMPLE / "bag")[0].to_dict()["history"]
    assert (mission.status, mission.regret_bound) == (EXPECTED.status, EXPECTED.regret_bound)


@pytest.mark.parametrize("storage", [StoragePlugin.SQLITE3, StoragePlugin.MCAP])
@pytest.mark.parametrize("compression", [None, CompressionMode.FILE, CompressionMode.MESSAGE])
def test_any_storage_compression_and_namespace_gives_the_same_mission(
    tmp_path, storage, compression
):
    bag = rewritten(tmp_path / "bag", storage, compression)
    assert_is_the_sample(bag)
    assert topics_of(bag)["/chatter"] == "std_msgs/msg/String"


def test_a_bag_from_humble_which_holds_no_definitions_opens_by_any_of_its_names(tmp_path):
    bag = rewritten(tmp_path / "bag").rename(tmp_path / "a bag?#")
    (file,) = bag.glob("*.db3")
    with closing(sqlite3.connect(file)) as database:
        database.execute("DROP TABLE message_definitions")
    for name in (bag, file, bag / "metadata.yaml"):
        assert_is_the_sample(name)


def test_a_bag_split_over_files_is_read_as_one(tmp_path):
    (tmp_path / "bag").mkdir()
    for index, keep in enumerate((lambda t: "rounds" not in t, lambda t: "rounds" in t)):
        part = rewritten(tmp_path / f"part{index}", StoragePlugin.MCAP, keep=keep)
        shutil.move(next(part.glob("*.mcap")), tmp_path / "bag" / f"bag_{index}.mcap")
    assert_is_the_sample(tmp_path / "bag")


def test_a_bag_cut_anywhere_gives_its_finished_rounds_or_says_that_it_is_cut(tmp_path):
    whole = next((SAMPLE / "bag").glob("*.mcap")).read_bytes()
    rounds = set()
    for length in range(9, len(whole), len(whole) // 60):
        (file := tmp_path / "cut.mcap").write_bytes(whole[:length])
        try:
            (mission,) = load_missions(file)
        except InputError as error:
            assert "cut off" in str(error)
            continue
        rounds.add(mission.rounds)
        assert mission.cost_variance == EXPECTED.history[mission.rounds].plan.cost_variance
        assert "cut off after round" in mission.message or mission.rounds == EXPECTED.rounds
    assert len(rounds) > 1


def empty_mcap(path):
    with path.open("wb") as file:
        writer = McapWriter(file)
        writer.start()
        writer.finish()


def cut_sqlite(path):
    whole = next(rewritten(path.with_suffix("")).glob("*.db3")).read_bytes()
    path.write_bytes(whole[: len(whole) // 2])


def other_database(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE birds (name)")


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("absent.mcap", lambda path: None, "no such bag"),
        ("folder", lambda path: path.mkdir(), "no .mcap or .db3 file"),
        ("zero.mcap", lambda path: path.touch(), "empty"),
        ("empty.mcap", empty_mcap, "empty"),
        ("text.mcap", lambda path: path.write_text("hello"), "neither MCAP nor SQLite"),
        ("old.bag", lambda path: path.write_text("#ROSBAG V2.0\n"), "ROS 1"),
        ("packed.zstd", lambda path: path.write_bytes(zstandard.compress(b"hi")), "neither"),
        ("cut.db3", cut_sqlite, "cut off"),
        ("birds.db3", other_database, "not a bag"),
        ("foreign", lambda path: rewritten(path, keep=lambda _: False), "topics are /chatter"),
        ("late", lambda path: rewritten(path, keep=lambda t: t != "/cscp/mission"), "the start"),
    ],
)
def test_a_bag_that_holds_no_mission_gets_a_message_that_names_the_cause(
    tmp_path, name, make, cause
):
    make(tmp_path / name)
    with pytest.raises(InputError, match=cause) as refusal:
        load_missions(tmp_path / name)
    assert name in str(refusal.value)
