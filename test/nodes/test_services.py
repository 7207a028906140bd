"""Estimator, placement and planner, each called alone."""

import copy
import math
from array import array

import numpy as np
import pytest
from geometry_msgs.msg import Point
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Header

from cscp_ros import msg, srv
from cscp_ros.core.arrays import no_points
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.mission.record import Round, SensorData
from cscp_ros.core.routes.plan import Plan, Rival
from cscp_ros.core.routes.route import Route
from cscp_ros.formats import decoding
from cscp_ros.loading import load_setup
from cscp_ros.nodes import encoding

INVALID, NO_ROUTE = msg.Error.INVALID_REQUEST, msg.Error.NO_ROUTE


def belief(mean=None, covariance=None, time=0.0):
    value = Belief(np.ones(25) if mean is None else mean, np.eye(25), time)
    message = encoding.belief(value, Header(), 0)
    if covariance is not None:
        message.covariance = encoding.packed(covariance)
    return message


BAD_BELIEFS = {
    "belief.mean has 3": belief(np.ones(3)),
    "belief.mean holds NaN": belief(np.full(25, np.nan)),
    "belief.covariance has 4": belief(covariance=np.eye(2)),
    "belief.covariance holds": belief(covariance=np.full((25, 25), np.inf)),
    "no negative variance": belief(covariance=-np.eye(25)),
    "symmetric": belief(covariance=np.triu(np.ones((25, 25)))),
    "belief.time": belief(time=math.nan),
}


def assert_refuses(system, service, name, good, cases):
    """Each case changes one field of a good request. The node must go on serving."""
    cases = [*cases, *((text, INVALID, "belief", bad) for text, bad in BAD_BELIEFS.items())]
    for text, code, field, value in cases:
        request = copy.deepcopy(good)
        setattr(request, field, value)
        error = system.call(service, name, request).error
        assert (error.code, text in error.text) == (code, True), error.text
    assert system.call(service, name, good).error.code == msg.Error.NONE


def test_the_planner_answers_an_empty_request_and_refuses_malformed_ones(system):
    system.start("planner")
    setup = load_setup("paper")
    expected = setup.planner.plan(setup.field.prior, np.array([-1, -1]), np.array([1, 1]))

    plan = system.call(srv.PlanPath, "plan_path").plan

    assert decoding.route(plan.route).tolist() == expected.route.points.tolist()
    assert (plan.cost_variance, plan.risk) == (expected.cost_variance, expected.risk)
    assert math.isnan(plan.regret_bound)
    cases = [
        ("the goal (7, 0) is outside", NO_ROUTE, "goal", [Point(x=7.0)]),
        ("start holds NaN", INVALID, "start", [Point(x=math.nan)]),
    ]
    assert_refuses(system, srv.PlanPath, "plan_path", srv.PlanPath.Request(belief=belief()), cases)


def test_placement_serves_any_number_of_sensors_and_refuses_malformed_requests(system):
    system.start("placement")
    setup, positions = load_setup("paper"), np.array([[0, 0], [1, 1], [-1, 1.0]])
    prior = setup.field.prior
    plan = setup.planner.plan(prior, np.array([-1, -1]), np.array([1, 1]))
    good = srv.PlaceSensors.Request(
        plan=encoding.plan(plan, Header(), 0, 0), sensors=encoding.points(positions)
    )

    sites = decoding.points(system.call(srv.PlaceSensors, "place_sensors", good).sites)

    assert sites.tolist() == setup.placer.place(prior, plan, positions, no_points()).sites.tolist()
    cases = [
        ("plan.route", INVALID, "plan", msg.Plan()),
        (
            "2 values of x and 1 of y",
            INVALID,
            "plan",
            msg.Plan(route=msg.Route(x=[0.0, 1.0], y=[0.0])),
        ),
        ("frame 'odom'", INVALID, "plan", msg.Plan(header=Header(frame_id="odom"))),
        ("sensors holds NaN", INVALID, "sensors", [Point(y=math.inf)]),
        ("the limit is", INVALID, "sensors", [Point()] * 5000),
        ("no room", msg.Error.FAILED, "sensors", [Point()] * 50),
    ]
    assert_refuses(system, srv.PlaceSensors, "place_sensors", good, cases)


def test_the_estimator_skips_missing_readings_and_refuses_malformed_requests(system):
    system.start("estimator")
    setup = load_setup("paper")
    data = SensorData.at_sites(1, 0.5, np.array([[0, 0], [0.5, 0.5]]), np.array([4, np.nan]))
    batch = encoding.measurements(data, Header(), 7)
    good = srv.Update.Request(measurements=batch)

    response = system.call(srv.Update, "update", good)

    expected = setup.field.update(setup.field.prior, data.readings, 0.5, 1).belief
    assert np.array_equal(decoding.belief(response.belief).covariance, expected.covariance)
    assert np.isnan(response.surprises).tolist() == [False, True]
    held = srv.Predict.Request(belief=msg.Belief(mission=7, round=1), time=2.0)
    forecast = decoding.belief(system.call(srv.Predict, "predict", held).belief)
    assert np.array_equal(forecast.mean, setup.field.predict(expected, 2.0).mean)

    unknown = ("whole", msg.Error.UNKNOWN_BELIEF, "belief", msg.Belief(mission=8, round=1))
    assert_refuses(system, srv.Predict, "predict", held, [unknown, ("time", INVALID, "time", 0.1)])
    cases = [
        ("gate", INVALID, "gate", math.nan),
        ("measurements.time", INVALID, "measurements", msg.Measurements(time=-1.0)),
    ]
    assert_refuses(system, srv.Update, "update", good, cases)


@pytest.mark.parametrize("number", [int, np.int64, np.float32, np.float64])
def test_ints_and_numpy_scalars_reach_the_wire_as_floats(number):
    points = np.array([[0, 0], [1, 0]], dtype=number)
    route, data = (
        Route(points, points[:, 0]),
        SensorData.at_sites(1, number(2), points, points[:, 0]),
    )
    plan = Plan(route, *map(number, (4, 1, 0, 0)), rivals=(Rival(route, number(1), number(1)),))
    record = Round(**vars(data), plan=plan, gated=np.array([False, True]), driven=route)

    wire = serialize_message(encoding.round_record(record, Header(), 1))

    back = decoding.round_record(deserialize_message(wire, msg.Round))
    assert (back.time, back.plan.risk, back.plan.rivals[0].regret) == (2.0, 5.0, 1.0)
    assert back.readings.values.tolist() == [0, 1]
    wire = serialize_message(encoding.timed_round(record, Header(), 1))
    back = decoding.timed_round(deserialize_message(wire, msg.TimedRound))
    assert (back.plan.rivals[0].route.times.tolist(), back.gated_sensors) == ([0, 1], (1,))


def test_a_covariance_is_packed_from_its_bytes_whatever_its_layout():
    matrix = np.arange(6.0).reshape(2, 3).T
    assert encoding.packed(matrix) == array("d", [0, 3, 1, 4, 2, 5])
