"""The benchmark's scorer judges the method, so it is checked against costs that are known."""

import math

import numpy as np
import pytest

from benchmarks.yard_scores import Scorer, scorer
from benchmarks.yards import write_raster, yard
from cscp_ros.formats.rasters import read_raster
from support import shared

AXIS = np.linspace(0, 320, 33)


def scored(folder, frames, start, goal, seconds=40):
    write_raster(folder / "yard.nc", seconds * np.arange(len(frames)), np.array(frames))
    return Scorer(str(folder / "yard.nc"), start, goal, speed=2)


def test_the_best_route_up_a_ramp_is_a_catenary(tmp_path):
    # With a threat of h / 50 at height h, the best route is h = a cosh(x / a).
    a, half = 200, 140
    y = a * math.cosh(half / a) - 50
    ramp = scored(tmp_path, [np.tile(1 + AXIS[:, None] / 50, 33)], (20, y), (300, y))
    assert ramp.best() == pytest.approx(a * (half + a / 2 * math.sinh(2 * half / a)) / 50, rel=5e-4)
    assert ramp.straight() == pytest.approx(280 * (1 + y / 50))


def test_the_best_route_waits_for_a_wall_of_smoke_to_lift(tmp_path):
    clear = np.ones((33, 33))
    wall = np.where(AXIS == 160, 1e4, clear)
    smoke = scored(tmp_path, [wall, wall, wall, clear], (20, 160), (300, 160))
    # It reaches the wall's foot as the last of it lifts, at 120 s, with 150 m to go.
    waiting = [[20, 160], [20, 160], [300, 160]], [0, 55, 195]
    assert smoke.cost(*waiting) == pytest.approx(390)
    assert smoke.best() == pytest.approx(390, rel=0.015)
    assert smoke.best(80) == pytest.approx(280, rel=0.01)
    assert smoke.regret([[20, 160], [300, 160]]) > 100


def test_a_yard_is_its_seeds_and_the_two_searches_agree_on_it(tmp_path):
    shared("data/rasters/walker_lake.nc")
    scenario = yard("walker_lake", 7, tmp_path)
    assert scenario == yard("walker_lake", 7, tmp_path) != yard("walker_lake", 8, tmp_path)
    (frame,) = read_raster(tmp_path / "walker_lake_7.nc").values
    assert frame.shape == (33, 33)
    assert frame.min() >= 1
    assert frame.mean() >= 3
    ends = scenario["actor"]["start"], scenario["actor"]["goal"]
    unchanging = scored(tmp_path, [frame] * 2, *ends, seconds=200)
    assert unchanging.best() == pytest.approx(scorer(scenario).best(), rel=0.02)
