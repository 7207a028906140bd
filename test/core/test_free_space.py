"""Where the actor fits, against trying every cell."""

import numpy as np
import pytest
from scipy import ndimage

from cscp_ros.core.errors import NoRouteError
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.free.compiled import best_kernels
from cscp_ros.core.routes.free.portable import Portable
from cscp_ros.core.routes.free.space import FreeSpace
from support.free_routes import along, clearance, clutter

SQUARE = (0, 10, 0, 10)
BOTH = pytest.mark.parametrize("kernels", [best_kernels(), Portable()], ids=["best", "portable"])


def walled(radius, door=slice(0), kernels=None):
    """A wall from x = 5 to 5.1."""
    blocked = np.zeros((100, 100), dtype=bool)
    blocked[:, 50] = True
    blocked[door, 50] = False
    return FreeSpace(SQUARE, Obstacles(blocked, 0.1, (0.0, 0.0)), radius, kernels)


@BOTH
@pytest.mark.parametrize("radius", [0, 0.13, 0.7])
def test_a_segment_is_clear_if_all_its_points_are(kernels, radius):
    obstacles, generator = clutter(1, boxes=5), np.random.default_rng(2)
    first = generator.uniform(0, 10, (200, 2))
    second = (first + generator.normal(0, 1, (200, 2))).clip(0, 10)
    least = clearance(obstacles, along(first, second, 60)).min(axis=0)
    doubt = np.linalg.norm(first - second, axis=1) / 100
    clear = FreeSpace(SQUARE, obstacles, radius, kernels).is_clear(first, second)
    assert 20 < clear.sum() < 190
    assert not clear[least <= radius].any()
    assert clear[least > radius + doubt].all()


@BOTH
def test_touching_counts_as_blocked(kernels):
    assert walled(0.25, kernels=kernels).contains([[4.75, 1], [4.749, 1]]).tolist() == [False, True]
    corners = Obstacles(np.eye(2, dtype=bool), 1.0, (0.0, 0.0))
    assert not FreeSpace((0, 2, 0, 2), corners, 0, kernels).is_clear([0.5, 1.5], [1.5, 0.5])


def test_the_actor_stays_on_the_map_and_in_the_workspace():
    space = FreeSpace((-5, 4, 0, 10), walled(0).obstacles, 0)
    points = [[-1, 1], [0, 0], [4, 10], [4.5, 1], [np.nan, 1]]
    assert space.contains(points).tolist() == [False, True, True, False, False]


@pytest.mark.parametrize("seed", range(4))
def test_what_is_reachable_matches_a_flood_fill(seed):
    obstacles, axis = clutter(seed, boxes=25), np.linspace(0, 10, 201)
    space = FreeSpace(SQUARE, obstacles, 0.23)
    points = np.stack(np.meshgrid(axis, axis), axis=-1)
    rooms, count = ndimage.label(space.contains(points), np.ones((3, 3)))
    largest = rooms == np.bincount(rooms.ravel())[1:].argmax() + 1
    assert count > 1
    assert (space.reachable(points[largest][0], points[::3, ::3]) == largest[::3, ::3]).all()


def test_the_nearest_place_is_just_clear_of_the_wall():
    space = walled(0.3)
    assert space.nearest([2, 3]).tolist() == [2, 3]
    assert space.nearest([-1, 11]).tolist() == [0, 10]
    for stray in ([4.9, 3.03], [5.02, 3.03]):
        assert space.contains(space.nearest(stray))
        assert space.nearest(stray) == pytest.approx([4.7, 3.03], abs=0.03)


@pytest.mark.parametrize(
    ("start", "goal", "words"),
    [
        ([-1, 1], [1, 1], r"actor.start \(-1, 1\) is outside"),
        ([1, 1], [5.05, 1], "actor.goal .* blocked or unknown cell"),
        ([4.8, 1], [1, 1], "actor.start .* within actor.radius"),
        ([1, 1], [9, 1], "too narrow for an actor.radius of 0.3"),
    ],
)
def test_an_impossible_trip_names_its_cause(start, goal, words):
    with pytest.raises(NoRouteError, match=words):
        walled(0.3, door=slice(40, 46)).check(start, goal)
