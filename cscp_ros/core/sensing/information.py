"""What readings at sites would tell, in nats: about the whole field, or about a few costs."""

import sys
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.field.model import Candidates
from cscp_ros.core.sensing.criteria import Targets


@dataclass(frozen=True, eq=False)
class Gains:
    """The information of every site, given that the sites in ``chosen`` are read.

    With ``targets`` it is about them; without, about the field (SMI).
    """

    candidates: Candidates
    targets: Targets | None
    spread: Floats  # The variance of a reading at each site.
    cross: Floats  # Its covariance with each target.
    chosen: tuple[int, ...] = ()
    gained: float = 0.0  # SMI so far, or the variance removed from the targets.

    @classmethod
    def of(cls, candidates: Candidates, targets: Targets | None) -> "Gains":
        spread = np.maximum(candidates.variance, 0) + candidates.noise
        if targets is None:
            return cls(candidates, None, spread, np.empty((0, len(spread))))
        cross = candidates.with_costs(targets.routes, targets.weights)
        return cls(candidates, targets, spread, cross)

    @cached_property
    def _totals(self) -> Floats:
        if self.targets is None:
            return self.gained + 0.5 * np.log(self.spread / self.candidates.noise)
        return self.gained + np.einsum("ts,ts->s", self.cross, self.cross) / self.spread

    def with_each_site(self) -> Floats:
        """The information of the chosen sites and one more, for every choice of that one."""
        return self._totals if self.targets is None else self._nats(self._totals)

    def after(self, site: int) -> "Gains":
        """One rank-one update, which rescores all sites at once."""
        sites = np.array([*self.chosen, site])
        joint, deviation = self._of_readings(sites[None])[0], np.sqrt(self.spread[site])
        # The part of this reading that the earlier ones do not foretell.
        novel = np.append(-np.linalg.solve(joint[:-1, :-1], joint[:-1, -1]), 1) / deviation
        shared = self.candidates.with_sum(sites, novel)
        return replace(
            self,
            spread=np.maximum(self.spread - shared**2, self.candidates.noise),
            cross=self.cross - (self.cross[:, site, None] / deviation) * shared,
            chosen=(*self.chosen, site),
            gained=float(self._totals[site]),
        )

    def of_sets(self, sets: Indices) -> Floats:
        """The information of each of ``sets`` (count, sensors). Ask before any site is chosen."""
        joint = self._of_readings(sets)
        if self.targets is None:
            noise = np.log(self.candidates.noise[sets]).sum(axis=1)
            return 0.5 * (np.linalg.slogdet(joint)[1] - noise)
        cross = self.cross.T[sets]
        return self._nats(np.einsum("cst,cst->c", cross, np.linalg.solve(joint, cross)))

    def _of_readings(self, sets: Indices) -> Floats:
        noise = self.candidates.noise[sets][..., None] * np.eye(sets.shape[1])
        return self.candidates.among(sets) + noise

    def _nats(self, removed: Floats) -> Floats:
        """``−½ log(1 − removed / variance)``: the CRMI, where the one target is a route's cost."""
        assert self.targets
        share = removed / max(self.targets.variance, sys.float_info.min)
        return -0.5 * np.log1p(-np.minimum(share, 1 - 1e-15))
