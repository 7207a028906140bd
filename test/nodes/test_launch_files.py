"""The launch files, under the real `ros2 launch`."""

import json
import os
import shutil
import signal
from importlib.util import find_spec

import psutil
import pytest

from cscp_ros.loading import load_missions, load_scenario
from cscp_ros.msg import MissionStatus
from cscp_ros.nodes import topics
from support import NOT_IN_WHEELS, ROOT
from support.promises import assert_promised
from support.vehicles import FakeVehicle, scenario, vehicle_keys

if not (find_spec("ros2launch") and shutil.which("ros2")):
    pytest.skip(f"ros2launch {NOT_IN_WHEELS}", allow_module_level=True)

needs_bag_libraries = pytest.mark.skipif(not find_spec("rosbags"), reason="rosbags is absent")


def launch(system, file, **arguments):
    pairs = [f"{name}:={value}" for name, value in arguments.items()]
    command = ["ros2", "launch", "cscp_ros", f"{file}.launch.py", *pairs]
    # A shell's background job ignores Ctrl-C, and a launch would inherit that.
    return system.spawn(file, ["env", "--default-signal=INT", *command], cwd=system.folder)


def press_ctrl_c(system, file):
    children = psutil.Process(system.processes[file].pid).children(recursive=True)
    os.killpg(system.processes[file].pid, signal.SIGINT)
    assert system.exit_status(file) == 0
    assert not [child for child in children if child.is_running()]
    assert "process has died" not in system.log(file)


def test_the_arguments_that_were_released():
    from launch.launch_description_sources import get_launch_description_from_python_launch_file

    found = [
        f"{file.name} {argument.name}"
        for file in (ROOT / "launch").glob("*.launch.py")
        for argument in get_launch_description_from_python_launch_file(
            str(file)
        ).get_launch_arguments()
    ]
    assert_promised("launch", found)


def test_the_simulation_starts_by_itself_and_takes_a_parameter_file(system):
    (file := system.folder / "mine.yaml").write_text(
        "/**: {ros__parameters: {sensors: {count: 3}}}"
    )
    launch(system, "simulation", params_file=file, namespace="site/north")
    rounds = system.collect(topics.Topic("/site/north/rounds", topics.ROUNDS.type))

    system.wait(lambda: rounds and "converged after" in system.log("simulation"))

    assert len(rounds[-1].measurements) == 3
    press_ctrl_c(system, "simulation")


def test_a_parameter_file_beats_an_arguments_default_but_not_a_given_argument(system):
    (file := system.folder / "mine.yaml").write_text(
        "/**: {ros__parameters: {scenario: nonuniform, autostart: false, pace: 0.01}}"
    )
    launch(system, "simulation", params_file=file, autostart=True)
    missions = system.collect(topics.MISSION)

    system.wait(lambda: missions)

    assert json.loads(missions[0].scenario) == load_scenario("nonuniform").to_dict()
    press_ctrl_c(system, "simulation")


def test_a_bad_scenario_is_reported_once_and_nothing_starts(system):
    launch(system, "simulation", scenario="nowhere.yaml")
    assert system.exit_status("simulation") != 0
    assert "nowhere.yaml: no such file" in system.log("simulation")
    assert "process started" not in system.log("simulation")


@needs_bag_libraries
@pytest.mark.parametrize("name", ["paper", "plume"])
def test_a_recording_holds_every_round_and_can_be_replayed(system, name):
    launch(system, "simulation", scenario=name, record=True, bag="bag")
    system.wait(lambda: "converged after" in system.log("simulation"))
    system.idle(1)
    press_ctrl_c(system, "simulation")
    (mission,) = load_missions(system.folder / "bag")
    assert (mission.status, len(mission.history)) == ("converged", mission.rounds + 1)
    assert_replayed(system, system.folder / "bag")


def test_a_recorder_that_dies_is_named_and_ends_nothing_else(system):
    launched = launch(system, "simulation", record=True, bag="bag", pace=0.5)
    system.wait(lambda: "round   1" in system.log("simulation"))
    children = psutil.Process(launched.pid).children()
    (recorder,) = (each for each in children if {"record", "__node:=recorder"} & {*each.cmdline()})

    recorder.kill()

    system.wait(lambda: "the recorder has ended" in system.log("simulation"))
    system.wait(lambda: "converged after" in system.log("simulation"))


@needs_bag_libraries
@pytest.mark.parametrize(("version", "ending"), [(1, "converged"), (2, "max_rounds")])
def test_a_released_bag_can_be_replayed(system, version, ending):
    assert_replayed(system, ROOT / f"test/samples/format_{version}/bag", ending)


def assert_replayed(system, bag, ending="converged"):
    """In a namespace of its own."""
    launch(system, "replay", bag=bag, rviz=False, pace=0.1)
    shown = system.collect(
        topics.Topic("/cscp_replay/display/mission", topics.MISSION_MARKERS.type)
    )
    system.wait(lambda: shown and any(ending in each.text for each in shown[-1].markers))
    press_ctrl_c(system, "replay")


@pytest.mark.parametrize("version", [1, 2])
def test_the_fleet_waits_for_a_goal_and_the_simulation_never_addresses_a_vehicle(system, version):
    keys = vehicle_keys("y")
    file = system.use({**scenario([keys], {"max_rounds": 2}), "format": version})
    vehicle = FakeVehicle(system, keys)
    launch(system, "simulation", scenario=file)
    system.wait(lambda: "max_rounds after 2" in system.log("simulation"))
    press_ctrl_c(system, "simulation")
    assert not vehicle.setpoints

    launch(system, "fleet", scenario=file)
    statuses = system.collect(topics.STATUS)
    system.wait(lambda: vehicle.setpoints and statuses)
    assert statuses[-1].state == MissionStatus.IDLE
    assert system.run_mission().status.round == 2
    press_ctrl_c(system, "fleet")


@pytest.mark.parametrize("version", [1, 2])
def test_the_demonstration_ends_with_the_robot_at_its_goal(system, version):
    (file := system.folder / "mine.yaml").write_text(
        f"/**: {{ros__parameters: {{format: {version}}}}}"
    )
    launch(system, "fleet_demo", rviz=False, params_file=file)
    system.wait(lambda: "actor arrived" in system.log("fleet_demo"), timeout_sec=300)
    press_ctrl_c(system, "fleet_demo")
