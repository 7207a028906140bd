import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cscp_ros.core.attendance import Attendance

SITES = np.array([[1.0, 1], [2, 2], [3, 3]])
ANSWERS = st.lists(st.tuples(st.integers(0, 6), st.integers(-1, 3)), max_size=15)


def after_roll_call():
    attendance = Attendance(3)
    attendance.open(0, np.empty((0, 2)))
    for sensor in range(3):
        attendance.note(0, sensor, (0, 0), math.nan)
    attendance.close()
    return attendance


@given(st.lists(ANSWERS, min_size=1, max_size=5))
def test_a_round_holds_each_sensors_first_answer_to_it_and_nothing_else(traffic):
    attendance, serial = after_roll_call(), 0
    for index, answers in enumerate(traffic, start=1):
        attendance.open(index, SITES)
        first = {}
        for answered_round, sensor in answers:
            serial += 1
            attendance.note(answered_round, sensor, (0, 0), serial)
            if answered_round == index:
                first.setdefault(sensor, serial)
        attendance.close()
        expected = [first.get(sensor, math.nan) for sensor in range(3)]
        np.testing.assert_equal(attendance.readings(0).values, expected)


def test_a_sensor_that_missed_a_round_is_not_waited_for_until_it_says_something_new():
    attendance = after_roll_call()

    def play(index, answers):
        attendance.open(index, SITES)
        for answered_round, sensor in answers:
            attendance.note(answered_round, sensor, (9, 9), 1.0)
        complete = attendance.complete
        attendance.close()
        return complete, attendance.fleet.working.tolist()

    assert play(1, [(1, 0), (1, 1), (1, 2)]) == (True, [True, True, True])
    assert play(2, [(2, 0), (2, 1)]) == (False, [True, True, False])
    assert attendance.fleet.positions.tolist() == [[9, 9], [9, 9], [3, 3]]
    assert play(3, [(3, 0), (3, 1), (1, 2)]) == (True, [True, True, False])
    assert play(4, [(4, 0), (4, 1), (3, 2)]) == (True, [True, True, True])
    assert attendance.readings(0).came.tolist() == [True, True, False]
