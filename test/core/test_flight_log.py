import numpy as np
from hypothesis import given

from cscp_ros.core.mission.flight_log import FlightLog, SensorReport, SensorState
from cscp_ros.core.routes.route import Route
from support.worlds import seeds

FLIGHT = Route.at_speed([[0, 0], [10, 0], [10, 20]], 0, 1)


def report(times):
    times = np.array(times, dtype=float)
    return SensorReport(0, SensorState.AVAILABLE, Route(FLIGHT.at(times), times), 100 + times)


@given(seed=seeds)
def test_late_repeated_and_reordered_readings_count_once(seed):
    random, log = np.random.default_rng(seed), FlightLog(np.zeros((1, 2)))
    traffic = np.array_split(random.permutation(np.tile(np.arange(1, 31), 2)), 3)
    rounds = []
    for index, times in enumerate(traffic, start=1):
        log.note(report(times))
        rounds.append(log.close(index, 10.0 * index))
    assert sorted(np.concatenate([each.readings.values for each in rounds])) == [*range(101, 131)]
    assert all((each.readings.times <= each.time).all() for each in rounds)
    assert (np.diff(Route.joined(each.tracks[0] for each in rounds).times) > 0).all()


def test_a_track_keeps_only_its_corners():
    log = FlightLog(np.zeros((1, 2)))
    log.note(report(range(1, 31)))
    assert log.close(1, 30.0).tracks[0].rows().tolist() == FLIGHT.rows().tolist()


def test_a_point_with_no_place_or_time_is_dropped():
    log = FlightLog(np.full((1, 2), np.nan))
    log.note(report([np.nan, -1]))
    data = log.close(1, 10.0)
    assert (len(data.readings), len(data.tracks[0])) == (0, 0)
