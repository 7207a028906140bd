"""The free planner's bound, where the distribution of regret is known."""

from types import SimpleNamespace

import numpy as np
import pytest

from cscp_ros.core.field.model import Cost
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.free.free_planner import FreePlanner
from cscp_ros.core.routes.free.space import FreeSpace
from cscp_ros.core.routes.regret import RegretTest
from support.free_routes import Formulas

START, GOAL = np.array([0.0, 5]), np.array([10.0, 5])


class TwoSides:
    """A block parts two equal ways. The lower costs 1 a metre, the upper 1 / (1 + r).

    ``r`` is uniform up to ``spread``, and is about the regret of the lower way.
    """

    floor, speed = 0.01, 1.0

    def __init__(self, spread, certifies=True):
        self.spread, self.can_certify, self.drawn = spread, lambda _: certifies, []

    def forecast(self, belief):
        return self._fields([-0.1])

    def draws(self, belief, count, generator):
        self.drawn.append(count)
        return self._fields(generator.uniform(0, self.spread, count))

    def cost(self, belief, route):
        return Cost(route.length, 0.0, 0.0)

    def _fields(self, regrets):
        return Formulas(
            *(lambda x, y, t, r=r: 1 - r / (1 + r) * (y - 4.5).clip(0, 1) for r in regrets)
        )


def plan(field, target=None, index=0, goal=GOAL, **options):
    blocked = np.zeros((100, 100), dtype=bool)
    blocked[10:90, 1:99] = True
    space = FreeSpace((0, 10, 0, 10), Obstacles(blocked, 0.1, (0.0, 0.0)), 0.0)
    planner = FreePlanner(field, space, RegretTest(target=target), seed=1, **options)
    return planner.plan(SimpleNamespace(time=4.0, round=index), START, goal, bound_regret=True)


def test_the_bound_lies_just_above_the_quantile_and_rivals_take_the_other_way():
    found = plan(TwoSides(0.1))
    assert 0.093 < found.regret_bound < 0.104
    assert found.route.points[:, 1].max() <= 5
    regrets = [rival.regret for rival in found.rivals]
    assert regrets == sorted(regrets, reverse=True)
    assert found.rivals[0].route.points[:, 1].max() > 9
    assert found.rivals[0].route.times[0] == found.route.times[0] == 4


def test_equal_requests_get_equal_plans_and_each_round_new_draws():
    first, again, later = (plan(TwoSides(0.1), index=index) for index in (1, 1, 2))
    assert first.regret_bound == again.regret_bound != later.regret_bound
    assert (first.route.rows() == again.route.rows()).all()


@pytest.mark.parametrize(("target", "drawn"), [(0.05, [128]), (0.2, [128, 512])])
def test_a_sample_that_looks_good_is_replaced_by_a_larger_one(target, drawn):
    field = TwoSides(0.1)
    assert len(plan(field, target).rivals) <= 128
    assert field.drawn == drawn


@pytest.mark.parametrize(("last_time", "drawn"), [(4.0, [512]), (4.1, [128])])
def test_the_bound_that_a_mission_ends_on_comes_from_the_larger_sample(last_time, drawn):
    field = TwoSides(0.1)
    plan(field, last_time=last_time)
    assert field.drawn == drawn


def test_a_model_that_cannot_certify_gets_rivals_but_no_bound():
    found = plan(TwoSides(0.1, certifies=False), target=0.2)
    assert found.regret_bound is None
    assert found.rivals


@pytest.mark.parametrize(("spread", "draws"), [(1, 59), (0.2, 128)])
def test_a_frugal_planner_saves_draws_only_while_the_bound_is_far_too_high(spread, draws):
    found = plan(TwoSides(spread), frugal=True)
    assert found.rivals[0].share == 1 / draws
    assert found.regret_bound > 0.9 * spread


def test_an_actor_at_its_goal_has_no_regret():
    assert plan(TwoSides(1), goal=START).regret_bound == 0
