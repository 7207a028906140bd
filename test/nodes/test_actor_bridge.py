"""The actor's bridge with a path topic, and the keepout mask. test_nav2.py has the actions."""

import math

import numpy as np
import yaml
from nav_msgs.msg import Path

from cscp_ros.formats import decoding
from cscp_ros.loading import load_setup
from cscp_ros.msg import MissionStatus
from cscp_ros.nodes import encoding, topics
from cscp_ros.nodes.bringup.installed import shared_file
from support.actor import ROUTE, Garage

PATH = topics.Topic("/follower/path", Path)


def test_it_drives_only_a_converged_route_when_told_to_and_trims_it_to_the_robot(system):
    garage, paths = Garage(system, path=PATH.name), system.collect(PATH)
    garage.announce(MissionStatus.RUNNING)
    assert garage.ask("drive").message == "no mission has converged"
    garage.move_to((9, 9))
    garage.announce()
    system.wait(lambda: "off the route" in garage.ask("drive").message)
    garage.move_to((1.5, 0.1))
    system.idle(0.5)
    assert (paths, garage.state) == ([], "idle")

    garage.drive()

    path = system.wait(lambda: paths)[-1]
    places, steps = garage.places(path), np.diff(garage.places(path), axis=0)
    assert np.allclose(places[[0, -1]], [[1.5, 0.1], [3, 2]])
    assert np.isclose(places, [3, 0]).all(axis=1).any()
    assert 0 < np.hypot(*steps.T).min() <= np.hypot(*steps.T).max() < 0.051
    assert (steps[:, 0] > -1e-9).all()
    assert all(
        math.isclose(math.hypot(p.pose.orientation.z, p.pose.orientation.w), 1) for p in path.poses
    )
    assert path.header.frame_id == "own"
    system.wait(lambda: garage.state == "driving")
    garage.put((3, 1.8))
    system.wait(lambda: garage.state == "arrived")


def test_a_moving_actor_gets_each_new_route_and_stops_when_told_or_when_the_mission_fails(system):
    garage = Garage(system, path=PATH.name, moving=True, autodrive=True)
    paths = system.collect(PATH)
    garage.announce(MissionStatus.RUNNING)
    system.wait(lambda: paths)

    garage.move_to((1.2, 0))
    garage.announce(MissionStatus.RUNNING, ROUTE[1:], round_index=4)
    detour = np.array([[1, 0], [2, 0], [2, 1], [2, 0], [2, 1], [3, 1], [3, 2.0]])
    garage.announce(MissionStatus.RUNNING, detour, round_index=5)
    system.wait(lambda: np.isclose(garage.places(paths[-1]), [2, 1]).all(axis=1).any())
    assert len(paths) == 2
    places = garage.places(paths[-1])
    assert np.allclose(places[0], [1.2, 0])
    assert len(np.unique(places.round(9), axis=0)) == len(places)

    garage.ask("stop")
    garage.announce(MissionStatus.RUNNING, ROUTE[1:], round_index=6)
    system.idle(0.5)
    assert (garage.state, len(paths[-1].poses)) == ("stopped: told to stop", 0)
    garage.drive()
    garage.announce(MissionStatus.FAILED, round_index=6)
    system.wait(lambda: garage.state.startswith("stopped: the mission has ended"))
    system.wait(lambda: not paths[-1].poses)


def test_the_mask_is_linear_in_the_threat_never_lethal_and_on_the_maps_cells(system):
    system.use("warehouse")
    system.start("keepout_mask")
    setup, masks = load_setup("warehouse"), system.collect(topics.KEEPOUT_MASK)
    system.wait(lambda: masks)
    state = np.random.default_rng(0).uniform(0, 5, setup.field.basis.size)
    belief = topics.BELIEF.type(mean=encoding.packed(state))

    system.publisher(topics.BELIEF).publish(belief)

    mask = system.wait(lambda: masks[1:])[-1]
    layout, cells = mask.info, np.reshape(mask.data, (mask.info.height, mask.info.width))
    assert cells.shape == setup.obstacles.blocked.shape
    assert (cells.min() >= 0, cells.max()) == (True, 99)
    rows, columns = np.indices(cells.shape) + 0.5
    corner = decoding.points([layout.origin.position])
    centres = corner + layout.resolution * np.column_stack([columns.ravel(), rows.ravel()])
    excess = setup.field.threat(state, centres) - setup.field.floor
    assert abs(cells.ravel() - 99 * excess / excess.max()).max() < 0.51


def test_the_nav2_parameters_give_both_costmaps_the_filter():
    document = yaml.safe_load(shared_file("nav2_keepout.yaml").read_text())
    for name in ("global_costmap", "local_costmap"):
        parameters = document[name][name]["ros__parameters"]
        (plugin,) = (parameters[each] for each in parameters["filters"])
        assert plugin["plugin"] == "nav2_costmap_2d::KeepoutFilter"
        assert plugin["filter_info_topic"] == "/cscp/keepout_filter_info"
