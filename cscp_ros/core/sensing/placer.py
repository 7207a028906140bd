"""The choice of sites, for sensors that read only once they are there."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats, Indices, Mask
from cscp_ros.core.field.model import FieldModel
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.criteria import Criterion, RouteCosts
from cscp_ros.core.sensing.information import Gains
from cscp_ros.core.sensing.search import SEARCHES, Choice, at_random
from cscp_ros.core.sensing.sites import Sites
from cscp_ros.core.streams import Stream


@dataclass(frozen=True, eq=False)
class Placement:
    """The ``chosen`` sites, in the order of the sensors that go to them."""

    choice: Choice
    chosen: Indices

    @property
    def sites(self) -> Floats:
        return self.choice.sites.points[self.chosen]

    @property
    def information(self) -> float:
        """The criterion's value there [nats]."""
        return self.choice.information(self.chosen)


@dataclass(frozen=True, eq=False)
class Placer:
    """Holds no mission state: equal requests get equal sites."""

    field: FieldModel[Any]
    sites: Sites
    criterion: Criterion
    search: str
    travel_weight: float
    seed: int

    def place(self, belief: Any, plan: Plan, positions: Floats, occupied: Floats) -> Placement:
        """Send the sensors now at ``positions``, keeping them clear of ``occupied``."""
        gains = gains_at(self.sites, self.field, self.criterion, belief, plan)
        allowed = self.sites.clear_of(occupied)
        choice = Choice(self.sites, gains, positions, self.travel_weight, allowed)
        if self.criterion.is_random:
            chosen = at_random(choice, Stream.PLACEMENT.generator(self.seed, belief.round))
        else:
            chosen = SEARCHES[self.search](choice)
        return Placement(choice, choice.assign(chosen)[0])

    def plan(
        self, belief: Any, plan: Plan, positions: Floats, available: Mask, barred: Floats
    ) -> list[Route]:
        """The sites as legs of one point, at the time of the forecast ``belief``."""
        occupied = np.vstack([positions[~available], barred])
        sites = self.place(belief, plan, positions[available], occupied).sites
        return legs_to(sites, available, belief.time)


def gains_at(
    sites: Sites, field: FieldModel[Any], criterion: Criterion, belief: Any, plan: Plan
) -> Gains:
    targets = criterion.targets(plan, RouteCosts(field, belief))
    return Gains.of(sites.candidates(field, belief), targets)


def legs_to(sites: Floats, available: Mask, time: float) -> list[Route]:
    """``sites`` holds one for each available sensor. The others get no orders."""
    legs = (Route.in_steps(site[None], time, 0.0) for site in sites)
    return [next(legs) if each else Route.empty() for each in available]
