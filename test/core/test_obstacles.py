import numpy as np
import pytest
from hypothesis import given

from cscp_ros import run_mission
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.grid.grid import Grid
from cscp_ros.loading import load_setup
from support import reference, shared
from support.worlds import seeds


@given(seed=seeds)
def test_an_edge_exists_exactly_when_it_keeps_the_radius_from_every_blocked_cell(seed):
    random = np.random.default_rng(seed)
    resolution, origin = random.uniform(0.05, 0.3), random.uniform(-5, 5, 2)
    obstacles = Obstacles(random.random((14, 17)) < 0.04, resolution, tuple(origin))
    spacing, radius = resolution * random.uniform(0.9, 4), resolution * random.uniform(0, 2)
    radius *= seed % 3 > 0
    xs, ys = (
        np.arange(low + random.uniform(0, spacing), low + cells * resolution, spacing)
        for low, cells in zip(origin, (17, 14), strict=True)
    )
    grid = Grid(xs, ys, obstacles, radius)
    for vertex, around in enumerate(Grid(xs, ys).neighbours):
        here = grid.points[vertex]
        assert grid.free[vertex] == (reference.clearance(obstacles, here, here) > radius)
        for direction, other in enumerate(around):
            clear = other >= 0 and reference.clearance(obstacles, here, grid.points[other]) > radius
            assert grid.neighbours[vertex, direction] == (other if clear else -1)


def test_a_wall_one_cell_thick_stops_a_much_coarser_grid():
    blocked = np.zeros((100, 100), dtype=bool)
    blocked[:, 37] = True
    axis = np.linspace(0, 10, 5)
    grid = Grid(axis, axis, Obstacles(blocked, 0.1, (0, 0)))
    assert grid.free.all()
    assert np.array_equal(np.isfinite(grid.moves_from(0)), grid.points[:, 0] < 3.7)


def test_no_route_slips_between_two_cells_that_touch_at_a_corner():
    axis = np.arange(5.0)
    grid = Grid(axis, axis, Obstacles(np.eye(4, dtype=bool), 1.0, (0, 0)))
    assert np.isinf(grid.moves_from(grid.nearest([4, 0]))[grid.nearest([0, 4])])


def test_grid_points_off_the_map_are_blocked():
    axis = np.arange(-1.0, 4)
    grid = Grid(axis, axis, Obstacles(np.zeros((2, 2), dtype=bool), 1.0, (0, 0)))
    assert np.array_equal(grid.free, ((grid.points >= 0) & (grid.points <= 2)).all(axis=1))


@pytest.mark.parametrize("name", ["warehouse", "depot"])
def test_the_route_on_a_real_map_keeps_the_actors_radius(name):
    source = shared("scenarios/depot.yaml") if name == "depot" else name
    result = run_mission(source, {"stop.report_regret": False})
    assert result.status == "converged"
    obstacles, radius = load_setup(source).obstacles, result.scenario.actor.radius
    for first, second in zip(result.path[:-1], result.path[1:], strict=True):
        assert np.abs(second - first).sum() == pytest.approx(0.25)
        assert reference.clearance(obstacles, first, second) > radius
