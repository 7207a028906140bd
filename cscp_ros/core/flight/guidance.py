"""Moves a drone's position setpoint, so that the drone that chases it stays safe.

An autopilot flies straight at its setpoint, the faster the further off it is. So the setpoint
moves at no more than the top speed, stays near the drone and in its sight, and slows in good time
before the airspace's edge and other drones. If the stream stops, the last one is a safe place.
"""

import math

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.flight.steering import Steering
from cscp_ros.core.flight.traffic import Cell, Traffic
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.airspace import Airspace

# The setpoint leads by at most this long at top speed. PX4 asks for 0.95 m/s for each metre.
LEAD_SEC = 1.1
LEAST_LEAD = 0.5  # m
# It reaches top speed in this time, or at this acceleration [m/s²] if that is sooner.
RAMP_SEC, LEAST_ACCELERATION = 2.0, 2.0
# It is always this long from what it must not reach, or else crawls at a share of top speed.
BRAKING_SEC, CRAWL = 0.7, 0.1
RETREAT_SEC = 0.25
ENTERING = 0.4  # The share of top speed at which it comes into the airspace.
# After a longer pause it goes on as if only this had passed.
LONGEST_STEP_SEC = 0.15
# Held up by other drones, it gives up unless it comes this much [m] nearer in this time.
PROGRESS, PATIENCE_SEC = 0.5, 15.0
FURTHEST_OUT = 200.0  # m: from further off, a wrong frame is likelier than a far take-off.
IN_SIGHT = 0.2  # m: a setpoint this near needs no clear line.

_SLOWER = np.array([1, 0.8, 0.6, 0.45, 0.3, 0.2, 0.1])
_TURNS = np.radians([*range(0, -180, -15), *range(15, 180, 15)])  # From the straight way.
# A drone is passed by this many times the distance to keep, flying that distance in this time.
BERTH, PASSING_SEC = 1.15, 0.8
# What a standstill and a turn to the left each count for, as so much more of a turn.
STANDSTILL, LEFT_TURN = math.radians(120), math.radians(50)


class Guidance(Steering):
    """Routes keep to ``airspace``. Cutting a corner may use up a third of its margin."""

    def __init__(
        self, airspace: Airspace, traffic: Traffic, speed: float, tolerance: float
    ) -> None:
        super().__init__(airspace, speed, tolerance)
        self._slack, self._traffic = airspace.margin / 3, traffic
        self._bounds = airspace.widened(self._slack)
        self._bounds.contains(np.zeros(2))  # Builds it, which must not hold up a flight.
        self._lead = max(LEAD_SEC * speed, LEAST_LEAD)
        self._acceleration = max(speed / RAMP_SEC, LEAST_ACCELERATION)
        self._setpoint: Floats = np.full(2, np.nan)
        self._pace, self._stepped_at = 0.0, -math.inf
        self._nearest, self._held_up_sec = math.inf, 0.0
        self._path: Floats | None = None  # To the next waypoint, while the setpoint keeps to it.

    def restart(self, position: Floats) -> None:
        self._setpoint, self._pace, self._path = position, 0.0, None

    def step(self, now: float, position: Floats) -> Floats:
        elapsed, self._stepped_at = min(now - self._stepped_at, LONGEST_STEP_SEC), now
        if self._has_lost(position):
            if not self._waypoints and np.isfinite(self._setpoint).all():
                self.go_to(self._setpoint)
            self.restart(position)
        if elapsed > 0 and self._traffic.is_known(now):
            velocity = self._velocity(now, position, elapsed)
            self._setpoint = self._setpoint + elapsed * velocity
            self._pace = _norm(velocity)
        return self._setpoint

    def _aim(self, position: Floats) -> Floats:
        return position if self._has_lost(position) else self._setpoint

    def _take(self, points: Floats, times: Floats) -> None:
        super()._take(points, times)
        self._nearest, self._held_up_sec, self._path = math.inf, 0.0, None

    def _has_lost(self, position: Floats) -> bool:
        return not _norm(self._setpoint - position) < 1.15 * self._lead + LEAST_LEAD

    def _velocity(self, now: float, position: Floats, elapsed: float) -> Floats:
        """The setpoint's: the first that is safe, of those that bring it on."""
        cell = self._traffic.cell(now, position)
        retreat = cell.room(self._setpoint).clip(max=0) @ cell.normals / RETREAT_SEC
        eye = self._bounds.way_in(position)
        is_out = eye is None or _norm(eye - position) > max(self.airspace.margin, LEAST_LEAD)
        is_out = is_out or not self._bounds.contains(self._setpoint)
        path = self._way_back(position) if is_out else self._way_on(now, position, elapsed)
        wishes = np.empty((0, 2)) if path is None else self._wishes(now, path, cell, elapsed)
        if is_out or retreat.any():
            self._path = None
        if not len(wishes) and not retreat.any():
            return np.zeros(2)

        options = np.vstack([*(wish * _SLOWER[:, None] for wish in wishes), np.zeros(2)]) + retreat
        options *= self.speed / np.linalg.norm(options, axis=1, keepdims=True).clip(min=self.speed)
        leads = np.linalg.norm(self._setpoint + elapsed * options - position, axis=1)
        options = options[leads <= max(self._lead, _norm(self._setpoint - position))]
        for batch in np.split(options, [1]):  # The first nearly always does.
            safe = batch if eye is None or is_out else batch[self._are_safe(batch, eye, elapsed)]
            if len(safe):
                return safe[0]
        back = position - self._setpoint
        return back / max(RETREAT_SEC, _norm(back) / self.speed) * retreat.any()

    def _way_back(self, position: Floats) -> Floats | None:
        """Into the airspace. With no route, it stays where the pilot left it."""
        if not self._waypoints:
            return None
        entry = self.airspace.way_in(position)
        if entry is None:
            self.give_up("no straight way leads into the airspace")
            return None
        if (gap := _norm(entry - position)) > FURTHEST_OUT:
            self.give_up(f"it is {gap:.0f} m outside the airspace; is its origin right?")
            return None
        self._pace = min(self._pace, ENTERING * self.speed)
        return np.array([self._setpoint, entry])

    def _way_on(self, now: float, position: Floats, elapsed: float) -> Floats | None:
        # A waypoint on the way need not be touched, least of all where a drone is in the way.
        radius = self.speed * elapsed + 1.5 * self._traffic.distance * bool(self._held_up_sec)
        while self._waypoints:
            is_last = len(self._waypoints) == 1
            if not self._has_reached(self._setpoint, 1e-9 if is_last else radius, now + LEAD_SEC):
                break
            if is_last and _norm(self._setpoint - position) > self._tolerance:
                break  # Traffic may yet push the setpoint back.
            self._waypoints.popleft()
            self._nearest, self._path = math.inf, None
        path = self._path
        if path is None or not self._waypoints or _norm(path[1] - self._setpoint) <= radius:
            self._path = self._path_from(self._setpoint)
            return self._path
        return np.vstack([self._setpoint, path[1:]])

    def _wishes(self, now: float, path: Floats, cell: Cell, elapsed: float) -> Floats:
        """Velocities along ``path`` or round the drones in its way, the best first."""
        way = Route.at_speed(path, 0.0, 1.0)
        distance, spare_sec = way.duration, self._waypoints[0][1] - LEAD_SEC - now
        speed = min(self.speed, self._pace + self._acceleration * elapsed)
        speed = min(speed, distance / max(spare_sec, elapsed))
        if len(self._waypoints) == 1:
            speed = min(speed, math.sqrt(2 * self._acceleration * distance))
        stride = max(way.times[way.times > 1e-9].min(initial=distance), self._slack)
        if stride < distance:
            speed = min(speed, stride / elapsed)
        ahead = way.at(stride) - self._setpoint
        if not speed or not ahead.any():
            return np.empty((0, 2))

        angles = math.atan2(ahead[1], ahead[0]) + _TURNS
        headings = np.column_stack([np.cos(angles), np.sin(angles)])
        closing = (headings @ cell.normals.T).clip(min=1e-9)
        room = cell.room(self._setpoint).clip(min=1e-6)
        allowed = (room / closing).min(axis=1, initial=math.inf) / BRAKING_SEC
        straight = headings[:1] * min(allowed[0], speed)
        is_free = allowed[0] >= min(self.speed, distance / BRAKING_SEC)
        self._watch_progress(distance, is_free, elapsed)
        if not self._waypoints:
            return straight[:0]
        if is_free:
            return straight
        is_blocked = self._berths(headings, cell.others, path[-1], distance) < BERTH
        passing = min(self.speed, self._traffic.distance / PASSING_SEC)
        slowness = (1 - allowed / passing).clip(min=0)
        is_last_stretch = distance < 2 * self._traffic.distance
        if is_blocked.all() or (not is_blocked[0] and (is_last_stretch or not slowness[0])):
            return straight
        self._path = None
        best = np.argsort(self._turn_costs(headings) + STANDSTILL * slowness + 100 * is_blocked)[:2]
        return headings[best] * allowed[best, None].clip(max=min(speed, passing))

    def _berths(self, headings: Floats, others: Floats, end: Floats, distance: float) -> Floats:
        """How widely each heading passes the drones ahead, in multiples of the distance to keep."""
        spacing, towards = self._traffic.distance, others - self._setpoint
        gaps, along = np.linalg.norm(towards, axis=1), headings @ towards.T
        sits_on_end = np.linalg.norm(others - end, axis=1) < 0.9 * spacing
        # A way round one that stays there would only circle it.
        counts = ~(sits_on_end & (distance < gaps + 0.3 * spacing))
        is_ahead = counts & (along > 0) & (along < distance + spacing * sits_on_end)
        misses = np.sqrt((gaps**2 - along**2).clip(min=0))
        return np.where(is_ahead, misses / spacing, np.inf).min(axis=1)

    def _turn_costs(self, headings: Floats) -> Floats:
        """The right is preferred, so that two that meet will pass; if that fails, the left."""
        is_late = self._held_up_sec > PATIENCE_SEC / 2
        other_hand = (_TURNS < 0) if is_late else (_TURNS > 0)
        probes = self._setpoint + self._traffic.distance * headings
        has_room = self._bounds.clear(self._setpoint, probes)
        return np.abs(_TURNS) + (math.pi if is_late else LEFT_TURN) * other_hand + 10 * ~has_room

    def _watch_progress(self, distance: float, is_free: bool, elapsed: float) -> None:
        if distance < self._nearest - PROGRESS:
            self._nearest, self._held_up_sec = distance, 0.0
        elif not is_free:
            self._held_up_sec += elapsed
        if self._held_up_sec > PATIENCE_SEC:
            self.give_up("another drone is in its way")

    def _are_safe(self, velocities: Floats, eye: Floats, elapsed: float) -> Mask:
        setpoints = self._setpoint + elapsed * velocities
        crawls = np.linalg.norm(velocities, axis=1) <= CRAWL * self.speed * (1 + 1e-9)
        stops = np.where(crawls[:, None], setpoints, self._setpoint + BRAKING_SEC * velocities)
        is_near = np.linalg.norm(setpoints - eye, axis=1) <= max(self._bounds.margin, IN_SIGHT)
        starts = np.repeat([eye, self._setpoint], len(setpoints), axis=0)
        in_sight, can_stop = np.split(self._bounds.clear(starts, np.vstack([setpoints, stops])), 2)
        return (in_sight | is_near) & can_stop


def _norm(vector: Floats) -> float:
    return math.hypot(*vector)
