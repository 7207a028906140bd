import numpy as np
import pyproj
import pytest

from cscp_ros.core.errors import InputError
from cscp_ros.core.flight.errands import SiteVisit, TrackLog
from cscp_ros.core.flight.locator import Locator, Sample
from cscp_ros.core.flight.origin import Origin
from cscp_ros.formats.georeference import Projection

EPOCH = 1.8e9
EARTH = pyproj.Geod(ellps="WGS84")
# Far from the middle of its UTM zone, where the grid is turned by 2.5° from north.
FIELD, UTM = (11.9, 60.0), Projection("EPSG:32632")


class Rig:
    def __init__(self, origin=None):
        self.now = EPOCH
        origin = origin or Origin(np.zeros(2), 0.0)
        self.locator = Locator(origin, 5, 1.0, lambda: self.now, lambda: self.now - EPOCH)

    def pose(self, east, north=0.0, delay=0.0, origin=None):
        """A tenth of a second later. With ``origin`` in degrees, a global position comes too."""
        self.now += 0.1
        self.locator.note_pose(self.now - delay, np.array([east, north, 3.0]), 0.0)
        if origin:
            self.locator.note_fix(self.now - delay, *degrees(origin, east, north))


def degrees(origin, east, north):
    return EARTH.fwd(*origin, np.degrees(np.arctan2(east, north)), np.hypot(east, north))[:2]


def test_a_reading_goes_with_the_pose_at_its_own_stamp_however_late_either_comes():
    rig = Rig()
    for step in range(1, 51):
        rig.pose(0.5 * step)
    rig.locator.note_reading(EPOCH + 1.25, 7)
    rig.locator.note_reading(EPOCH + 1.25, 7)
    rig.locator.note_reading(EPOCH - 5, 8)  # From before the first pose.
    rig.now += 0.04
    rig.locator.note_reading(rig.now, 9)
    assert [(s.value, s.position[0]) for s in rig.locator.samples()] == [(7, pytest.approx(6.25))]
    rig.pose(25.5, delay=0.04)
    (sample,) = rig.locator.samples()
    assert sample.position[0] == pytest.approx(25.2, abs=1e-4)


def test_a_site_takes_no_reading_from_before_the_arrival():
    rig, visit = Rig(), SiteVisit(np.zeros(2), 0.5)
    for _ in range(20):
        rig.pose(0)
    visit.note_position(rig.now - EPOCH, rig.locator.position, 3)
    for _ in range(5):
        rig.pose(0)
    with pytest.raises(InputError, match="stamped 60 s ago"):
        rig.locator.note_reading(rig.now - 60, 1)
    rig.locator.note_reading(rig.now - 1, 2)
    rig.locator.note_reading(rig.now - 0.2, 3)
    assert [each.value for each in rig.locator.samples() if visit.accepts(each, 3)] == [3]


def test_a_slow_sensor_is_given_five_time_constants_at_a_site():
    visit, there = SiteVisit(np.zeros(2), 0.5, lag=3), np.zeros(3)
    visit.note_position(10, there, None)
    assert [visit.accepts(Sample(0, now, there, 1), None) for now in (24, 25)] == [False, True]


def test_a_pose_that_is_silent_frozen_or_late_is_stale():
    rig = Rig()
    rig.pose(0)
    assert rig.locator.position is not None
    for step in range(1, 13):
        rig.pose(0, delay=0.1 * step + 1e-4)
    assert rig.locator.position is None
    with pytest.raises(InputError, match=r"stamped 5\.0 s ago"):
        rig.now += 10
        rig.pose(0, delay=5)
    assert rig.locator.position is None


def test_no_reading_is_placed_in_a_gap_of_the_poses():
    rig = Rig()
    rig.pose(0)
    rig.now += 3
    rig.locator.note_reading(rig.now - 1, 5)
    rig.pose(10)
    assert not rig.locator.samples()


def test_stamps_of_another_clock_stand_for_the_arrival():
    rig = Rig()
    rig.pose(1, delay=EPOCH - 500)
    rig.locator.note_reading(77, 5)
    assert [each.position[0] for each in rig.locator.samples()] == [1]


def test_fixes_place_the_frame_and_turn_it_to_the_grid():
    rig = Rig(Origin(np.zeros(2), 0.0, UTM.to_metres))
    rig.pose(0)
    rig.locator.note_fix(rig.now, 0, 0)
    assert rig.locator.position is None
    for _ in range(3):
        rig.pose(0, origin=FIELD)
    far = UTM.to_metres(np.array([degrees(FIELD, 300, 400)]))[0]
    assert rig.locator.to_own(np.append(far, 3)) == pytest.approx([300, 400, 3], abs=0.1)


@pytest.mark.parametrize("by_projection", [True, False])
def test_a_moved_origin_is_noticed_and_allowed_for(by_projection):
    rig = Rig(Origin(np.array([5.0, 5]), 0.3, UTM.to_metres if by_projection else None))
    for _ in range(5):
        rig.pose(20, 10, origin=FIELD)
    before, restarted_at = rig.locator.position, degrees(FIELD, 20, 10)

    rig.pose(0, 0)  # The same place, after a change of battery.
    assert rig.locator.position is None
    for _ in range(3):
        rig.pose(0, 0, origin=restarted_at)
    assert rig.locator.position == pytest.approx(before, abs=0.1)
    assert rig.locator.origin_moves == [pytest.approx(22.4, abs=0.1)]


def test_one_wild_fix_moves_nothing():
    rig = Rig(Origin(np.zeros(2), 0.0, UTM.to_metres))
    for origin in [FIELD] * 4:
        rig.pose(0, origin=origin)
    before = rig.locator.position
    for origin in [(12, 60), *[FIELD] * 3]:
        rig.pose(0, origin=origin)
    assert rig.locator.position == pytest.approx(before)
    assert not rig.locator.origin_moves


def test_the_missions_clock_is_taken_from_the_least_delayed_plan():
    log = TrackLog()
    for sent, delay in ((1, 0.4), (2, 0.01), (3, 0.9)):
        log.note_clock(1000 + sent + delay, sent)
    log.add(1005, np.zeros(3))
    log.add(1004, np.ones(3), 7)
    track, values = log.take()
    assert track.times == pytest.approx([3.99, 4.99])
    assert values[0] == 7 and np.isnan(values[1])
    assert not len(log.take()[0])
