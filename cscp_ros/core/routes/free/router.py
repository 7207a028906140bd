"""The free route of least cost in a field, and how far other fields would regret it."""

import heapq
import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.threats import Threats
from cscp_ros.core.routes.free.frames import GAUSS_NODES, Frames
from cscp_ros.core.routes.free.roadmap import Roadmap
from cscp_ros.core.routes.free.space import FreeSpace
from cscp_ros.core.routes.free.trip import CAREFUL, QUICK, THOROUGH, Trip, length_of
from cscp_ros.core.routes.route import Route

MOST_SAMPLES = 4_000_000
# A wait must save this share of the cost, so that there are few.
WAIT_CHARGE = 5e-4
# In a changing field, driving the straight distance again must save this share, or the actor waits.
DRIVING_CHARGE = 0.01
# This many draws show how long a rival may want to wait.
SCOUTS = 4
MOST_SECOND_LOOKS = 64


class FreeRouter:
    """Minimises ``speed × ∫ max(threat, floor) dt``. It caches roadmaps, and nothing else."""

    def __init__(self, space: FreeSpace, speed: float, floor: float) -> None:
        self.space, self.speed, self.floor = space, speed, floor
        self.negligible = 1e-9 * space.side  # A distance too short to plan for.
        self._roadmap = lru_cache(maxsize=12)(partial(Roadmap, space))
        self._check = lru_cache(maxsize=2)(space.check)

    def best(self, threats: Threats, start: Floats, goal: Floats, departure: float) -> Route:
        """The best route in a batch of one field, leaving ``start`` at ``departure`` [s].

        Raises ``NoRouteError`` if none joins the ends.
        """
        ends = np.array([start, goal], dtype=float)
        self._check(*map(tuple, ends))
        distance = math.dist(*ends)
        if distance <= self.negligible:
            return Route.at_speed(ends[: 2 if distance else 1], departure, self.speed)
        trip = self._trip(threats, ends, departure)
        horizon, surcharge, candidates = 2 * distance, 0.0, []
        if math.isfinite(threats.pace):
            ((scouted, cost, latest),) = trip.scout(horizon, 1)
            # A quick search overprices waits, so a later arrival than its own may yet win.
            horizon, candidates = max(latest, 1.2 * scouted[-1, 0]) + distance / 2, [scouted]
            if horizon > threats.pace * self.speed:
                surcharge = DRIVING_CHARGE * cost / distance
        (frames,) = trip.frames(horizon, 1, MOST_SAMPLES, fineness=2)
        frames = replace(frames, surcharge=surcharge)
        # Between two valleys of near-equal cost a roadmap may err, so two roadmaps have a say.
        candidates = candidates or [trip.search(frames, QUICK)[0]]
        candidates.append(trip.search(frames, THOROUGH)[0])
        coarse, fine = trip.spacings(length_of(candidates[-1]))
        candidates = [trip.refine(frames, rows, coarse, 0.4, 5, WAIT_CHARGE) for rows in candidates]
        rows = trip.cheapest(frames, candidates)
        return trip.route(trip.refine(frames, rows, fine, 0.2, 7, WAIT_CHARGE))

    def regrets(
        self,
        threats: Threats,
        route: Route,
        keep: int,
        enough: Callable[[Floats], bool] = lambda _: False,
    ) -> tuple[Floats, list[Route]]:
        """For each field, how much more ``route`` costs than the best, as a share; and that best.

        Each field gets a quick search. The ``keep`` largest regrets matter most, so twice as many
        get a second look, as fine as ``route`` had. The rest are raised by its mean gain.
        Fields are left out once the regrets so far are ``enough``.
        """
        trip = self._trip(threats, route.points[[0, -1]], float(route.times[0]))
        ours = np.column_stack([(route.times - trip.departure) * self.speed, route.points])
        coarse, fine = trip.spacings(route.length)
        horizon = ours[-1, 0] + route.length / 2
        if math.isfinite(threats.pace):
            scouted = trip.scout(horizon, min(SCOUTS, threats.count))
            horizon = max(horizon, *(1.2 * rows[-1, 0] for rows, _, _ in scouted))

        regrets: Floats = np.empty(threats.count)
        rivals: list[Floats] = []
        largest: list[tuple[float, int, Frames]] = []
        for draw, frames in enumerate(trip.frames(horizon, threats.count)):
            rivals.append(trip.refine(frames, trip.search(frames, QUICK)[0], 1.41 * coarse, 0.2, 1))
            regrets[draw] = trip.cost(frames, ours) / trip.cost(frames, rivals[draw]) - 1
            # A copy lets go of the rest of its batch.
            heapq.heappush(
                largest, (regrets[draw], draw, replace(frames, values=frames.values.copy()))
            )
            if len(largest) > min(2 * keep, MOST_SECOND_LOOKS):
                heapq.heappop(largest)
            if enough(regrets[: draw + 1]):
                regrets, largest = regrets[: draw + 1], heapq.nlargest(2, largest)
                break

        gains = {}
        for quick, draw, frames in largest:
            cost = partial(trip.cost, frames)
            # The search may take the wrong side of a ridge, so ours is a candidate too.
            others = trip.search(frames, CAREFUL)[0], ours
            near = [trip.refine(frames, rows, coarse, 0.25, 2) for rows in others]
            best = trip.cheapest(frames, [rivals[draw], *near])
            rivals[draw] = trip.refine(frames, best, fine, 0.15, 3)
            gains[draw] = cost(ours) / cost(rivals[draw]) - 1 - quick
        usual = float(np.mean(list(gains.values())))
        regrets += [gains.get(draw, usual) for draw in range(len(regrets))]
        return regrets.clip(min=0), [trip.route(rows) for rows in rivals]

    def costs(self, threats: Threats, route: Route) -> Floats:
        """The cost of ``route`` in each field, waits included; shape (count,)."""
        lapses = np.diff(route.times)
        if not lapses.any():
            return np.zeros(threats.count)
        lengths = np.linalg.norm(np.diff(route.points, axis=0), axis=1)
        spans = np.maximum(lengths / threats.detail, lapses / threats.pace)
        pieces = np.ceil(2 * spans).clip(1, 2000).astype(int)
        widths = (lapses / pieces).repeat(pieces)
        times = route.times[0] + (widths.cumsum()[:, None] - widths[:, None] * GAUSS_NODES).ravel()
        values = np.maximum(threats.at(route.at(times), times), self.floor)
        return self.speed * values @ widths.repeat(2) / 2

    def _trip(self, threats: Threats, ends: Floats, departure: float) -> Trip:
        return Trip(self.space, self._roadmap, threats, ends, departure, self.speed, self.floor)
