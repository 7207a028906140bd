"""The threat as a mask for Nav2's keepout filter."""

import numpy as np
import pytest
import yaml
from std_msgs.msg import Header

from cscp_ros.core.field.belief import Belief
from cscp_ros.loading import load_setup
from cscp_ros.nodes import encoding, topics
from support import ROOT
from support.worlds import write_map

CENTERS = np.array([[2, 2], [5, 4]])


def cells_of(mask):
    return np.reshape(mask.data, (mask.info.height, mask.info.width))


@pytest.mark.parametrize("version", [1, 2])
def test_the_mask_has_the_maps_cells_its_unknown_space_and_a_fixed_scale(system, tmp_path, version):
    shades = np.full((80, 120), 254)
    shades[:10, 30:50] = 205
    room = write_map(tmp_path, shades, resolution=0.1, origin=[-2, -1, 0], free_thresh=0.196)
    scenario = system.use(
        {
            "format": version,
            "workspace": {"map": str(room), "x": [0, 8], "y": [0, 5], "spacing": 0.5},
            "actor": {"start": [0, 0], "goal": [8, 5], "mask_ceiling": 60},
            "field": {"offset": 2, "basis": {"centers": CENTERS.tolist(), "width": 1.5}},
            "sensors": {"count": 1, "noise_variance": 0.05},
        }
    )
    system.start("keepout_mask")
    field, masks = load_setup(scenario).field, system.collect(topics.KEEPOUT_MASK)
    beliefs = system.publisher(topics.BELIEF if version == 1 else topics.FIELD_BELIEF)
    layout = system.wait(lambda: masks)[0].info
    assert (layout.origin.position.x, layout.origin.position.y) == (-2, -1)
    rows, columns = np.indices(shades.shape) + 0.5
    places = np.stack([0.1 * columns - 2, 0.1 * rows - 1], axis=-1).clip(0, [8, 5])
    bumps = np.exp(-((places[:, :, None] - CENTERS) ** 2).sum(axis=-1) / (2 * 1.5**2))

    def publish(state):
        belief = Belief(np.array(state, dtype=float), np.eye(len(state)), 0, 0)
        if version == 1:
            beliefs.publish(encoding.belief(belief, Header(), 1))
        else:
            beliefs.publish(encoding.field_belief(belief, field, Header(), 1))

    publish([1, 2, 3])
    system.wait(lambda: "the mask stays as it was" in system.log("keepout_mask"))
    for state in ([3, 1], [3, 500]):
        masks.clear()
        publish(state)
        expected = 99 * np.log((2 + bumps @ state).clip(max=60) / 2) / np.log(30)
        expected[shades[::-1] == 205] = -1
        assert abs(cells_of(system.wait(lambda: masks)[0]) - expected).max() < 1


def test_a_learned_field_has_a_mask_before_any_reading(system):
    system.use("plume")
    system.start("keepout_mask", parameters={"resolution": 2.0})
    masks = system.collect(topics.KEEPOUT_MASK)
    cells = cells_of(system.wait(lambda: masks)[0])
    assert 0 <= cells.min() == cells.max() < 99


def test_the_nav2_parameters_leave_the_users_filters_and_the_local_costmap_alone():
    document = yaml.safe_load((ROOT / "config" / "nav2_keepout.yaml").read_text())
    assert list(document) == ["global_costmap"]
    (plugin,) = document["global_costmap"]["global_costmap"]["ros__parameters"].values()
    assert plugin["plugin"] == "nav2_costmap_2d::KeepoutFilter"
    assert plugin["filter_info_topic"] == "/cscp/keepout_filter_info"
