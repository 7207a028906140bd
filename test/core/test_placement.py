from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given, settings

from cscp_ros import run_mission
from cscp_ros.core.arrays import no_points
from cscp_ros.core.errors import MissionError
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.sensing.placer import gains_at
from cscp_ros.core.sensing.sites import inside
from cscp_ros.loading import load_setup
from support import reference
from support.worlds import DYNAMICS, ends, random_belief, random_setup, seeds

SEARCHES = ["greedy", "swap", "exhaustive"]
EVERY_WAY = [{"placement.search": each} for each in SEARCHES] + [{"placement.criterion": "random"}]


class Problem:
    """One round's placement on a random field, and its brute-force scores."""

    def __init__(self, seed, criterion, count=2, weight=0.0):
        random = np.random.default_rng(seed)
        self.seed, self.criterion, self.weight = seed, criterion, weight
        self.keys = {"placement.criterion": criterion, "placement.travel_weight": weight}
        self.keys |= {"sensors.count": count, "actor.start": [0, 0], "actor.goal": [2, 1]}
        if seed % 2:
            self.keys["sensors.sites"] = random.uniform(0, 2, (7, 2))
        self.setup = self._setup("greedy")
        self.belief = random_belief(seed, self.setup.field.basis.size)
        self.plan = self.setup.planner.plan(self.belief, *ends(self.setup))
        self.positions, self.sites = (
            random.uniform(0, 2, (count, 2)),
            self.setup.placer.sites.points,
        )

    def _setup(self, search):
        keys = {**self.keys, "placement.search": search}
        return random_setup(self.seed, DYNAMICS[self.seed % 5], 3, keys)

    def place(self, search):
        return self._setup(search).placer.place(self.belief, self.plan, self.positions, no_points())

    def information(self, points):
        route = self.plan.route.points
        return reference.information(
            self.criterion, self.setup, self.belief, route, np.array(points)
        )

    def travel(self, points):
        return np.linalg.norm(np.array(points) - self.positions, axis=1).sum()

    def worth(self, points):
        return self.information(points) - self.weight * min(map(self.travel, permutations(points)))

    def others(self, taken):
        return [site for site in self.sites if not any((site == each).all() for each in taken)]


@pytest.mark.parametrize("criterion", ["crmi", "smi"])
class TestAgainstBruteForce:
    @settings(max_examples=12)
    @given(seed=seeds)
    def test_exhaustive_search_finds_the_best_set(self, criterion, seed):
        problem = Problem(seed, criterion, count=1 + seed % 3, weight=0.3 * (seed % 7 < 4))
        placement = problem.place("exhaustive")
        best = max(map(problem.worth, combinations(problem.sites, len(problem.positions))))
        assert problem.worth(placement.sites) == pytest.approx(best)
        assert placement.information == pytest.approx(problem.information(placement.sites))

    @settings(max_examples=12)
    @given(seed=seeds)
    def test_greedy_search_adds_the_best_site_each_time(self, criterion, seed):
        problem, taken = Problem(seed, criterion, count=3), []
        for _ in range(3):
            taken.append(max(problem.others(taken), key=lambda s: problem.information([*taken, s])))
        assert problem.place("greedy").information == pytest.approx(problem.information(taken))

    @settings(max_examples=12)
    @given(seed=seeds)
    def test_after_swap_search_no_single_move_helps(self, criterion, seed):
        problem = Problem(seed, criterion, count=1 + seed % 5)
        sites = problem.place("swap").sites
        subsets = combinations(sites, len(sites) - 1)
        moves = [[*kept, site] for kept in subsets for site in problem.others(kept)]
        assert max(map(problem.worth, moves)) == pytest.approx(problem.worth(sites))

    @settings(max_examples=12)
    @given(seed=seeds)
    def test_a_wider_search_is_never_worse_and_sensors_fly_least(self, criterion, seed):
        problem = Problem(seed, criterion, count=3, weight=0.2)
        found = [problem.place(search).sites for search in SEARCHES]
        assert (np.diff([problem.worth(sites) for sites in found]) > -1e-9).all()
        for sites in found:
            assert problem.travel(sites) == pytest.approx(
                min(map(problem.travel, permutations(sites)))
            )


def test_crmi_is_not_submodular():
    """The route lies on one basis. A far site tells nothing, until a mixed one has been read."""
    keys = {"field.basis": {"centers": [[0, -1], [0, 1]], "width": 0.5}, "actor.goal": [1, -1]}
    setup = load_setup("paper", {**keys, "simulation": None, "sensors.sites": [[0, 0], [0, 1]]})
    plan = setup.planner.plan(setup.field.prior, *ends(setup))
    gains = gains_at(setup.placer.sites, setup.field, setup.criterion, setup.field.prior, plan)
    assert gains.after(0).with_each_site()[1] > 2 * gains.with_each_site().sum()


@pytest.mark.parametrize("search", SEARCHES)
def test_a_heavy_travel_charge_keeps_every_sensor_where_it_is(search):
    starts = [[-1, -1], [1, 0], [0, 1]]
    keys = {"sensors.count": 3, "sensors.start": starts, "stop.max_rounds": 3}
    result = run_mission("paper", {**keys, "placement": {"search": search, "travel_weight": 1e3}})
    assert result.sensor_travel == pytest.approx(0, abs=1e-12)


def sites_of(result):
    return np.array([each.positions for each in result.history[1:]])


@pytest.mark.parametrize("way", EVERY_WAY, ids=str)
class TestConstraints:
    def test_sites_stay_apart_and_out_of_keep_out_zones(self, way):
        keys = {"sensors.count": 3, "sensors.separation": 0.9, "stop.max_rounds": 5}
        keys["sensors.keep_out"] = [[[-1, -1], [0.1, -1], [0.1, 0.1], [-1, 0.1]]]
        for sites in sites_of(run_mission("paper", {**way, **keys})):
            assert (sites.max(axis=1) > 0.1).all()
            assert min(np.linalg.norm(a - b) for a, b in combinations(sites, 2)) >= 0.9

    def test_a_separation_that_only_just_fits_is_met(self, way):
        keys = {"sensors.count": 4, "sensors.separation": 2, "workspace.points": [3, 3]}
        result = run_mission("paper", {**way, **keys, "stop.max_rounds": 3})
        assert result.rounds == 3
        assert (np.abs(sites_of(result)) == 1).all()

    def test_as_many_sensors_as_sites_take_one_each(self, way):
        keys = {"workspace.points": [2, 2], "sensors.count": 4, "stop.max_rounds": 1}
        assert len(np.unique(sites_of(run_mission("paper", {**way, **keys}))[0], axis=0)) == 4

    def test_sites_keep_clear_of_a_sensor_that_cannot_move(self, way):
        setup = load_setup("paper", {**way, "sensors.separation": 1.2})
        plan = setup.planner.plan(setup.field.prior, *ends(setup))
        stuck = np.array([[0.0, 0.0], [np.nan, np.nan]])
        sites = setup.placer.place(setup.field.prior, plan, setup.sensor_starts, stuck).sites
        assert np.linalg.norm(sites, axis=1).min() >= 1.2

    def test_with_no_room_left_the_placer_says_so(self, way):
        setup = load_setup("paper", {**way, "sensors.separation": 1.5})
        plan = setup.planner.plan(setup.field.prior, *ends(setup))
        with pytest.raises(MissionError, match=r"sensors\.separation"):
            setup.placer.place(setup.field.prior, plan, setup.sensor_starts, np.zeros((1, 2)))

    def test_a_field_that_is_already_known_still_gets_distinct_sites(self, way):
        setup = load_setup("paper", {**way, "field.dynamics": None})
        belief = Belief(np.ones(25), np.zeros((25, 25)))
        plan = setup.planner.plan(belief, *ends(setup))
        placement = setup.placer.place(belief, plan, setup.sensor_starts, no_points())
        assert len(np.unique(placement.sites, axis=0)) == 2
        assert placement.information == pytest.approx(0)


def test_random_sites_cover_the_grid_and_repeat_with_the_seed():
    keys = {"placement.criterion": "random", "stop": {"max_rounds": 150, "report_regret": False}}
    first, again, other = (sites_of(run_mission("paper", {**keys, "seed": s})) for s in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert len(np.unique(first.reshape(-1, 2), axis=0)) >= 47


@pytest.mark.parametrize("turn", [1, -1])
def test_a_concave_polygon_holds_its_inside_and_its_edge(turn):
    corner = np.array([[0, 0], [4, 0], [4, 2], [2, 2], [2, 4], [0, 4]], dtype=float)[::turn]
    points = np.mgrid[-1:5:0.5, -1:5:0.5].reshape(2, -1).T
    expected = (points.min(axis=1) >= 0) & (points.max(axis=1) <= 4) & (points.min(axis=1) <= 2)
    assert np.array_equal(inside(corner, points), expected)
