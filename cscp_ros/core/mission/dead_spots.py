"""Sites from which no reading comes, and which would else be ordered for ever."""

from collections.abc import Sequence

import numpy as np

from cscp_ros.core.arrays import Floats, Mask, distances, no_points
from cscp_ros.core.routes.route import Route

# A site is barred once it has failed this often, and tried again after this many rounds.
FAILURES, MEMORY_ROUNDS = 2, 30
# Its neighbours within this share of the workspace's size go with it.
REACH = 0.03
MOST_BARRED, MOST_BARRED_SHARE = 256, 0.25


class DeadSpots:
    """Follows one mission. With no ``sites``, as in flight, it bars nothing."""

    def __init__(self, sites: Floats, size: float) -> None:
        self._sites, self._reach = sites, REACH * size
        self._failures: list[tuple[int, Floats]] = []

    def observe(self, index: int, legs: Sequence[Route], answered: Mask) -> None:
        self._failures = [each for each in self._failures if each[0] > index - MEMORY_ROUNDS]
        ordered = zip(legs, answered, strict=True)
        self._failures += [
            (index, leg.points[-1]) for leg, read in ordered if len(leg) and not read
        ]

    @property
    def barred(self) -> Floats:
        """Never so many that the sensors lack room; the nearest to a dead spot first."""
        failed = np.array([site for _, site in self._failures]).reshape(-1, 2)
        dead = failed[(distances(failed, failed) <= self._reach).sum(axis=1) >= FAILURES]
        if not len(dead):
            return no_points()
        gaps = np.full(len(self._sites), np.inf)
        for spot in np.unique(dead, axis=0):
            gaps = np.minimum(gaps, distances(spot, self._sites))
        near = np.flatnonzero(gaps <= self._reach)
        most = min(MOST_BARRED, int(MOST_BARRED_SHARE * len(self._sites)))
        return self._sites[near[np.argsort(gaps[near], kind="stable")[:most]]]
