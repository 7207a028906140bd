"""What the display draws of given messages. No node runs."""

from dataclasses import replace

import numpy as np
import pytest
from std_msgs.msg import Header

from cscp_ros import load_scenario
from cscp_ros.core.mission.flight_log import SensorReport, SensorState
from cscp_ros.core.routes.route import Route
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.display.scene import Scene
from support import sample_results as samples
from support.markers import assert_rviz_would_draw, corners, distance, group, sensor_places, words


def scene_of(scenario):
    return Scene(encoding.mission_info(scenario, None, Header(), 1))


def report(sensor, rows, state=SensorState.AVAILABLE):
    rows = np.array(rows, dtype=float)
    return SensorReport(sensor, state, Route(rows[:, 1:], rows[:, 0]), np.ones(len(rows)))


def legend(scene):
    return {marker.text for marker in group(scene.moment(), "legend")} - {""}


@pytest.mark.parametrize("size", [2, 4_000, 100_000])
def test_a_site_of_any_size_looks_the_same_and_stays_under_the_camera(size):
    def pictures(size):
        square = (size * np.array([[0.1, 0.5], [0.4, 0.5], [0.4, 0.9], [0.1, 0.9]])).tolist()
        scene = scene_of(
            load_scenario(
                "plume",
                {
                    "workspace": {"x": [0, size], "y": [0, size]},
                    "actor": {"start": [0, 0], "goal": [size, size], "speed": size / 100},
                    "sensors.speed": size / 40,
                    "sensors.keep_out": [square],
                },
            )
        )
        layers = scene.round_pictures(Header())[topics.LAYER_MARKERS]
        return scene.scenery(), layers, scene.moment()

    for ours, usual in zip(pictures(size), pictures(320), strict=True):
        assert_rviz_would_draw(ours)
        assert np.diff(np.unique([each.pose.position.z for each in ours.markers])).min() > 0.01
        for one, other in zip(ours.markers, usual.markers, strict=True):
            if one.ns not in ("scale", "keep-out"):
                assert np.allclose(corners(one) / size, corners(other) / 320)


def test_the_legend_covers_what_is_shown_and_no_more():
    result = samples.waiting()
    scene = scene_of(result.scenario)
    scene.round_pictures(Header())
    assert legend(scene) == {"start", "goal", "fence"}

    for record in result.history:
        scene.add(record)
    scene.round_pictures(Header())
    surveyed = {"route", "wait", "rivals", "sensor", "sensor out", "track", "reading"}
    assert legend(scene) == {"start", "goal", "fence", *surveyed}
    moment = scene.moment()
    assert_rviz_would_draw(moment)
    assert words(moment, "wait labels").strip() == "wait 12 s"
    assert distance(group(moment, "waits")[0], [[100, 100]]) == 0
    assert words(moment, "sensor labels").strip() == "sensor 1: faulty"
    plate, text = group(moment, "sensor labels")
    assert distance(plate, [[text.pose.position.x, text.pose.position.y]]) == 0
    assert plate.pose.position.z < text.pose.position.z
    assert "sensor 1 is stuck" in words(moment, "status")

    for x in range(20, 60):
        scene.progress.see_actor(np.array([x, 40.0]), least_step=3)
    scene.progress.drive_status = "stopped: told to stop"
    assert legend(scene) == {"start", "goal", "fence", "robot", "driven", *surveyed}
    assert distance(group(scene.moment(), "driven")[0], [[20, 40], [59, 40]]) == 0
    assert "robot: stopped: told to stop" in words(scene.moment(), "status")


def test_a_flight_that_is_reported_at_once_is_played_along_its_track():
    scene = scene_of(samples.survey().scenario)
    flight = [[0, 0, 0], [5, 40, 0], [10, 40, 40]]
    scene.fleet.send([report(0, [*flight, [15, 80, 40]]).track])
    scene.fleet.hear(report(0, flight), is_ours=True, now=100.0)

    for now, place in ((100.25, [20, 0]), (100.75, [40, 20]), (200.0, [40, 40])):
        assert scene.fleet.move(now)
        moment = scene.moment()
        assert np.allclose(sensor_places(moment), [place])
        assert distance(group(moment, "trails")[0], [[0, 0], place]) == 0
        assert distance(group(moment, "next legs")[0], [[79.9, 40]]) == 0
    assert not scene.fleet.move(201.0)


def test_a_real_drone_is_not_set_back_by_a_late_round_or_a_repeated_report():
    result = samples.survey()
    scene = scene_of(result.scenario)
    for now, rows in ((0.0, [[9, 1, 1], [10, 2, 2]]), (5.0, [[12, 7, 7]]), (6.0, [[11, 3, 3]])):
        scene.fleet.hear(report(0, rows), is_ours=True, now=now)
        scene.fleet.move(now + 4)
    scene.add(replace(result.history[1], time=10.0))
    assert np.allclose(sensor_places(scene.moment())[0], [7, 7])

    scene.fleet.hear(report(0, [[0, 9, 9]], SensorState.RETURNING), is_ours=False, now=20.0)
    scene.fleet.hear(report(7, [[0, 9, 9]]), is_ours=True, now=20.0)
    assert np.allclose(sensor_places(scene.moment())[0], [9, 9])
    assert "sensor 0: returning" in words(scene.moment(), "sensor labels")
