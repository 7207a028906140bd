"""What readings would tell, in nats: about the whole state, or about a few costs."""

import sys
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.sensing.sites import Sites


@dataclass(frozen=True, eq=False)
class Targets:
    """The quantities ``rows @ θ`` to learn about, whose variances add up to ``variance``."""

    rows: Floats
    variance: float

    def information(self, removed: Floats) -> Floats:
        """``−½ log(1 − removed / variance)``: the CRMI, where the one row is a route's cost."""
        share = removed / max(self.variance, sys.float_info.min)
        return -0.5 * np.log1p(-np.minimum(share, 1 - 1e-15))


@dataclass(frozen=True, eq=False)
class Gains:
    """The prospects of every site, given that the sites in ``chosen`` are read.

    With ``targets`` the information is about them; without, about the state (SMI).
    """

    sites: Sites
    covariance: Floats
    noise_variance: float
    targets: Targets | None
    spread: Floats  # The variance of a reading at each site.
    cross: Floats  # Its covariance with each target.
    chosen: tuple[int, ...] = ()
    explained: tuple[Floats, ...] = ()  # The covariance has lost u uᵀ for each of these.
    gained: float = 0.0  # SMI so far, or the variance removed from the targets.

    @classmethod
    def of(
        cls, sites: Sites, covariance: Floats, noise_variance: float, targets: Targets | None
    ) -> "Gains":
        spread = np.maximum(sites.variance(covariance), 0) + noise_variance
        if targets is None:
            cross: Floats = np.empty((0, len(spread)))
        else:
            cross = sites.combine(targets.rows @ covariance)
        return cls(sites, covariance, noise_variance, targets, spread, cross)

    @cached_property
    def _gains(self) -> Floats:
        if self.targets is None:
            return self.gained + 0.5 * np.log(self.spread / self.noise_variance)
        return self.gained + np.einsum("ts,ts->s", self.cross, self.cross) / self.spread

    def with_each_site(self) -> Floats:
        """The information of the chosen sites and one more, for every choice of that one."""
        return self._gains if self.targets is None else self.targets.information(self._gains)

    def after(self, site: int) -> "Gains":
        """One rank-one update, which rescores all sites at once."""
        row = self.sites.rows(site)
        direction = self.covariance @ row
        for earlier in self.explained:
            direction -= earlier * (earlier @ row)
        direction /= np.sqrt(self.spread[site])
        shared = self.sites.combine(direction)
        return replace(
            self,
            spread=np.maximum(self.spread - shared**2, self.noise_variance),
            cross=self.cross - (self.cross[:, site, None] / np.sqrt(self.spread[site])) * shared,
            chosen=(*self.chosen, site),
            explained=(*self.explained, direction),
            gained=float(self._gains[site]),
        )

    def of_sets(self, pool: Indices, sets: Indices) -> Floats:
        """The information of each of ``sets`` (count, sensors), which index into ``pool``.

        It ignores ``chosen``, so ask an gains that has none.
        """
        rows = self.sites.rows(pool)
        among = rows @ self.covariance @ rows.T + self.noise_variance * np.eye(len(pool))
        spread = among[sets[:, :, None], sets[:, None, :]]
        if self.targets is None:
            return 0.5 * np.linalg.slogdet(spread / self.noise_variance)[1]
        cross = self.cross[:, pool].T[sets]
        removed = np.einsum("cst,cst->c", cross, np.linalg.solve(spread, cross))
        return self.targets.information(removed)
