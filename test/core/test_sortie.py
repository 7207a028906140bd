"""The bridges' logic on drones with inertia, with no ROS."""

import numpy as np
import pytest

from benchmarks.flights import SEPARATION, fly_mission
from benchmarks.flown_fleet import TICK_SEC, Fleet, yard
from cscp_ros.core.flight.endurance import Battery, turn_in_time
from cscp_ros.core.flight.mavros_modes import STANDBY, MavrosModes
from cscp_ros.core.flight.sortie import Control, FleetCommand
from cscp_ros.core.mission.flight_log import SensorState
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.airspace import Airspace

ACTIVE = 4
BEHIND_THE_KEEP_OUT = np.array([38.0, 25])


def one(start=(10, 25, 5), altitude=5, **sensors):
    document = yard(1, **sensors)
    document["sensors"]["vehicles"][0]["altitude"] = altitude
    fleet = Fleet(document, [start])
    return fleet, fleet.sorties[0], fleet.drones[0]


def assert_safe(fleet):
    worst, keys = fleet.worst(), fleet.scenario.sensors
    assert worst.speed <= 1.2 * keys.speed
    assert worst.clearance > 0.5
    assert worst.separation >= keys.separation


def test_a_mission_on_rotorpy_keeps_the_limits():
    worst, speed, _ = fly_mission(1, seconds=15)
    assert worst.flown > 100
    assert worst.speed <= 1.2 * speed
    assert worst.clearance > 0
    assert worst.separation >= SEPARATION


@pytest.mark.parametrize("margin", [None, 0])
def test_it_climbs_first_and_then_flies_round_a_keep_out_area(margin):
    fleet, sortie, _ = one(start=(10, 25, 0), margin=margin)
    sortie.order(BEHIND_THE_KEEP_OUT)
    assert fleet.fly(40, lambda: fleet.is_at(0, BEHIND_THE_KEEP_OUT))

    track = np.array(fleet.positions)[:, 0]
    assert track[track[:, 0] > 10.1, 2].min() > 4
    steps = np.linalg.norm(np.diff(np.array(fleet.setpoints)[:, 0, :2], axis=0), axis=1)
    assert steps.max() <= 8 * TICK_SEC + 1e-9
    if margin is None:
        assert_safe(fleet)


def test_a_leg_through_a_keep_out_area_and_the_fence_at_any_speed_is_flown_safely():
    fleet, sortie, drone = one()
    sortie.order(Route.at_speed([[10, 25], [25, 25], [40, 25], [40, 200]], 0, speed=40))
    fleet.fly(22)
    assert drone.position[1] > 45
    assert_safe(fleet)


def test_each_new_leg_starts_behind_the_drone_and_yet_it_never_slows():
    fleet, sortie, _ = one(start=(5, 5, 5), keep_out=[], speed=5)
    for _ in range(5):
        where_it_was = fleet.positions[-10][0][:2] if fleet.positions else (5, 5)
        sortie.order(Route.at_speed([where_it_was, (68, 5)], fleet.now, speed=5))
        fleet.fly(2)
    assert np.array(fleet.velocities)[100:, 0, 0].min() > 4.5


def test_a_legs_wait_is_kept():
    fleet, sortie, _ = one(start=(5, 5, 5))
    sortie.order(Route(np.array([[5, 5], [15, 5], [15, 5], [35, 5.0]]), np.array([0, 2, 10, 13.0])))
    fleet.fly(8.5)
    assert fleet.is_at(0, (15, 5))
    assert fleet.fly(12, lambda: fleet.is_at(0, (35, 5)))


@pytest.mark.parametrize(
    "starts",
    [
        [(20, 44), (50, 44)],  # Head on.
        [(35, 2.2), (60, 2.2)],  # Head on, along the fence.
        [(30, 36), (47, 19), (30, 19), (47, 36)],  # All through one point.
    ],
)
def test_drones_that_swap_places_pass_each_other(starts):
    fleet = Fleet(yard(len(starts), keep_out=[]), [(*start, 5) for start in starts])
    goals = [np.array(starts[index ^ 1], dtype=float) for index in range(len(starts))]
    for sortie, goal in zip(fleet.sorties, goals, strict=True):
        sortie.order(goal)
    assert fleet.fly(40, lambda: all(fleet.is_at(*each) for each in enumerate(goals)))
    assert_safe(fleet)


def test_a_drone_gives_up_a_site_that_another_sits_on_even_if_that_one_is_silent():
    fleet = Fleet(yard(2), [(45, 44, 5), (60, 44, 5)])
    fleet.fly(1)
    fleet.status[1] = None
    fleet.sorties[0].order(np.array([60.0, 44]))
    assert fleet.fly(40, lambda: fleet.sorties[0].steering.trouble)
    assert_safe(fleet)


def test_with_its_pose_cut_it_gets_no_setpoint_and_goes_on_from_where_it_reappears():
    fleet, sortie, drone = one()
    sortie.order(BEHIND_THE_KEEP_OUT)
    fleet.fly(3)
    fleet.status[0] = None
    fleet.fly(4)
    assert fleet.setpoints[-80:] == [[None]] * 80
    assert_safe(fleet)

    drone.position = drone.setpoint = np.array([40.0, 42, 5])
    fleet.fly(0.2)
    fleet.status[0] = {"control": Control.BRIDGE}
    fleet.fly(TICK_SEC)
    assert fleet.setpoints[-1][0] == pytest.approx(drone.position, abs=0.1)
    assert fleet.fly(20, lambda: fleet.is_at(0, BEHIND_THE_KEEP_OUT))


def test_a_takeover_withdraws_it_and_handing_back_makes_no_jump():
    fleet, sortie, drone = one(altitude=None)
    fleet.fly(1)
    fleet.status[0], drone.setpoint = {"control": Control.PILOT}, np.array([12.0, 45, 9])
    fleet.fly(15)
    assert sortie.state is SensorState.PILOTED
    assert fleet.setpoints[-1][0] == pytest.approx(drone.position, abs=0.05)

    fleet.status[0], handed_back_at = {"control": Control.BRIDGE}, drone.position
    fleet.fly(3)
    assert sortie.state is SensorState.AVAILABLE
    assert drone.position == pytest.approx(handed_back_at, abs=0.2)


def test_where_the_mode_is_unknown_the_setpoint_follows_a_pilots_flying():
    fleet, _, drone = one(start=(10, 25, 0), altitude=None)
    fleet.status[0] = {"control": Control.UNKNOWN}
    for place in np.linspace((10, 25, 0), (10, 45, 8), 100):
        drone.position = place
        fleet.fly(TICK_SEC)
    assert fleet.setpoints[-1][0] == pytest.approx([10, 45, 8], abs=1.5)


def test_on_the_ground_with_no_altitude_it_gets_no_setpoint():
    fleet, sortie, _ = one(start=(10, 25, 0), altitude=None)
    fleet.status[0] = {"control": Control.BRIDGE, "is_landed": True}
    sortie.order(BEHIND_THE_KEEP_OUT)
    fleet.fly(1)
    assert fleet.setpoints == [[None]] * 20
    assert "take off first" in sortie.activity


def test_with_an_empty_battery_it_does_not_take_off():
    fleet, _, drone = one(start=(10, 25, 0))
    fleet.status[0] = {"control": Control.BRIDGE, "is_landed": True, "charge": 0.1}
    fleet.fly(4)
    assert drone.position[2] < 0.3


def test_one_that_is_far_outside_the_fence_is_not_flown_there():
    fleet, sortie, _ = one(start=(5000, 25, 5))
    sortie.order(BEHIND_THE_KEEP_OUT)
    fleet.fly(1)
    assert fleet.is_at(0, (5000, 25), 0.01)
    assert "is its origin right?" in sortie.steering.trouble


def test_one_that_took_off_outside_the_fence_stays_until_it_is_sent_and_then_comes_in():
    fleet, sortie, _ = one(start=(-10, 25, 5))
    fleet.fly(2)
    assert fleet.is_at(0, (-10, 25), 0.01)
    sortie.order(BEHIND_THE_KEEP_OUT)
    assert fleet.fly(40, lambda: fleet.is_at(0, BEHIND_THE_KEEP_OUT))
    del fleet.positions[: [at[0][0] > 1 for at in fleet.positions].index(True)]
    assert_safe(fleet)


def test_hold_resume_and_return():
    fleet, sortie, drone = one()
    sortie.order(BEHIND_THE_KEEP_OUT)
    fleet.fly(2)
    sortie.command(FleetCommand.HOLD)
    fleet.fly(8)
    assert sortie.state is SensorState.HOLDING
    assert np.linalg.norm(drone.velocity) < 0.1 and drone.position[0] < 20
    sortie.command(FleetCommand.RESUME)
    assert fleet.fly(30, lambda: fleet.is_at(0, BEHIND_THE_KEEP_OUT))
    sortie.command(FleetCommand.RETURN)
    assert fleet.fly(30, lambda: fleet.is_at(0, (10, 25)))
    assert_safe(fleet)


@pytest.mark.parametrize("limit", ["endurance", "battery"])
def test_it_is_home_in_time_even_if_told_to_hold(limit):
    fleet, sortie, _ = one(endurance=50 if limit == "endurance" else None)
    sortie.order(np.array([65.0, 40]))
    fleet.fly(15)
    sortie.command(FleetCommand.HOLD)
    while not fleet.is_at(0, (10, 25), 1) and fleet.now < 60:
        if limit == "battery":  # At the reserve of 25% after 50 s.
            fleet.status[0]["charge"] = round(1 - 0.75 * fleet.now / 50, 2)
        fleet.fly(0.5)
    assert 35 < fleet.now < 50
    assert sortie.state is SensorState.RETURNING
    assert limit in sortie.activity

    fleet.status[0] = {"control": Control.DISARMED}
    fleet.fly(1)
    assert not sortie.memory.spent


def test_a_battery_at_its_reserve_has_no_time_left_and_an_unknown_one_no_limit():
    assert Battery(0.25).time_left(0, 0.2) == 0
    assert Battery(0.25).time_left(0, np.nan) == np.inf


def test_a_leg_turns_home_at_the_last_moment():
    leg, home = Route.at_speed([[0, 0], [100, 0]], 10, speed=2), np.zeros(2)
    route, turn = turn_in_time(Airspace((0, 100, 0, 100)), leg, home, 2, deadline=70)
    assert turn == pytest.approx(40, abs=0.02)
    assert route.points[-1].tolist() == [0, 0] and 69.9 < route.times[-1] <= 70
    assert turn_in_time(Airspace((0, 100, 0, 100)), leg, home, 2, 200) == (leg, np.inf)


def test_px4_gets_setpoints_before_it_is_handed_over_and_is_ours_only_when_armed_in_offboard():
    modes, seen = MavrosModes(), []
    for armed, mode in (
        (False, "OFFBOARD"),
        (True, "POSCTL"),
        (True, "OFFBOARD"),
        (True, "AUTO.RTL"),
    ):
        modes.note_state(armed, mode, ACTIVE)
        seen.append(modes.control)
        assert modes.takes_setpoints
    assert seen == [Control.DISARMED, Control.PILOT, Control.BRIDGE, Control.PILOT]


@pytest.mark.parametrize("ground", [-6, 0, 6])
def test_arducopter_gets_no_setpoint_until_its_take_off_is_over(ground):
    modes, first = MavrosModes(), None
    for now in np.arange(0, 20, 0.1):
        # Armed at 2 s, spooling up from 4 s, and climbing 5 m from 7 s to 12 s.
        if round(10 * now) % 10 == 0:
            modes.note_state(now >= 2, "GUIDED", STANDBY if now < 4 else ACTIVE)
        modes.note_height(now, ground + np.clip(now - 7, 0, 5))
        first = first or (now if modes.takes_setpoints else None)
    assert 12 < first < 14
    modes.note_state(True, "LOITER", ACTIVE)
    assert (modes.control, modes.takes_setpoints) == (Control.PILOT, False)
