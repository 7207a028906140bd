"""The figures in status lines."""

import math

import pytest

from cscp_ros.core.mission.progress import learned_in_words, percent, plus_minus


@pytest.mark.parametrize(
    ("mean", "deviation", "told"),
    [
        (975.79, 452.0, "980 ± 450"),
        (975.79, 4.52, "975.8 ± 4.5"),
        (7.4321, 0.309, "7.43 ± 0.31"),
        (1765123.4, 23456.0, "1,765,000 ± 23,000"),
        (-12.34, 452.0, "-12 ± 450"),
        (975.791234, 0.0, "975.79 ± 0"),
        (975.791234, 1e-12, "975.79 ± 1e-12"),
        (0.0, 1.0, "0 ± 1"),
        (math.inf, math.nan, "inf ± nan"),
    ],
)
def test_a_cost_has_no_more_digits_than_are_known(mean, deviation, told):
    assert plus_minus(mean, deviation) == told


def test_only_a_small_bound_has_a_decimal():
    assert [percent(each) for each in (0.0491, 0.104, 5.819)] == ["4.9%", "10.4%", "582%"]


def test_what_was_learned_is_told_roughly():
    learned = {"level": 0.001234, "length": 43.21, "roughness": 0.00767}
    assert learned_in_words(learned) == "level 0.0012, length 43 m, roughness 0.01, it is still"
