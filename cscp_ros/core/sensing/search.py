"""Ways to choose one site for each sensor.

Information about a cost is not submodular, so greedy search has no guarantee and must not be
made lazy. Swap and exhaustive search are there for when that matters.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, combinations, islice

import numpy as np
from scipy.optimize import linear_sum_assignment

from cscp_ros.core.arrays import Floats, Indices, Mask, distances
from cscp_ros.core.errors import MissionError
from cscp_ros.core.sensing.information import Gains
from cscp_ros.core.sensing.sites import Sites

NUMBERS_IN_A_CHUNK = 4_000_000
MOST_SWAP_PASSES = 20
NO_ROOM = "there is no room for all sensors: lower sensors.separation or sensors.count"


@dataclass(frozen=True, eq=False)
class Choice:
    """Maximise ``information − travel_weight · travel``, over the ``allowed`` sites."""

    sites: Sites
    gains: Gains
    positions: Floats
    travel_weight: float
    allowed: Mask

    def assign(self, chosen: Indices) -> tuple[Indices, float]:
        """The sites in the order of the sensors that fly least to them, and that distance."""
        apart = distances(self.positions, self.sites.points[chosen])
        sensors, order = linear_sum_assignment(apart)
        return chosen[order], float(apart[sensors, order].sum())

    def information(self, chosen: Indices) -> float:
        return float(self.gains.of_sets(chosen[None])[0])

    def worth(self, chosen: Indices) -> float:
        return self.information(chosen) - self.travel_weight * self.assign(chosen)[1]

    def best_addition(self, gains: Gains, allowed: Mask, senders: Floats) -> int:
        """The best further site, charged its distance from the nearest of ``senders``."""
        scores = gains.with_each_site()
        if self.travel_weight:
            travel = distances(senders, self.sites.points).min(axis=0)
            scores = scores - self.travel_weight * travel
        return _first_best(np.where(allowed, scores, -np.inf))

    def beside(self, allowed: Mask, site: int) -> Mask:
        """What is left of ``allowed`` once a sensor is at ``site``."""
        return allowed & self.sites.clear_of(self.sites.points[[site]])

    def make_room(self, chosen: list[int]) -> Indices:
        """After picks that left no site for the rest: keep as many as can be, and pack the rest."""
        sites, count = self.sites, len(self.positions)
        for kept in reversed(range(max(len(chosen), 1))):
            allowed = self.allowed & sites.clear_of(sites.points[chosen[:kept]])
            packed = chosen[:kept] + sites.packing(allowed, count - kept)
            if len(packed) == count:
                return np.array(packed)
        raise MissionError(NO_ROOM)


def greedy(choice: Choice) -> Indices:
    """Add the site with the largest gain, given those already chosen."""
    gains, allowed, waiting = choice.gains, choice.allowed, choice.positions
    while True:
        site = choice.best_addition(gains, allowed, waiting)
        if len(waiting) == 1:
            return np.array([*gains.chosen, site])
        sent = distances(choice.sites.points[site], waiting).argmin()
        gains, allowed = gains.after(site), choice.beside(allowed, site)
        if not allowed.any():
            return choice.make_room(list(gains.chosen))
        waiting = np.delete(waiting, sent, axis=0)


def swap(choice: Choice) -> Indices:
    """From the greedy choice, move one sensor at a time for as long as that helps."""
    chosen = greedy(choice)
    worth = choice.worth(chosen)
    for _ in range(MOST_SWAP_PASSES):
        before, chosen = worth, choice.assign(chosen)[0]
        turns = _all_but_one(choice, chosen, np.arange(len(chosen)), choice.gains, choice.allowed)
        for sensor, gains, allowed in turns:
            trial = chosen.copy()
            trial[sensor] = choice.best_addition(gains, allowed, choice.positions[[sensor]])
            if (trial_worth := choice.worth(trial)) > worth + 1e-12:
                chosen[sensor], worth = trial[sensor], trial_worth
        if worth == before:
            break
    return chosen


def _all_but_one(
    choice: Choice, chosen: Indices, sensors: Indices, gains: Gains, allowed: Mask
) -> Iterator[tuple[int, Gains, Mask]]:
    """Each of ``sensors`` with its gains given the others' sites, which may change meanwhile.

    Halving takes n log n updates in place of n².
    """
    if len(sensors) == 1:
        yield sensors[0], gains, allowed
        return
    first, second = np.array_split(sensors, 2)
    for free, fixed in ((first, second), (second, first)):
        given, left = gains, allowed
        for site in chosen[fixed]:
            given, left = given.after(site), choice.beside(left, site)
        yield from _all_but_one(choice, chosen, free, given, left)


def exhaustive(choice: Choice) -> Indices:
    """Try every set of sites."""
    count, sites = len(choice.positions), choice.sites
    if count == 1:
        return greedy(choice)
    pool = np.flatnonzero(choice.allowed)
    crowded = distances(sites.points[pool], sites.points[pool]) < sites.least_distance
    np.fill_diagonal(crowded, False)
    nearest = distances(sites.points[pool], choice.positions).min(axis=1)
    size = max(NUMBERS_IN_A_CHUNK // (count * (count + len(choice.gains.cross))), 1)
    every_set = combinations(range(len(pool)), count)
    best, best_worth = None, -np.inf
    while len(sets := np.fromiter(chain.from_iterable(islice(every_set, size)), int)):
        sets = sets.reshape(-1, count)
        if crowded.any():
            sets = sets[~crowded[sets[:, :, None], sets[:, None, :]].any(axis=(1, 2))]
        information = choice.gains.of_sets(pool[sets])
        # Each site's nearest sensor bounds the travel, so few sets need a true matching.
        bounds = information - choice.travel_weight * nearest[sets].sum(axis=1)
        for index in np.argsort(-bounds, kind="stable"):
            if bounds[index] <= best_worth:
                break
            chosen = pool[sets[index]]
            worth = information[index] - choice.travel_weight * choice.assign(chosen)[1]
            if worth > best_worth:
                best, best_worth = chosen, worth
    if best is None:
        raise MissionError(NO_ROOM)
    return best


def at_random(choice: Choice, generator: np.random.Generator) -> Indices:
    allowed, chosen = choice.allowed, list[int]()
    for _ in choice.positions:
        if not allowed.any():
            return choice.make_room(chosen)
        chosen.append(int(generator.choice(np.flatnonzero(allowed))))
        allowed = choice.beside(allowed, chosen[-1])
    return np.array(chosen)


def _first_best(scores: Floats) -> int:
    """Symmetric scenarios tie exactly; rounding must not be what settles it."""
    best = scores.max()
    if not np.isfinite(best):
        raise MissionError(NO_ROOM)
    return int((scores >= best - 1e-10 * abs(best)).argmax())


SEARCHES = {"greedy": greedy, "swap": swap, "exhaustive": exhaustive}
