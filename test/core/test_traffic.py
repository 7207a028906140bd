import numpy as np
import pytest

from cscp_ros.core.flight.guidance import Guidance
from cscp_ros.core.flight.traffic import MEETING_SEC, Traffic
from cscp_ros.core.sensing.airspace import Airspace


@pytest.mark.parametrize(("last_heard_at", "sets_off"), [(2.0, 2.0), (np.inf, MEETING_SEC)])
def test_a_drone_holds_until_it_has_heard_the_others_or_they_seem_off(last_heard_at, sets_off):
    traffic, place, times = Traffic(distance=2, speed=5), np.zeros(2), np.arange(0, 9, 0.05)
    traffic.expect({1, 2}, now=0.0)
    guidance = Guidance(Airspace((-99, 99, -99, 99)), traffic, speed=5, tolerance=0.2)
    guidance.restart(place)
    guidance.go_to(np.array([30.0, 0.0]))

    moved = []
    for now in times:
        traffic.note(1, now, np.array([0.0, 50.0]))
        if now >= last_heard_at:
            traffic.note(2, now, np.array([0.0, -50.0]))
        place = guidance.step(now, place)
        moved.append(place.any())

    assert times[moved][0] == pytest.approx(sets_off, abs=0.11)
