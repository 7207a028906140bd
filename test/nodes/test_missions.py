"""The five nodes together."""

import signal

import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.time import Time

import cscp_ros
from cscp_ros.formats import decoding
from cscp_ros.msg import MissionStatus
from cscp_ros.nodes import topics
from support.ros import FIVE, PEERS, System, assert_same_rounds

ENDLESS = {"stop.cost_variance": "null", "stop.max_rounds": 100_000, "pace": 0.05}


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("paper", {"seed": 3}),
        ("informed_prior", {"placement.travel_weight": 0.01, "stop.regret": 0.05}),
        ("paper", {"placement.criterion": "random", "stop.max_rounds": 6}),
        ("warehouse", {"actor.moving": True, "sensors.speed": 2, "workspace.spacing": 0.5}),
        ("warehouse", {"format": 2, "actor.moving": True, "stop.max_rounds": 3}),
        ("paper", {"format": 2, "placement.criterion": "stretches", "stop.max_rounds": 3}),
        ("plume", {"stop.max_time": 35, "sensors.lag": 1, "sensors.endurance": 50}),
    ],
)
def test_a_mission_through_the_nodes_equals_one_in_process(plugin, system, name, overrides):
    system.use(name)
    system.start(*FIVE, parameters={**overrides, "autostart": True})
    expected = cscp_ros.run_mission(name, overrides)
    rounds = system.collect(topics.ROUNDS if expected.scenario.format == 1 else topics.TIMED_ROUNDS)
    statuses = system.collect(topics.STATUS)

    verdict = system.wait(lambda: statuses and decoding.verdict(statuses[-1]))
    system.wait(lambda: len(rounds) > expected.rounds)

    assert (verdict.status, verdict.message) == (expected.status, expected.message)
    assert_same_rounds(rounds, expected)
    system.wait(lambda: f"{expected.status} after" in system.log("coordinator"))
    assert system.log("coordinator").count("]: round ") == len(rounds)


def test_a_survey_loses_nothing_when_each_node_is_killed_in_turn(system):
    keys = {"stop.regret": "null", "stop.max_time": 60, "placement.criterion": "crmi"}
    system.use("plume")
    system.common.update(keys, service_timeout=100, pace=0.3)
    system.start(*FIVE)
    rounds, paths = system.collect(topics.TIMED_ROUNDS), system.collect(topics.PATH)
    handle = system.send_goal()
    for count, node in enumerate(PEERS, start=2):
        system.wait(lambda count=count: len(rounds) >= count)
        system.kill(node)
        system.start(node)
    plan = system.finish(handle)[1].plan
    expected = cscp_ros.run_mission("plume", {**keys, "stop.regret": None})
    system.wait(lambda: len(rounds) > expected.rounds)

    assert_same_rounds(rounds, expected)
    system.wait(lambda: paths and paths[-1].header.stamp == plan.header.stamp)
    stamps = [Time.from_msg(pose.header.stamp).nanoseconds for pose in paths[-1].poses]
    assert [(each - stamps[0]) / 1e9 for each in stamps] == pytest.approx(expected.times - 60)


def test_the_action_gives_feedback_and_runs_a_second_mission_without_a_restart(system):
    system.start(*FIVE, parameters={"pace": 0.02})
    paths, beliefs = system.collect(topics.PATH), system.collect(topics.BELIEF)
    feedback = []

    status, first = system.finish(system.send_goal(feedback=feedback.append))
    second = system.run_mission()
    third = system.run_mission(start=(1, -1), goal=(-1, 1))

    assert status == GoalStatus.STATUS_SUCCEEDED
    assert first.status.state == MissionStatus.CONVERGED
    assert {each.feedback.round.round for each in feedback} >= set(range(2, first.status.round))
    assert second.status.mission != first.status.mission
    assert second.plan.cost_variance == first.plan.cost_variance
    assert decoding.route(third.plan.route)[[0, -1]].tolist() == [[1, -1], [-1, 1]]
    system.wait(lambda: beliefs and paths and paths[-1].header.stamp == third.plan.header.stamp)
    assert [pose.pose.position.x for pose in paths[-1].poses] == list(third.plan.route.x)
    assert paths[-1].header.frame_id == "map"
    assert len(beliefs[-1].covariance) == len(beliefs[-1].mean) ** 2 == 625


def test_a_mission_can_be_cancelled_or_replaced_and_a_bad_goal_leaves_it_running(system):
    system.start(*FIVE, parameters=ENDLESS)
    rounds = system.collect(topics.ROUNDS)
    first = system.send_goal()
    system.wait(lambda: len(rounds) > 2)

    refusal = system.run_mission(goal=(9, 9)).status
    assert refusal.state == MissionStatus.FAILED
    assert "actor.goal (9, 9) is outside the workspace" in refusal.message
    seen = len(rounds)
    system.wait(lambda: len(rounds) > seen + 2)

    second = system.send_goal()
    status, result = system.finish(first)
    assert (status, result.status.state) == (GoalStatus.STATUS_ABORTED, MissionStatus.CANCELLED)
    system.wait(lambda: rounds[-1].mission != result.status.mission)

    second.cancel_goal_async()
    status, result = system.finish(second)
    assert (status, result.status.state) == (GoalStatus.STATUS_CANCELED, MissionStatus.CANCELLED)


def test_nodes_start_in_any_order_and_no_first_message_is_lost(system):
    system.start("coordinator", parameters={"autostart": True, "service_timeout": 100})
    statuses = system.collect(topics.STATUS)
    system.wait(lambda: statuses and statuses[-1].state == MissionStatus.RUNNING)
    for node in ("planner", "threat_simulator", "placement", "estimator"):
        system.start(node)
        system.wait(lambda: node in system.probe.get_node_names())  # noqa: B023

    system.wait(lambda: statuses[-1].state == MissionStatus.CONVERGED)

    late = system.collect(topics.ROUNDS)
    system.wait(lambda: len(late) > statuses[-1].round)
    assert_same_rounds(late, cscp_ros.run_mission("paper"))


@pytest.mark.parametrize("absent", [*PEERS, "threat_simulator"])
def test_a_wait_ends_and_names_the_peer_that_never_came(system, absent):
    present = [node for node in FIVE if node != absent]
    system.start(*present, parameters={"service_timeout": 3})
    diagnostics = system.collect(topics.Topic("/diagnostics", DiagnosticArray, latched=False))
    system.wait(lambda: len({each.status[0].name for each in diagnostics}) == len(present))

    status = system.run_mission().status

    assert status.state == MissionStatus.FAILED
    assert absent in status.message
    system.wait(lambda: any(each.status[0].message == status.message for each in diagnostics))


def test_ctrl_c_stops_every_node_without_a_traceback_and_the_mission_is_cancelled(system):
    system.start(*FIVE, "display", parameters={**ENDLESS, "autostart": True})
    statuses = system.collect(topics.STATUS)
    system.wait(lambda: statuses and statuses[-1].round > 3)

    for process in 2 * list(system.processes.values()):  # Once from the terminal, once from launch.
        process.send_signal(signal.SIGINT)

    assert [system.exit_status(name) for name in system.processes] == [0] * 6
    assert "cancelled after" in system.log("coordinator")


def test_missions_in_two_namespaces_do_not_disturb_each_other(system, tmp_path):
    (tmp_path / "other").mkdir()
    other = System(tmp_path / "other", "/site/north")
    try:
        heard = {}
        for seed, each in enumerate((system, other)):
            each.start(*FIVE, parameters={"seed": seed, "pace": 0.1})
            heard[seed] = each.collect(topics.ROUNDS)
        handles = [each.send_goal() for each in (system, other)]
        for seed, (each, handle) in enumerate(zip((system, other), handles, strict=True)):
            last = each.finish(handle)[1].status.round
            each.wait(lambda: len(heard[seed]) > last)  # noqa: B023
            assert_same_rounds(heard[seed], cscp_ros.run_mission("paper", {"seed": seed}))
    finally:
        other.close()


def test_simulated_time_that_never_comes_hangs_nothing(system):
    system.start(*FIVE, parameters={"use_sim_time": True, "pace": 0.01})
    assert system.run_mission().status.state == MissionStatus.CONVERGED


@pytest.mark.parametrize("victim", [*PEERS, "threat_simulator"])
def test_a_node_that_is_killed_and_comes_back_changes_nothing(system, victim):
    system.start(*FIVE, parameters={"pace": 0.2, "service_timeout": 100, "sensors.timeout": 100})
    rounds, handle = system.collect(topics.ROUNDS), system.send_goal()
    system.wait(lambda: len(rounds) > 3)

    system.kill(victim)
    expected = cscp_ros.run_mission("paper")
    system.idle(1)
    assert len(rounds) < expected.rounds
    system.start(victim)

    assert system.finish(handle)[1].status.state == MissionStatus.CONVERGED
    system.wait(lambda: len(rounds) > expected.rounds)
    assert_same_rounds(rounds, expected)
