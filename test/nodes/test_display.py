"""The display's messages, held to the rules of RViz's source."""

import math

import numpy as np
import yaml
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from visualization_msgs.msg import Marker

import cscp_ros
from cscp_ros.formats import decoding
from cscp_ros.loading import load_setup
from cscp_ros.msg import MissionStatus
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.bringup.installed import shared_file
from cscp_ros.nodes.bringup.rviz import fitted_layout
from support.ros import FIVE


def group(array, name):
    return [marker for marker in array.markers if marker.ns == name]


def words(array, name):
    return " ".join(marker.text for marker in group(array, name))


def assert_rviz_would_draw(array):
    assert array.markers[0].action == Marker.DELETEALL
    assert len({(marker.ns, marker.id) for marker in array.markers}) == len(array.markers)
    for marker in array.markers[1:]:
        assert (marker.header.frame_id, marker.color.a > 0, marker.scale.x > 0) == (
            "map",
            True,
            True,
        )
        assert math.isclose(math.hypot(marker.pose.orientation.z, marker.pose.orientation.w), 1)
        assert np.isfinite(decoding.points([marker.pose.position, *marker.points])).all()
        assert marker.text.isascii()
        assert len(marker.colors) in (0, len(marker.points))
        multiple = {Marker.LINE_LIST: 2, Marker.TRIANGLE_LIST: 3}.get(marker.type, 1)
        assert len(marker.points) % multiple == 0


def test_a_viewer_that_opens_late_sees_the_whole_mission(system):
    system.use("warehouse")
    system.start(*FIVE, parameters={"stop.max_rounds": 3, "stop.regret_draws": 8})
    result = system.run_mission()
    system.start("display")
    live = system.collect(topics.MISSION_MARKERS)
    system.wait(lambda: live and "round 3" in words(live[-1], "status"))
    system.wait(lambda: "max_rounds" in words(live[-1], "status"))
    system.idle(1)

    heard = {t.name: system.collect(t) for t in topics.RECORDED if t.name.startswith("display/")}
    system.wait(lambda: all(heard.values()))

    world, mission = heard.pop("display/world")[-1], heard.pop("display/mission")[-1]
    assert_rviz_would_draw(world)
    assert_rviz_would_draw(mission)
    assert f"cost {result.plan.expected_cost:.4g} +/- " in words(mission, "status")
    assert {"route", "rivals", "start and goal", "sensors", "trails"} <= {
        m.ns for m in mission.markers
    }
    drawn = decoding.points(group(mission, "route")[0].points)
    route = decoding.route(result.plan.route)
    assert math.isclose(abs(np.diff(drawn, axis=0)).sum(), abs(np.diff(route, axis=0)).sum())

    setup = load_setup("warehouse")
    corners = decoding.points(group(world, "obstacles")[0].points).reshape(-1, 6, 2)
    area = np.prod(np.ptp(corners, axis=1), axis=1).sum()
    assert math.isclose(area, setup.obstacles.blocked.sum() * setup.obstacles.resolution**2)

    for (layer,) in heard.values():
        assert 1 <= min(layer.data) < max(layer.data) <= 98
        assert len(layer.data) == layer.info.width * layer.info.height
    (layer,) = heard["display/truth"]
    cells = np.reshape(layer.data, (layer.info.height, layer.info.width))[::9, ::9]
    rows, columns = 9 * np.indices(cells.shape) + 0.5
    corner = decoding.points([layer.info.origin.position])
    centres = corner + layer.info.resolution * np.column_stack([columns.ravel(), rows.ravel()])
    truth = setup.world.truth(3 * setup.scenario.time_step).at(setup.terrain, centres)
    assert np.corrcoef(truth, cells.ravel())[0, 1] > 0.999


def test_colour_scales_hold_still_and_the_next_sites_are_shown(system):
    system.start(*FIVE, "display", parameters={"pace": 0.4, "stop.max_rounds": 5})
    worlds, missions = system.collect(topics.WORLD_MARKERS), system.collect(topics.MISSION_MARKERS)
    uncertainty = system.collect(topics.LAYERS["uncertainty"])
    system.wait(lambda: missions and "idle" in words(missions[-1], "status"))

    system.run_mission()
    system.wait(lambda: "round 5" in words(missions[-1], "status"))

    assert len({words(each, "legend") for each in worlds if "error" in words(each, "legend")}) == 1
    assert np.mean(uncertainty[-1].data) < 0.9 * np.mean(uncertainty[0].data)
    assert any(len(group(each, "next sites")) == 2 for each in missions)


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


def test_the_layout_subscribes_to_every_display_topic_as_latched_and_follows_the_scenario():
    workspace = cscp_ros.load_scenario("warehouse", {"workspace.frame": "site"}).workspace
    shipped = yaml.safe_load(shared_file("cscp.rviz").read_text())["Visualization Manager"]

    manager = fitted_layout("/north/a", workspace)["Visualization Manager"]

    ours = {topic.name: topic for topic in topics.RECORDED if topic.name.startswith("display/")}
    classes = {"OccupancyGrid": "Map", "MarkerArray": "MarkerArray"}
    for display in manager["Displays"]:
        topic = ours.pop(display["Topic"]["Value"].removeprefix("/north/a/"))
        assert display["Class"] == f"rviz_default_plugins/{classes[topic.type.__name__]}"
        assert display["Topic"]["Durability Policy"] == "Transient Local"
    assert not ours
    tools = {tool["Topic"]["Value"] for tool in manager["Tools"] if "Topic" in tool}
    assert tools == {"/north/a/goal_pose", "/north/a/start_pose"}
    assert manager["Global Options"]["Fixed Frame"] == "site"
    assert manager["Views"]["Current"]["X"] == 12
    assert manager["Views"]["Current"]["Scale"] < shipped["Views"]["Current"]["Scale"] / 5
