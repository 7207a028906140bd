"""`cscp run --ros`."""

import json
import os
import signal

import psutil
import pytest

import cscp_ros
from support import shared, vehicles
from support.command import children_named, launch_cscp, result_of

ENDLESS = ["--set", "stop={max_rounds: 100000}", "--pace", "0.05"]


def test_two_runs_at_once_each_give_the_result_of_one_process(system):
    for seed in (1, 2):
        launch_cscp(
            system, f"run{seed}", "run", "paper", "--ros", "--json", "--set", f"seed={seed}"
        )
    for seed in (1, 2):
        assert system.exit_status(f"run{seed}") == 0
        assert (
            result_of(system, f"run{seed}")
            == cscp_ros.run_mission("paper", {"seed": seed}).to_dict()
        )


def test_a_mission_converges_on_the_depot_map(system):
    depot = shared("scenarios/depot.yaml")
    launch_cscp(system, "run", "run", depot, "--ros", "--json", "--set", "stop.report_regret=false")
    assert system.exit_status("run") == 0
    assert (
        result_of(system, "run")["path"]
        == cscp_ros.run_mission(depot, {"stop.report_regret": False}).path.tolist()
    )


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_however_the_command_ends_it_leaves_no_orphan(system, ending):
    command = launch_cscp(system, "run", "run", "paper", "--ros", "--json", *ENDLESS)
    system.wait(lambda: "round   3" in system.log("run"))
    nodes = psutil.Process(command.pid).children()
    assert len(nodes) == 5

    os.killpg(command.pid, ending)

    def is_gone(node):
        try:
            return node.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    status = system.exit_status("run")
    system.wait(lambda: all(map(is_gone, nodes)), "the nodes to exit")
    if ending != signal.SIGKILL:
        result = result_of(system, "run")
        assert (status, result["status"]) == (1, "cancelled")
        assert len(result["history"]) == result["rounds"] + 1 > 3


def test_a_killed_planner_is_started_again_and_a_killed_coordinator_fails_the_run(system):
    command = launch_cscp(system, "run", "run", "paper", "--ros", "--json", *ENDLESS)
    system.wait(lambda: "round   3" in system.log("run"))

    children_named(command, "planner")[0].kill()
    system.wait(lambda: "starting it again" in system.log("run"))
    rounds = system.log("run").count("round ")
    system.wait(lambda: system.log("run").count("round ") > rounds + 3)
    children_named(command, "coordinator")[0].kill()

    assert system.exit_status("run") == 1
    result = result_of(system, "run")
    assert (result["status"], result["rounds"] > rounds) == ("failed", True)
    assert "coordinator" in result["message"]


def test_when_all_vehicles_are_silent_the_result_so_far_is_written_and_names_them(system):
    fleet = [vehicles.vehicle_keys(name) for name in ("north", "y")]
    scenario = system.use(vehicles.scenario(fleet, timeout=0.5, outage=0.5))
    launch_cscp(system, "run", "run", scenario, "--ros", "--output", system.folder / "out.json")

    assert system.exit_status("run") == 1
    result = json.loads((system.folder / "out.json").read_text())
    assert result["status"] == "failed"
    assert result["message"].endswith("waited for north, y")
    assert len(result["history"]) == 1
    assert result["path"][-1] == [10, 10]


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--namespace", "no spaces"], "--namespace must be"),
        (["--pace", "-1"], "--pace must be"),
        (["--simulate-vehicles"], "no robots to simulate"),
    ],
)
def test_a_bad_flag_starts_nothing(system, flags, complaint):
    launch_cscp(system, "run", "run", "paper", "--ros", *flags)
    assert system.exit_status("run") == 2
    assert complaint in system.log("run")


def test_a_scenario_that_needs_nav2_says_so_where_it_is_absent(system, monkeypatch, capsys):
    from cscp_ros.cli.main import main
    from cscp_ros.nodes.bringup import roster

    monkeypatch.setattr(roster, "find_spec", lambda _: None)
    links = ["--set", "actor.pose=/odom", "--set", "actor.follow_path=/follow_path"]
    assert main(["run", "paper", "--ros", *links]) == 2
    assert "actor.follow_path needs the package nav2_msgs" in capsys.readouterr().err


@pytest.mark.parametrize("moving", [False, True])
def test_the_demonstration_flies_the_drones_and_drives_the_robot_to_its_goal(system, moving):
    # The drones have inertia, so a round takes seconds. A moving robot must outlast a few.
    hurry = [f"actor.speed={1.2 if moving else 6}", "sensors.speed=10", "sensors.separation=0.2"]
    hurry += ["sensors.margin=0.2", "stop.cost_variance=100", "stop.report_regret=false"]
    keys = [part for key in (*hurry, f"actor.moving={moving}") for part in ("--set", key)]
    launch_cscp(system, "run", "run", "fleet_demo", "--ros", "--simulate-vehicles", "--json", *keys)

    assert system.exit_status("run") == 0, system.log("run")
    result = result_of(system, "run")
    assert "the actor has arrived" in system.log("run")
    assert result["measurements"] == 3 * result["rounds"] > 0
    assert [result["path"][0], result["path"][-1]] == [[1.5, 1.5], [22.5, 12.5]]
    if moving:
        assert len({tuple(each["path"][0]) for each in result["history"]}) > 2
        assert result["exposure"] > 0
    else:
        assert (
            abs(result["true_cost"] - result["expected_cost"]) < 6 * result["cost_variance"] ** 0.5
        )
