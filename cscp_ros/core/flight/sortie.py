"""Who commands a vehicle: its pilot, its battery, the operator or the mission, in that order."""

import math
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.flight.altitude import Altitude
from cscp_ros.core.flight.endurance import Battery, way_home
from cscp_ros.core.flight.steering import Steering
from cscp_ros.core.mission.flight_log import SensorState
from cscp_ros.core.routes.route import Route

# The way home may take this much longer than at top speed, for corners, traffic and wind.
DETOUR_FACTOR, DETOUR_SEC = 1.3, 5.0
REVIEW_SEC = 1.0
# With no word of its mode, a drone that moves this far [m] from its setpoint has a pilot.
STRAYED = 1.0
AIRBORNE = 1.0  # m


class Control(Enum):
    """Whom the autopilot obeys."""

    DISARMED = "disarmed"
    PILOT = "pilot"  # Or one of its own modes, such as a failsafe.
    BRIDGE = "bridge"
    UNKNOWN = "unknown"  # It does not say.


class FleetCommand(Enum):
    RESUME = "resume"
    HOLD = "hold"
    RETURN = "return"


@dataclass(frozen=True, eq=False)
class Telemetry:
    """``position`` (3,) has the workspace's x and y, and the vehicle's own z."""

    position: Floats
    control: Control = Control.UNKNOWN
    is_landed: bool = False
    charge: float = math.nan


@dataclass(frozen=True)
class Memory:
    """What a sortie must be given back after a restart."""

    command: FleetCommand = FleetCommand.RESUME
    home: tuple[float, float] | None = None
    took_off_at: float | None = None
    spent: str = ""  # Why it can fly no more, until it has been disarmed.


class Sortie:
    """One vehicle, from take-off to home. Times are seconds on a steady clock.

    The mission's orders are kept while it cannot follow them, and taken up from wherever the
    vehicle then is. ``altitude`` is ``None`` for a ground vehicle.
    """

    def __init__(
        self, steering: Steering, altitude: Altitude | None, endurance: float, battery: Battery
    ) -> None:
        self.steering, self.altitude = steering, altitude
        self._endurance, self._battery = endurance, battery
        self.memory, self.state, self.activity = Memory(), SensorState.PILOTED, "waiting for a pose"
        self._order: Floats | Route | None = None
        self._steered_for: SensorState | None = (
            None  # None when the steering needs its route afresh.
        )
        self._review_at, self._nearest = -math.inf, math.inf
        self._target: Floats = np.full(2, np.nan)
        self._was_in_control = self._may_be_charged = False

    def order(self, order: Floats | Route | None) -> None:
        """A site (2,) to go to, a leg to follow, or ``None`` to stay."""
        self._order = order
        if self._steered_for is SensorState.AVAILABLE:
            self._steered_for, self.steering.trouble = None, ""

    def finish_order(self) -> None:
        """It may end its approach, but will not take the order up again."""
        self._order = None

    def command(self, command: FleetCommand) -> None:
        if command is FleetCommand.RESUME and self.memory.spent and self._may_be_charged:
            self._forget_flight()
        self.memory = replace(self.memory, command=command)

    def step(self, now: float, telemetry: Telemetry | None) -> Floats | None:
        """The setpoint (3,), or ``None`` to send none. ``telemetry`` is ``None`` if it is stale."""
        if telemetry is None:
            return self._let_go("waiting for a pose", None)
        position, control = telemetry.position, telemetry.control
        self._keep_time(now, telemetry)
        if self.altitude and self.altitude.wanted is None and telemetry.is_landed:
            return self._let_go("on the ground: take off first, or give it an altitude", None)
        if control in (Control.DISARMED, Control.PILOT):
            # PX4 enters offboard mode only while setpoints come. These ask for no move.
            activity = "its pilot has it" if control is Control.PILOT else "disarmed"
            return self._let_go(activity, position)

        if not self._was_in_control:
            self._was_in_control = True
            self._start_from(position[:2])
            if self.altitude:
                self.altitude.restart(float(position[2]))
        self._choose_route(now, position[:2])
        if self.altitude is None:
            target = self.steering.step(now, position[:2])
            return None if target is None else np.append(target, position[2])
        return self._fly(now, telemetry, self.altitude)

    def _let_go(self, activity: str, setpoint: Floats | None) -> Floats | None:
        self.state, self.activity, self._was_in_control = SensorState.PILOTED, activity, False
        return setpoint

    def _start_from(self, place: Floats) -> None:
        self._target, self._steered_for, self._nearest = place, None, 0.0
        self.steering.halt()
        self.steering.restart(place)

    def _forget_flight(self) -> None:
        self.memory = Memory(self.memory.command)
        self._battery.reset()

    def _keep_time(self, now: float, telemetry: Telemetry) -> None:
        control, place = telemetry.control, telemetry.position[:2]
        # One that tells of no disarming has only the operator's word for a new battery.
        self._may_be_charged = control is Control.UNKNOWN and telemetry.position[2] < AIRBORNE
        if control is Control.DISARMED:
            self._forget_flight()
            return
        is_flying = control is not Control.UNKNOWN or telemetry.position[2] > AIRBORNE
        if self.memory.took_off_at is None and (is_flying or self._order is not None):
            self.memory = replace(self.memory, took_off_at=now, home=tuple(place.tolist()))
        if now >= self._review_at:
            self._review(now, place, telemetry.charge)

    def _review(self, now: float, place: Floats, charge: float) -> None:
        """Whether it must turn for home."""
        memory, steering = self.memory, self.steering
        if memory.took_off_at is None:
            return
        self._review_at = now + REVIEW_SEC
        way = way_home(steering.airspace, place, np.array(memory.home), steering.speed)
        needed = DETOUR_FACTOR * way.duration + DETOUR_SEC + 2 * REVIEW_SEC
        if self._battery.time_left(now, charge) < needed:
            self.memory = replace(memory, spent="its battery is low")
        elif memory.took_off_at + self._endurance - now < needed:
            self.memory = replace(memory, spent="sensors.endurance is nearly spent")
        if self._steered_for is SensorState.RETURNING and steering.trouble:
            self._steered_for = None  # What was in its way may have gone.

    def _choose_route(self, now: float, place: Floats) -> None:
        memory, steering = self.memory, self.steering
        if memory.spent or memory.command is FleetCommand.RETURN:
            self.state = SensorState.RETURNING
            self.activity = f"sent home: {memory.spent or 'the operator said so'}"
        elif memory.command is FleetCommand.HOLD:
            self.state, self.activity = SensorState.HOLDING, "told to hold"
        else:
            self.state, self.activity = SensorState.AVAILABLE, ""
        if self._steered_for is self.state:
            return
        self._steered_for = self.state
        home = None if memory.home is None else np.array(memory.home)
        order = {SensorState.AVAILABLE: self._order, SensorState.RETURNING: home}.get(self.state)
        if order is None or (isinstance(order, Route) and now > order.times[-1]):
            steering.halt()
        elif isinstance(order, Route):
            steering.follow(order, now, place)
        else:
            steering.go_to(order)

    def _fly(self, now: float, telemetry: Telemetry, altitude: Altitude) -> Floats:
        place, height = telemetry.position[:2], float(telemetry.position[2])
        if telemetry.control is Control.UNKNOWN:
            is_idle = not (self.steering.has_route and altitude.is_reached)
            altitude.follow_pilot(height, is_idle)
            gap = math.dist(self._target, place)
            self._nearest = min(self._nearest, gap) if is_idle else math.inf
            if gap > self._nearest + STRAYED:
                self._start_from(place)
        is_down = telemetry.is_landed and self.state is SensorState.RETURNING
        z = altitude.step(now, height, is_held=is_down or self.state is SensorState.HOLDING)
        if altitude.is_reached and (target := self.steering.step(now, place)) is not None:
            self._target = target
        return np.append(self._target, z)
