import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.sensing.airspace import MOST_CORNERS, Airspace
from cscp_ros.core.sensing.sites import inside

YARD = (0.0, 100.0, 0.0, 100.0)


def box(left, right, bottom, top):
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], dtype=float)


def length(path):
    return np.linalg.norm(np.diff(path, axis=0), axis=1).sum()


def along(path, count=60):
    return np.concatenate([np.linspace(a, b, count) for a, b in itertools.pairwise(path)])


def gap_to_edges(polygon, points):
    starts, edges = polygon, np.roll(polygon, -1, axis=0) - polygon
    offsets = points[:, None] - starts
    shares = ((offsets * edges).sum(-1) / (edges * edges).sum(-1)).clip(0, 1)
    return np.linalg.norm(offsets - shares[..., None] * edges, axis=-1).min()


def star(random, centre, radii, corners):
    angles = (np.arange(corners) + random.uniform(0, 0.8, corners)) * 2 * np.pi / corners
    return centre + random.uniform(*radii, (corners, 1)) * np.c_[np.cos(angles), np.sin(angles)]


def test_in_an_open_yard_paths_are_straight_and_begin_with_the_way_in():
    paths = Airspace(YARD).paths(np.array([-5.0, 10]), np.array([[50.0, 50], [101, 0]]))
    assert paths[0].tolist() == [[-5, 10], [0, 10], [50, 50]]
    assert paths[1] is None


def test_a_path_goes_round_a_keep_out_area_by_the_margin():
    airspace = Airspace(YARD, keep_out=[box(40, 60, 20, 100)], margin=2)
    (path,) = airspace.paths(np.array([10.0, 50]), np.array([[90.0, 50]]))
    assert path == pytest.approx(np.array([[10, 50], [38, 18], [62, 18], [90, 50]]), abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_paths_keep_the_margin_and_are_no_longer_than_a_dense_roadmaps(seed):
    random = np.random.default_rng(seed)
    fence = star(random, 50, (35, 60), 9)
    keep_out = [star(random, random.uniform(20, 80, 2), (3, 14), 6) for _ in range(5)]
    airspace = Airspace(YARD, fence, keep_out, margin=1.5)
    points = random.uniform(0, 100, (160, 2))
    points = points[airspace.contains(points)]
    first, second = np.indices((len(points),) * 2).reshape(2, -1)
    lengths = np.linalg.norm(points[first] - points[second], axis=1)
    roadmap = (lengths * airspace.clear(points[first], points[second])).reshape(len(points), -1)

    for path, bound in zip(airspace.paths(points[0], points), dijkstra(roadmap)[0], strict=True):
        if path is None:
            assert bound == np.inf
            continue
        flown = along(path)
        assert length(path) <= bound + 1e-6
        assert inside(fence, flown).all()
        assert not any(inside(polygon, flown).any() for polygon in keep_out)
        assert min(gap_to_edges(polygon, flown) for polygon in [fence, *keep_out]) > 1.499


def test_what_is_cut_off_has_no_path():
    airspace = Airspace(YARD, keep_out=[box(40, 60, -1, 101)], margin=1)
    assert airspace.paths(np.array([10.0, 50]), np.array([[90.0, 50], [50, 50]])) == [None, None]


def test_the_way_in_does_not_cross_a_wall():
    # In a slot too narrow for the margin, the nearest airspace is just beyond its thin side.
    slot = [box(49, 49.2, 30, 70), box(51, 70, 30, 70)]
    entry = Airspace(YARD, keep_out=slot, margin=2).way_in(np.array([50.0, 40]))
    assert entry[1] == pytest.approx(28, abs=1e-3)


def test_from_inside_a_keep_out_area_the_way_in_is_the_shortest():
    airspace = Airspace(YARD, keep_out=[box(40, 60, 20, 80)], margin=2)
    assert airspace.way_in(np.array([43.0, 50])) == pytest.approx([38, 50], abs=1e-4)


def test_paths_find_the_door_in_a_maps_wall():
    blocked = np.zeros((2000, 2000), dtype=bool)
    blocked[:, 1000] = True
    blocked[1600:1700] = False
    airspace = Airspace(YARD, walls=Obstacles(blocked, 0.05, (0, 0)), margin=1)
    (path,) = airspace.paths(np.array([10.0, 10]), np.array([[90.0, 10]]))
    assert path[1:-1, 1] == pytest.approx(81, abs=0.2)


def test_a_speckled_map_is_smoothed_outwards():
    blocked = np.random.default_rng(0).random((200, 200)) < 0.007
    assert 4 * blocked.sum() > MOST_CORNERS
    airspace = Airspace(YARD, walls=Obstacles(blocked, 0.5, (0, 0)), margin=0.2)
    assert not airspace.contains(0.5 * (np.argwhere(blocked)[:, ::-1] + 0.5)).any()
    assert not airspace.is_empty
