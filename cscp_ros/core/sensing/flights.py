"""Chooses each sensor's next leg by what its readings will tell, for the time that they take."""

from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask
from cscp_ros.core.field.model import FieldModel
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.airspace import Airspace
from cscp_ros.core.sensing.criteria import Criterion, RouteCosts, Targets
from cscp_ros.core.sensing.gains import Gains
from cscp_ros.core.sensing.legs import Waypoints, propose
from cscp_ros.core.sensing.readings import INDEPENDENT_RATE
from cscp_ros.core.sensing.separation import keeps_clear
from cscp_ros.core.streams import Stream

# A leg lasts this many time steps. What follows the first keeps a vehicle busy while we compute.
LEG_STEPS = 1.5
# A leg is judged on this share of the time to cross the airspace, if that is longer, by this many
# readings along it. The last of them counts for this share of the first.
HORIZON, SAMPLES, DISCOUNT = 0.5, 12, 0.3
WAYPOINTS = 400


class FlightPlanner:
    """Plans legs at ``speed`` [m/s] for sensors that read ``rate`` times a second.

    They stay ``separation`` metres apart, and are planned anew every ``time_step`` seconds. It
    holds no mission state: equal arguments give equal legs.
    """

    def __init__(
        self,
        field: FieldModel[Any],
        airspace: Airspace,
        criterion: Criterion,
        speed: float,
        rate: float,
        separation: float,
        time_step: float,
        seed: int,
    ) -> None:
        self._field, self._airspace, self._criterion = field, airspace, criterion
        self._speed, self._separation, self._seed = speed, separation, seed
        self._duration = LEG_STEPS * time_step
        left, right, bottom, top = airspace.extent
        self._horizon = max(self._duration, HORIZON * max(right - left, top - bottom) / speed)
        self._readings = min(rate, INDEPENDENT_RATE) * self._horizon / SAMPLES

    def plan(
        self, belief: Any, plan: Plan, time: float, positions: Floats, available: Mask
    ) -> list[Route]:
        """A leg from each of ``positions`` (sensors, 2) at ``time``; empty if not ``available``.

        Sensors choose in turn, each taking the readings of those before it as known. One with
        nowhere to go waits where it is.
        """
        generator = Stream.PLACEMENT.generator(self._seed, belief.round)
        located = np.isfinite(positions).all(axis=1)
        flying = np.flatnonzero(available & located)
        # Until it has chosen, a sensor is taken to stay put, so that staying put is always safe.
        ends = time + np.array([0, self._duration])
        legs = {s: Route(positions[[s, s]], ends) for s in np.flatnonzero(located)}

        targets = self._criterion.targets(plan, RouteCosts(self._field, belief))
        # A field that is not yet trusted has to be seen all over, whatever the route.
        explores = not self._field.can_certify(belief)
        waypoints = self._waypoints(belief, targets, explores, time, generator)
        reach = self._speed * self._horizon
        proposals = [
            (sensor, Route.at_speed(line, time, self._speed))
            for sensor in flying
            for line in propose(self._airspace, waypoints, positions[sensor], reach, generator)
        ]
        if proposals:
            owners = np.array([sensor for sensor, _ in proposals])
            gains = self._gains(belief, targets, time, [route for _, route in proposals])
            samples = np.arange(len(proposals) * SAMPLES).reshape(-1, SAMPLES)
            for sensor in np.unique(owners):
                own = np.flatnonzero(owners == sensor)
                scores = _scores(gains, samples[own], explores)
                if self._criterion.is_random:
                    scores = generator.random(len(own))
                others = [leg for other, leg in legs.items() if other != sensor]
                for index in own[np.argsort(-scores, kind="stable")]:
                    leg = proposals[index][1].between(*ends)
                    if self._is_clear(leg, others):
                        legs[sensor] = leg
                        gains.take(samples[index])
                        break
        return [legs[s] if s in flying else Route.empty() for s in range(len(positions))]

    def _waypoints(
        self,
        belief: Any,
        targets: Targets | None,
        explores: bool,
        time: float,
        generator: np.random.Generator,
    ) -> Waypoints:
        points = Waypoints.scattered(self._airspace, WAYPOINTS, generator)
        if self._criterion.is_random or not len(points):
            return Waypoints(points, np.ones(len(points)))
        times = np.full(len(points), time + self._horizon / 2)
        gains = Gains(self._field.candidates(belief, points, times), targets, self._readings)
        return Waypoints(points, _scores(gains, np.arange(len(points))[:, None], explores))

    def _gains(self, belief: Any, targets: Targets | None, time: float, legs: list[Route]) -> Gains:
        times = time + self._horizon * (np.arange(SAMPLES) + 0.5) / SAMPLES
        points = np.vstack([leg.at(times) for leg in legs])
        candidates = self._field.candidates(belief, points, np.tile(times, len(legs)))
        return Gains(candidates, targets, self._readings)

    def _is_clear(self, leg: Route, others: list[Route]) -> bool:
        return not self._separation or all(
            keeps_clear(leg, other, self._separation, self._speed) for other in others
        )


def _scores(gains: Gains, sets: Indices, explores: bool) -> Floats:
    """Of strings of readings, as shares of the best. Sooner counts for more."""
    discounts = np.geomspace(1, DISCOUNT, sets.shape[1])
    totals = [gains.along(sets, whole) @ discounts for whole in {False, explores}]
    return np.mean([total / (total.max() or 1.0) for total in totals], axis=0)
