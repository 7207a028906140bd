"""The display's messages, held to the rules of RViz's source."""

import math

import numpy as np
import yaml
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped

import cscp_ros
from cscp_ros.core.mission.progress import plus_minus, rounded
from cscp_ros.formats import decoding
from cscp_ros.loading import load_setup
from cscp_ros.msg import MissionStatus
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.bringup.installed import shared_file
from cscp_ros.nodes.bringup.rviz import fitted_layout
from cscp_ros.nodes.display.shading import LEVELS
from cscp_ros.views.palette import RAMPS
from support.markers import (
    assert_rviz_would_draw,
    colours_at,
    corners,
    distance,
    group,
    sensor_places,
    words,
)
from support.ros import FIVE


def is_read(survey, places):
    return any(distance(dots, places) == 0 for dots in group(survey, "readings"))


def test_a_viewer_that_opens_late_sees_the_whole_mission(system):
    system.use("warehouse")
    system.start(*FIVE, parameters={"stop.max_rounds": 3, "stop.regret_draws": 8})
    result = system.run_mission()
    system.start("display")
    live, rounds = system.collect(topics.MISSION_MARKERS), system.collect(topics.ROUNDS)
    system.wait(lambda: len(rounds) == 4)
    system.wait(lambda: live and "round 3" in words(live[-1], "status"))
    system.wait(lambda: "max_rounds" in words(live[-1], "status"))
    surveys = system.collect(topics.SURVEY_MARKERS)
    sites = decoding.measurements(rounds[-1]).positions
    system.wait(lambda: surveys and is_read(surveys[-1], sites))
    # The belief and the truth have topics of their own, and may come well after the rounds.
    for grids in map(system.collect, topics.LAYERS.values()):
        system.wait(lambda grids=grids: grids and np.ptp(grids[-1].data), "a layer to fill")

    heard = {topic.name: system.collect(topic) for topic in topics.PICTURES}
    system.wait(lambda: all(heard.values()))

    world, mission, survey, layers = (
        heard.pop(f"display/{name}")[-1] for name in ("world", "mission", "survey", "layers")
    )
    for array in (world, mission, survey, layers):
        assert_rviz_would_draw(array)
    cost = plus_minus(result.plan.expected_cost, result.plan.cost_variance**0.5)
    assert f"cost {cost.replace('±', '+/-')}" in words(mission, "status")
    assert "among grid routes" in words(mission, "status")
    assert {"route", "rivals", "start and goal", "sensors", "trails"} <= {
        m.ns for m in mission.markers
    }
    assert distance(group(mission, "route")[-1], decoding.route(result.plan.route)) < 0.02

    setup = load_setup("warehouse")
    boxes = corners(group(world, "obstacles")[0]).reshape(-1, 6, 2)
    area = np.prod(np.ptp(boxes, axis=1), axis=1).sum()
    assert math.isclose(area, setup.obstacles.blocked.sum() * setup.obstacles.resolution**2)

    for layer, *_ in heard.values():
        assert 1 <= min(layer.data) < max(layer.data) <= 98
        assert len(layer.data) == layer.info.width * layer.info.height
    layer = heard["display/truth"][-1]
    cells = np.reshape(layer.data, (layer.info.height, layer.info.width))[::9, ::9].ravel()
    rows, columns = np.mgrid[: layer.info.height : 9, : layer.info.width : 9] + 0.5
    corner = decoding.points([layer.info.origin.position])
    centres = corner + layer.info.resolution * np.column_stack([columns.ravel(), rows.ravel()])
    truth = setup.world.at(centres, np.full(len(centres), 3 * setup.scenario.time_step))
    assert np.corrcoef(truth, cells)[0, 1] > 0.99
    in_the_report = RAMPS["truth"].at((cells - 1) / 97)
    assert np.allclose(colours_at(group(layers, "truth")[0], centres), in_the_report, atol=0.08)


def test_colour_scales_hold_still_and_the_next_sites_are_shown(system):
    system.start(*FIVE, "display", parameters={"pace": 0.4})
    layers, missions = system.collect(topics.LAYER_MARKERS), system.collect(topics.MISSION_MARKERS)
    uncertainty = system.collect(topics.LAYERS["uncertainty"])
    system.wait(lambda: layers and uncertainty and missions)

    system.send_goal()
    system.wait(lambda: any(group(each, "next sites") for each in missions))

    system.wait(lambda: np.mean(uncertainty[-1].data) < 0.9 * np.mean(uncertainty[0].data))
    system.wait(lambda: group(layers[-1], "truth"))
    assert len({words(each, "estimate") for each in layers if group(each, "truth")}) == 1


def test_in_a_survey_the_drones_fly_their_tracks_and_the_learned_field_shows(system):
    system.use("plume")
    quick = {"time_step": 10, "stop.max_time": 20, "stop.regret_draws": 1}
    system.start(*FIVE, "display", parameters={"pace": 1.5, **quick})
    missions, surveys, layers, rounds = map(
        system.collect,
        (topics.MISSION_MARKERS, topics.SURVEY_MARKERS, topics.LAYER_MARKERS, topics.TIMED_ROUNDS),
    )
    system.wait(lambda: missions)

    system.run_mission()
    system.wait(lambda: any(group(each, "next legs") for each in missions))
    system.wait(lambda: len(rounds) == 3 and "20 s flown" in words(missions[-1], "status"))
    last = decoding.timed_round(rounds[-1])
    system.wait(lambda: is_read(surveys[-1], last.readings.points[-1:]))

    assert f"length {rounded(last.learned['length'], 2)} m" in words(missions[-1], "status")
    assert np.allclose(sensor_places(missions[-1]), last.positions)
    flown = np.vstack([sensor_places(each) for each in missions])
    assert distance(group(surveys[-1], "trails")[0], flown) < 0.5
    system.wait(lambda: "log scale" in words(layers[-1], "truth"))
    # The haze has lifted where they read.
    haze = group(layers[-1], "haze")[0]
    assert haze.colors[0].a < 0.9998  # Or RViz takes it for solid, and may hide the estimate.
    opacity = colours_at(haze, np.array([[20, 40], [310, 310]]))[:, 3]
    assert opacity[0] < 0.7 * opacity[1]


def test_the_goal_and_start_tools_begin_a_mission_and_a_bad_click_is_explained(system):
    system.start(*FIVE, "display", parameters={"stop.max_rounds": 1})
    plans, missions = system.collect(topics.PLAN), system.collect(topics.MISSION_MARKERS)
    statuses = system.collect(topics.STATUS)
    goals = system.probe.create_publisher(PoseStamped, "goal_pose", 1)
    starts = system.probe.create_publisher(PoseWithCovarianceStamped, "start_pose", 1)
    system.wait(
        lambda: missions and goals.get_subscription_count() and starts.get_subscription_count()
    )
    system.idle(1)

    def ends():
        return plans and decoding.route(plans[-1].route)[[0, -1]].tolist()

    goals.publish(PoseStamped(pose=encoding.pose((1, 0))))
    system.wait(
        lambda: ends() == [[-1, -1], [1, 0]] and "max_rounds" in words(missions[-1], "status")
    )
    start = PoseWithCovarianceStamped()
    start.pose.pose = encoding.pose((-1, 1))
    starts.publish(start)
    system.wait(
        lambda: ends() == [[-1, 1], [1, 0]] and statuses[-1].state == MissionStatus.MAX_ROUNDS
    )
    goals.publish(PoseStamped(pose=encoding.pose((8, 0))))
    system.wait(lambda: "outside the workspace" in words(missions[-1], "status"))

    assert statuses[-1].state == MissionStatus.MAX_ROUNDS


def test_the_layout_subscribes_to_every_marker_topic_as_latched_and_follows_the_scenario():
    workspace = cscp_ros.load_scenario("warehouse", {"workspace.frame": "site"}).workspace
    shipped = yaml.safe_load(shared_file("cscp.rviz").read_text())["Visualization Manager"]

    manager = fitted_layout("/north/a", workspace)["Visualization Manager"]

    ours = {topic.name for topic in topics.PICTURES if topic.type.__name__ == "MarkerArray"}
    displays = manager["Displays"]
    assert {each["Topic"]["Value"].removeprefix("/north/a/") for each in displays} == ours
    assert {each["Topic"]["Durability Policy"] for each in displays} == {"Transient Local"}
    switches = [each["Namespaces"] for each in displays if "Namespaces" in each]
    assert switches == [{name: name == own for name in LEVELS} for own in LEVELS]
    tools = {tool["Topic"]["Value"] for tool in manager["Tools"] if "Topic" in tool}
    assert tools == {"/north/a/goal_pose", "/north/a/start_pose"}
    assert manager["Global Options"]["Fixed Frame"] == "site"
    assert manager["Views"]["Current"]["X"] == 12
    assert manager["Views"]["Current"]["Scale"] < shipped["Views"]["Current"]["Scale"] / 5
