import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cscp_ros.core.mission.responses import Responses

SITES = np.array([[1.0, 1], [2, 2], [3, 3]])
ANSWERS = st.lists(st.tuples(st.integers(0, 6), st.integers(-1, 3)), max_size=15)


def after_roll_call():
    responses = Responses(3)
    responses.open(0, np.empty((0, 2)))
    for sensor in range(3):
        responses.note(0, sensor, (0, 0), math.nan)
    responses.close()
    return responses


@given(st.lists(ANSWERS, min_size=1, max_size=5))
def test_a_round_holds_each_sensors_first_answer_to_it_and_nothing_else(traffic):
    responses, serial = after_roll_call(), 0
    for index, answers in enumerate(traffic, start=1):
        responses.open(index, SITES)
        first = {}
        for answered_round, sensor in answers:
            serial += 1
            responses.note(answered_round, sensor, (0, 0), serial)
            if answered_round == index:
                first.setdefault(sensor, serial)
        responses.close()
        expected = [first.get(sensor, math.nan) for sensor in range(3)]
        np.testing.assert_equal(responses.data(0).last_values, expected)


def test_a_sensor_that_missed_a_round_is_not_waited_for_until_it_says_something_new():
    responses = after_roll_call()

    def play(index, answers):
        responses.open(index, SITES)
        for answered_round, sensor in answers:
            responses.note(answered_round, sensor, (9, 9), 1.0)
        complete = responses.complete
        responses.close()
        return complete, responses.fleet(0).available.tolist()

    assert play(1, [(1, 0), (1, 1), (1, 2)]) == (True, [True, True, True])
    assert play(2, [(2, 0), (2, 1)]) == (False, [True, True, False])
    assert responses.fleet(0).positions.tolist() == [[9, 9], [9, 9], [3, 3]]
    assert play(3, [(3, 0), (3, 1), (1, 2)]) == (True, [True, True, False])
    assert play(4, [(4, 0), (4, 1), (3, 2)]) == (True, [True, True, True])
    assert responses.data(0).answered.tolist() == [True, True, False]
