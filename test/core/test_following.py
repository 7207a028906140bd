import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cscp_ros.core.errors import MissionError
from cscp_ros.core.frames import Mount
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.following import MOST_LEAD, NEAR, Progress, Robot, subdivided
from cscp_ros.core.routes.grid.rounding import rounded
from cscp_ros.core.routes.route import Route
from cscp_ros.simulation.vehicles import PointVehicle

EAST, NORTH, WEST, SOUTH = (1, 0), (0, 1), (-1, 0), (0, -1)
MOVES = st.lists(st.sampled_from([EAST, NORTH, WEST, SOUTH]), max_size=30)
PLACES = st.tuples(st.floats(-5, 5), st.floats(-5, 5)).map(np.array)
ROBOT = Robot(speed=0.5, radius=0.2, tolerance=0.3, reach=1.0)


def walk(moves, spacing=0.25):
    points = spacing * np.cumsum([(0, 0), *moves], axis=0).astype(float)
    return Route.in_steps(points, 100, spacing / ROBOT.speed)


def steps(path):
    return np.linalg.norm(np.diff(path, axis=0), axis=1)


def legs(route):
    """When each leg is due, and its path, for a robot that is always on time."""
    progress, place, found = Progress(route, ROBOT, None), route.points[0], []
    while True:
        progress.join(place, progress.due - MOST_LEAD)
        found.append((progress.due, progress.path(place)))
        if progress.is_on_last_leg:
            return found
        place = found[-1][1][-1]
        progress.finish_leg()


def test_a_staircase_becomes_a_slope_that_takes_as_long():
    stairs = walk([EAST, NORTH] * 20)
    slope = rounded(stairs, None, 0)
    assert np.array_equal(slope.rows()[[0, -1]], stairs.rows()[[0, -1]])
    assert slope.length == pytest.approx(5 * math.sqrt(2), rel=0.01)
    assert abs(slope.points @ [1, -1]).max() < 0.13


@pytest.mark.parametrize("spacing", [0.05, 0.25, 1, 4])
def test_steps_to_and_fro_become_a_wait_that_ends_when_they_did(spacing):
    route = walk([EAST] * 20 + [EAST, WEST] * 30 + [EAST] * 20, spacing)
    (_, there), (leaves, on) = legs(rounded(route, None, 0))
    assert there[-1] == pytest.approx([20.5 * spacing, 0], abs=0.05)
    assert leaves == pytest.approx(route.times[80], abs=(0.75 + spacing) / ROBOT.speed)
    assert on[-1] == pytest.approx(route.points[-1])


def test_a_trip_to_a_refuge_is_driven_there_and_back():
    route = Route.at_speed([[0, 0], [2, 0], [2, 3], [2, 0], [4, 0]], 0, 0.5)
    (_, out), (leaves, back) = legs(route)
    assert (out[-1].tolist(), leaves, back[-1].tolist()) == ([2, 3], 10, [4, 0])


def test_a_long_route_is_as_dense_as_a_short_one_and_comes_in_pieces():
    paths = [path for _, path in legs(Route.at_speed([[0, 0], [3000, 4000]], 0, 0.5))]
    assert max(map(len, paths)) < 4010
    assert max(steps(path).max() for path in paths) < 0.0501
    assert paths[-1][-1].tolist() == [3000, 4000]


@settings(max_examples=40, deadline=None)
@given(MOVES, st.sampled_from([0.1, 0.25, 1]))
def test_legs_are_dense_reach_the_goal_and_offer_no_short_cut(moves, spacing):
    route = rounded(walk(moves, spacing), None, 0)
    found = legs(route)
    assert np.allclose(found[-1][1][-1], route.points[-1])
    for due, path in found:
        assert math.dist(path[0], route.at(due)) <= NEAR + 1e-9
        assert (steps(path) < 0.0501).all()
        along = np.append(0, steps(path).cumsum())
        apart = np.linalg.norm(path - path[:, None], axis=2)
        assert (along - along[:, None])[apart < NEAR].max() < 1.7


@pytest.mark.parametrize("radius", [0, 0.2])
@pytest.mark.parametrize("spacing", [0.25, 2])
def test_rounding_keeps_clear_of_the_corner_that_the_route_grazes(spacing, radius):
    corner = np.array([4 * spacing - radius - 0.01, radius + 0.01])
    blocked = np.zeros((400, 400), dtype=bool)
    blocked[200:, :200] = True
    obstacles = Obstacles(blocked, 0.05, tuple(corner - 10))
    route = walk([EAST] * 4 + [NORTH] * 4, spacing)

    def clearance(route):
        places = subdivided(route, 0.005).points
        return np.linalg.norm(((places - corner) * [1, -1]).clip(min=0), axis=1).min()

    assert clearance(rounded(route, None, radius)) <= 0.7 * radius
    assert clearance(rounded(route, obstacles, radius)) > max(radius - 0.005, 0)


def test_the_route_is_not_joined_through_a_wall_or_from_afar():
    blocked = np.zeros((40, 100), dtype=bool)
    blocked[25, :80] = True  # From y = 0.25 to 0.3.
    obstacles = Obstacles(blocked, 0.05, (-0.5, -1))
    route = Route.at_speed([[0, 0], [4, 0], [4, 0.9], [2, 0.9]], 0, 0.5)

    def join(*place):
        progress = Progress(route, ROBOT, obstacles)
        progress.join(np.array(place), 0)
        return route.at(progress.due).tolist()

    assert join(1, -0.4) == pytest.approx([1, 0])
    assert join(2.5, 0.42) == pytest.approx([2.5, 0.9])
    with pytest.raises(MissionError, match="obstacle between"):
        join(0.5, 0.45)
    with pytest.raises(MissionError, match=r"1\.5 m off the route"):
        join(-1.5, 0)


def test_a_short_cut_goes_as_far_as_the_walls_allow():
    blocked = np.zeros((100, 100), dtype=bool)
    blocked[45:, :55] = True  # Its corner is at (0.75, 0.25).
    route, start = Route.at_speed([[0, 0], [1, 0], [1, 3]], 0, 0.5), np.zeros(2)
    assert Progress(route, ROBOT, None).short_cut(start)[10] == pytest.approx(
        [0.45, 0.22], abs=0.03
    )
    path = Progress(route, ROBOT, Obstacles(blocked, 0.05, (-2, -2))).short_cut(start)
    assert np.linalg.norm(((path - [0.75, 0.25]) * [1, -1]).clip(min=0), axis=1).min() > 0.175
    assert path[-1].tolist() == [1, 3]


@pytest.mark.parametrize(("now", "due"), [(4, 4), (12, 4), (17, 16), (1000, 16)])
def test_a_loop_is_left_out_only_when_its_time_is_over(now, due):
    route = Route.at_speed([[0, 0], [2, 0], [2, 3], [2, 0], [4, 0]], 0, 0.5)
    progress = Progress(route, ROBOT, None)
    progress.join(np.array([2.0, 0]), now)
    assert progress.due == pytest.approx(due)


@pytest.mark.parametrize("top_speed", [0.5, 0.6, 1, 2])
def test_the_throttle_keeps_a_faster_robot_within_its_lead_without_a_halt(top_speed):
    progress, x = Progress(Route.at_speed([[0, 0], [50, 0]], 0, 0.5), ROBOT, None), 0.0
    for now in np.arange(0, 90, 0.1):
        progress.advance(np.array([x, 0]), now)
        assert not progress.must_hold(now)
        assert -0.7 < x / 0.5 - now < MOST_LEAD
        x += 0.1 * top_speed * progress.throttle(now)


@pytest.mark.parametrize(("short", "is_done"), [(0.27, True), (0.4, False)])
def test_a_robot_that_stalls_within_tolerance_of_its_goal_has_arrived(short, is_done):
    progress = Progress(Route.at_speed([[0, 0], [5, 0]], 0, 0.5), ROBOT, None)
    place = np.array([5 - short, 0])
    progress.advance(place, 10)
    assert not progress.has_done_leg(place, 11)
    assert progress.has_done_leg(place, 12) == is_done


@given(PLACES, st.floats(-7, 7), PLACES)
def test_a_mount_is_the_rigid_motion_that_complex_numbers_give(origin, yaw, own):
    mount, expected = Mount(origin, yaw), complex(*origin) + complex(*own) * np.exp(1j * yaw)
    assert np.allclose(mount.to_workspace(own), [expected.real, expected.imag])
    assert np.allclose(mount.to_own(mount.to_workspace(own)), own)


def test_a_vehicle_keeps_its_speed_round_corners_and_stops_at_the_end():
    vehicle = PointVehicle(np.zeros(2), speed=2)
    vehicle.waypoints = np.array([[1.0, 0], [1, 5]])
    vehicle.move(1.5)
    assert vehicle.position.tolist() == [1, 2]
    vehicle.move(math.inf)
    assert vehicle.position.tolist() == [1, 5]
