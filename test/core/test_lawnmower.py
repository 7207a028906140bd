import itertools

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.airspace import Airspace
from cscp_ros.core.sensing.lawnmower import Lawnmower

YARD, SPEED, STEP = (0, 320, 0, 320), 8, 10
POND = np.array([[100, 100], [220, 120], [150, 240.0]])
PLACES = np.stack(np.meshgrid(*[np.linspace(4, 316, 40)] * 2), axis=-1).reshape(-1, 2)


def fly(airspace, starts, duration, until, separation=0, pace=1.0):
    """The tracks of sensors that manage ``pace`` of their top speed."""
    positions = np.array(starts, dtype=float)
    mower = Lawnmower(airspace, positions, SPEED, STEP, duration, separation)
    parts = []
    for time in range(0, until, STEP):
        legs = mower.plan(None, None, time, positions, np.ones(len(positions), dtype=bool))
        for leg, position in zip(legs, positions, strict=True):
            assert leg.times[0] == time
            assert leg.duration >= 1.5 * STEP
            np.testing.assert_allclose(leg.points[0], position)
            steps = np.linalg.norm(np.diff(leg.points, axis=0), axis=1)
            assert (steps <= SPEED * np.diff(leg.times) + 1e-6).all()
        parts.append([leg.between(time, time + pace * STEP) for leg in legs])
        positions = np.array([part.points[-1] for part in parts[-1]])
    return [Route.joined(each) for each in zip(*parts, strict=True)]


def gaps(tracks, places=PLACES):
    """From each place to the nearest that a sensor flew over."""
    flown = [each.at(np.arange(0, each.times[-1], 0.1)) for each in tracks]
    return KDTree(np.vstack(flown)).query(places)[0]


@settings(max_examples=15)
@given(st.integers(1, 5), st.integers(10, 20), st.floats(0, 320), st.floats(0, 320))
def test_the_lanes_are_nearly_as_close_as_the_flight_time_allows(count, rounds, x, y):
    duration = rounds * STEP
    tracks = fly(Airspace(YARD), [[x, y]] * count, duration, duration)
    assert [each.length for each in tracks] == pytest.approx([SPEED * duration] * count)
    # Lanes that share no ground and need no flight to reach would leave a quarter of a spacing.
    ideal = 320**2 / (count * SPEED * duration) / 4
    assert gaps(tracks).mean() < 1.5 * ideal


@pytest.mark.parametrize("duration", [None, 3000])
def test_a_long_mission_sees_all_the_area_early_and_then_more_finely(duration):
    worst = [gaps(fly(Airspace(YARD), [[20, 40]] * 3, duration, t)).max() for t in (70, 190, 420)]
    assert worst[0] < 57
    assert worst[1] < 29
    assert worst[2] < 15


def test_it_goes_round_a_keep_out_area_and_through_a_door():
    blocked = np.zeros((32, 32), dtype=bool)
    blocked[4:, 26] = True
    airspace = Airspace(YARD, keep_out=[POND], walls=Obstacles(blocked, 10, (0, 0)), margin=2)
    tracks = fly(airspace, [[20, 40]] * 3, 240, 240)
    barriers = shapely.union(shapely.Polygon(POND), shapely.box(260, 40, 270, 320))
    assert min(barriers.distance(shapely.LineString(each.points)) for each in tracks) > 1.99
    assert gaps(tracks, PLACES[airspace.contains(PLACES)]).max() < 30


def test_it_spends_its_time_inside_a_small_fence():
    fence = np.array([[0, 0], [80, 0], [80, 80], [0, 80.0]])
    tracks = fly(Airspace(YARD, fence=fence), [[20, 40]], 100, 100)
    assert tracks[0].points.max() <= 80
    assert gaps(tracks, PLACES / 4).max() < 8


def test_sensors_keep_apart_and_still_cover_the_area():
    starts = [[20, 20 + 15 * each] for each in (3, 0, 2, 1, 4)]
    tracks = fly(Airspace(YARD, keep_out=[POND]), starts, 120, 120, separation=15)
    times = np.arange(0, 120, 0.05)
    for first, second in itertools.combinations(tracks, 2):
        assert np.linalg.norm(first.at(times) - second.at(times), axis=1).min() > 14.999
    assert sum(each.length for each in tracks) > 0.85 * 5 * SPEED * 120


def test_a_slow_vehicle_cuts_no_corners():
    on_time = fly(Airspace(YARD), [[20, 40]], 160, 160)
    (slow,) = fly(Airspace(YARD), [[20, 40]], 160, 200, pace=0.8)
    assert gaps(on_time, slow.points).max() < 2
    assert gaps([slow], on_time[0].points).max() < 5


def test_a_new_one_goes_on_where_another_left_off_and_skips_who_is_not_available():
    starts, available = np.array([[20, 40.0]] * 3), np.array([True, False, True])
    old, new = (Lawnmower(Airspace(YARD), starts, SPEED, STEP, None, 0) for _ in range(2))
    for time in (0, 100, 500):
        positions = np.array([old.pattern(each, time).at(time) for each in range(3)])
        legs = old.plan(None, None, time, positions, available)
    assert [len(leg) > 0 for leg in legs] == available.tolist()
    for leg, again in zip(legs, new.plan(None, None, 500, positions, available), strict=True):
        np.testing.assert_array_equal(leg.rows(), again.rows())


def test_a_sensor_with_nowhere_to_go_hovers():
    everywhere = np.array([[-1, -1], [321, -1], [321, 321], [-1, 321.0]])
    (track,) = fly(Airspace(YARD, keep_out=[everywhere]), [[150, 150]], 60, 60)
    assert track.length == 0
