"""Free routes, against closed forms and against trying every cell."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from cscp_ros.core.errors import NoRouteError
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.free.compiled import Compiled, best_kernels
from cscp_ros.core.routes.free.portable import Portable
from cscp_ros.core.routes.free.router import FreeRouter
from cscp_ros.core.routes.free.space import FreeSpace
from cscp_ros.core.routes.route import Route
from support.free_routes import Formulas, along, clearance, clutter, even, hills

SQUARE = (0, 10, 0, 10)


def router(obstacles=None, radius=0.0, extent=SQUARE, speed=1.0, floor=0.01, kernels=None):
    return FreeRouter(FreeSpace(extent, obstacles, radius, kernels), speed, floor)


def assert_drivable(route, planner, start, goal):
    assert route.points[[0, -1]].tolist() == [list(start), list(goal)]
    lengths, lapses = np.linalg.norm(np.diff(route.points, axis=0), axis=1), np.diff(route.times)
    assert (lapses > 0).all()
    assert lengths[lengths > 0] == pytest.approx(planner.speed * lapses[lengths > 0])
    assert planner.space.is_clear(route.points[:-1], route.points[1:]).all()


def turns(route):
    steps = np.diff(route.points, axis=0)
    headings = np.arctan2(*steps[steps.any(axis=1)].T)
    return np.degrees(np.abs(np.diff(np.unwrap(headings))))


@pytest.mark.parametrize("goal", [(9.9, 2.3), (7.1, 9.3), (10, 10), (0.31, 0.2001)])
def test_an_even_field_is_crossed_in_a_straight_line(goal):
    planner, start = router(speed=2), (0.3, 0.2)
    route = planner.best(Formulas(even), start, goal, 5.0)
    assert_drivable(route, planner, start, goal)
    assert route.times[0] == 5
    assert route.length == pytest.approx(math.dist(start, goal), rel=2e-4)


def test_a_trip_to_where_the_actor_stands_is_one_point():
    route = router().best(Formulas(even), (1, 2), (1, 2), 3.0)
    assert route.rows().tolist() == [[3, 1, 2]]
    assert router().costs(Formulas(even, even), route).tolist() == [0, 0]


def test_a_threat_of_one_over_height_gives_the_hyperbolic_geodesic():
    planner, field = router(), Formulas(lambda x, y, t: 1 / (y + 1))
    route = planner.best(field, (1, 1), (9, 1), 0.0)
    assert planner.costs(field, route)[0] == pytest.approx(math.acosh(1 + 64 / 8), rel=2e-4)
    assert np.linalg.norm(route.points - [5, -1], axis=1) == pytest.approx(math.sqrt(20), abs=0.03)
    assert turns(route).max() < 5


def test_a_route_is_taut_around_the_end_of_a_wall():
    blocked = np.zeros((100, 100), dtype=bool)
    blocked[:70, 48:52] = True
    route = router(Obstacles(blocked, 0.1, (0.0, 0.0)), 0.5).best(Formulas(even), (1, 2), (9, 2), 0)
    to_corner = math.hypot(3.8, 5)
    arc = 0.5 * (math.atan2(5, 3.8) + math.asin(0.5 / to_corner))
    shortest = 2 * (math.sqrt(to_corner**2 - 0.25) + arc) + 0.4
    assert shortest < route.length < 1.003 * shortest
    assert turns(route).max() < 45


@pytest.mark.parametrize(("cells", "row"), product([5, 6], [3, 77, 190]))
def test_a_door_is_found_if_the_actor_fits_by_a_millimetre(cells, row):
    blocked = np.zeros((200, 400), dtype=bool)
    blocked[:, 201:230] = True
    blocked[row : row + cells, 201:230] = False
    obstacles, ends = Obstacles(blocked, 0.1, (-3.0, 7.0)), ((0, 20), (35, 12))
    planner = router(obstacles, cells / 20 - 0.001, obstacles.extent)
    assert_drivable(planner.best(Formulas(even, detail=5), *ends, 0), planner, *ends)
    with pytest.raises(NoRouteError):
        router(obstacles, cells / 20, obstacles.extent).best(Formulas(even), *ends, 0)


def test_a_winding_passage_far_finer_than_the_lattice_is_followed():
    blocked = np.ones((400, 400), dtype=bool)
    blocked[101:140:2, 101:141] = False
    blocked[102:139:4, 140] = blocked[104:139:4, 101] = False
    planner = router(Obstacles(blocked, 0.1, (0.0, 0.0)), 0.02, (0, 40, 0, 40))
    ends = (10.15, 10.15), (10.15, 13.95)
    route = planner.best(Formulas(even, detail=5), *ends, 0)
    assert_drivable(route, planner, *ends)
    assert 20 * 3.8 < route.length < 20 * 4.2


def test_a_room_that_lies_between_the_lattice_points_is_crossed():
    blocked = np.ones((2000, 2000), dtype=bool)
    blocked[88:100, 88:90] = blocked[88:90, 88:100] = False
    planner = router(Obstacles(blocked, 0.1, (0.0, 0.0)), 0.05, (0, 200, 0, 200))
    ends = (8.9, 9.9), (9.9, 8.9)
    route = planner.best(Formulas(even, detail=50), *ends, 0)
    assert_drivable(route, planner, *ends)
    assert route.length < 1.93


@pytest.mark.parametrize("seed", range(12))
def test_routes_through_clutter_are_clear_and_can_be_planned_again_on_the_way(seed):
    obstacles, radius = clutter(seed), [0, 0.1, 0.27][seed % 3]
    planner, drift = router(obstacles, radius), 0.3 * (seed % 2)
    field = Formulas(hills(seed, drift), pace=0.4 / drift if drift else math.inf)
    places = np.random.default_rng(seed).uniform(0, 10, (100, 2))
    places = max((places[planner.space.reachable(p, places)] for p in places[:8]), key=len)
    start, goal = places[[places.sum(axis=1).argmin(), places.sum(axis=1).argmax()]]
    route = planner.best(field, start, goal, 0.0)
    assert_drivable(route, planner, start, goal)
    assert clearance(obstacles, along(route.points[:-1], route.points[1:], 5)).min() > radius

    rest = route.between(route.duration * 0.4, route.duration)
    again = planner.best(field, rest.points[0], goal, rest.times[0])
    assert planner.costs(field, again) == pytest.approx(planner.costs(field, rest), rel=0.015)


@pytest.mark.parametrize("fading", [0.3, 0.03])
def test_the_actor_waits_once_for_a_puff_in_a_corridor_to_fade(fading):
    height = 30 / fading

    def puff(x, y, t):
        return 1 + height * np.exp(-fading * t - 2 * (x - 7) ** 2)

    def exact(wait):
        passing = math.sqrt(math.pi / 2) * math.exp(-fading * (wait + 7) + fading**2 / 8)
        return 12 + wait + height * passing

    best = minimize_scalar(exact, bounds=(0, 500))
    planner, field = router(extent=(0, 12, 0, 1)), Formulas(puff, detail=0.25, pace=0.3 / fading)
    route = planner.best(field, (0, 0.5), (12, 0.5), 0.0)
    ((place, seconds),) = route.waits
    assert place[0] < 6
    assert seconds == pytest.approx(best.x, rel=0.05)
    assert route.length == pytest.approx(12, rel=0.002)
    assert planner.costs(field, route)[0] == pytest.approx(best.fun, rel=0.002)


def test_a_cost_counts_the_floor_and_the_waits():
    route = Route(np.array([[0.0, 0], [4, 0], [4, 0]]), np.array([0.0, 2, 5]))
    fields = Formulas(lambda x, y, t: x - 1, lambda x, y, t: t + 1)
    assert router(speed=2, floor=1).costs(fields, route) == pytest.approx([2 + 4 + 18, 35])


def test_regret_is_against_the_best_route_of_each_field():
    planner, ends = router(), ((0.5, 0.5), (9.5, 9))
    ours, fields = planner.best(Formulas(even), *ends, 0), Formulas(even, *map(hills, range(8)))
    regrets, rivals = planner.regrets(fields, ours, keep=fields.count)
    for function, regret, rival in zip(fields.functions, regrets, rivals, strict=True):
        field = Formulas(function)
        least = planner.costs(field, planner.best(field, *ends, 0))[0]
        assert planner.costs(field, ours)[0] / (1 + regret) == pytest.approx(least, rel=0.002)
        assert planner.costs(field, rival)[0] == pytest.approx(least, rel=0.002)


def test_a_rival_may_wait_far_longer_than_our_route_takes():
    planner = router(extent=(0, 12, 0, 1))
    ours = Route.at_speed([[0, 0.5], [12, 0.5]], 0, 1)
    puff = Formulas(lambda x, y, t: 1 + 500 * np.exp(-0.05 * t - 2 * (x - 7) ** 2), pace=6)
    (regret,), (rival,) = planner.regrets(puff, ours, keep=1)
    assert rival.duration > 60
    assert regret > 3


@pytest.mark.parametrize(("drift", "tolerance"), [(0, 1e-4), (0.3, 5e-3)])
def test_the_compiled_and_the_portable_loops_agree(drift, tolerance):
    assert isinstance(best_kernels(), Compiled), "the build left out src/"
    field = Formulas(hills(5, drift), pace=0.4 / drift if drift else math.inf)
    planners = [router(clutter(3, 4), 0.1, kernels=each) for each in (best_kernels(), Portable())]
    routes = [planner.best(field, (0.3, 0.3), (9.3, 8.7), 0) for planner in planners]
    compiled, portable = (planners[0].costs(field, route) for route in routes)
    assert portable == pytest.approx(compiled, rel=tolerance)
    assert_drivable(routes[1], planners[0], (0.3, 0.3), (9.3, 8.7))


@pytest.mark.parametrize("pace", [math.inf, 1.3])
def test_a_route_is_the_same_in_any_units_even_where_many_tie(pace):
    def plan(metre):
        def plateau(x, y, t):
            return hills(2, 0.4 / pace)(x / metre, y / metre, t) - 2

        planner = router(extent=(0, 10 * metre, 0, 10 * metre), speed=metre, floor=0.5)
        field = Formulas(plateau, detail=0.3 * metre, pace=pace)
        route = planner.best(field, (0.625 * metre, 1.25 * metre), (9 * metre, 8 * metre), 0)
        return np.vstack([route.points, planner.regrets(field, route, 1)[1][0].points]) / metre

    assert plan(0.001) == pytest.approx(plan(1), abs=1e-6)
