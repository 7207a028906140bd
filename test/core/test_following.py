import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cscp_ros.core.frames import Mount
from cscp_ros.core.routes.following import densified, trimmed, without_loops
from cscp_ros.simulation.vehicles import PointVehicle

MOVES = st.lists(st.sampled_from([(1, 0), (0, 1), (-1, 0), (0, -1)]), max_size=40)
WALKS = MOVES.map(lambda moves: np.cumsum([(0, 0), *moves], axis=0).astype(float))
PLACES = st.tuples(st.floats(-5, 5), st.floats(-5, 5)).map(np.array)


def steps(path):
    return np.linalg.norm(np.diff(path, axis=0), axis=1)


@given(WALKS)
def test_without_its_loops_a_route_joins_the_same_ends_and_visits_no_point_twice(walk):
    route = without_loops(walk)
    assert np.array_equal(route[[0, -1]], walk[[0, -1]])
    assert len(np.unique(route, axis=0)) == len(route)
    assert (steps(route) == 1).all()


@given(WALKS.map(without_loops), PLACES)
def test_a_path_starts_at_the_robot_is_dense_and_never_repeats_a_pose(route, robot):
    ahead, gap = trimmed(route, robot)
    path = densified(ahead, 0.05)
    brute_force = np.linalg.norm(densified(route, 0.01) - robot, axis=1).min()
    assert gap == pytest.approx(brute_force, abs=0.006)
    assert np.allclose(path[[0, -1]], [robot, route[-1]], atol=1e-4)
    assert ((steps(path) > 0) & (steps(path) < 0.0501)).all()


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
