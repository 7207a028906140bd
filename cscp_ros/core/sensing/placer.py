"""The placer: sites for the next readings."""

from dataclasses import dataclass

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.routes.grid.terrain import Terrain
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.sensing.criteria import rival_targets, route_targets
from cscp_ros.core.sensing.information import Gains
from cscp_ros.core.sensing.search import SEARCHES, Choice, at_random
from cscp_ros.core.sensing.sites import Sites
from cscp_ros.core.streams import Stream

TARGETS = {"crmi": route_targets, "regret": rival_targets}


@dataclass(frozen=True, eq=False)
class Placement:
    """The ``chosen`` sites, in the order of the sensors that go to them."""

    choice: Choice
    chosen: Indices

    @property
    def sites(self) -> Floats:
        return self.choice.gains.sites.points[self.chosen]

    @property
    def information(self) -> float:
        """The criterion's value there [nats]."""
        return self.choice.information(self.chosen)


@dataclass(frozen=True, eq=False)
class Placer:
    """Holds no mission state: equal requests get equal sites."""

    terrain: Terrain
    sites: Sites
    noise_variance: float
    criterion: str
    search: str
    travel_weight: float
    seed: int

    def place(self, belief: Belief, plan: Plan, positions: Floats, occupied: Floats) -> Placement:
        """Send the sensors now at ``positions``, keeping them clear of ``occupied``."""
        gains = outlook_for(
            self.criterion, self.terrain, self.sites, belief, plan, self.noise_variance
        )
        choice = Choice(gains, positions, self.travel_weight, self.sites.clear_of(occupied))
        if self.criterion == "random":
            chosen = at_random(choice, Stream.PLACEMENT.generator(self.seed, belief.round))
        else:
            chosen = SEARCHES[self.search](choice)
        return Placement(choice, choice.assign(chosen)[0])


def outlook_for(
    criterion: str, terrain: Terrain, sites: Sites, belief: Belief, plan: Plan, noise: float
) -> Gains:
    """The criterion's view of ``sites``. Random placement is scored as SMI is."""
    wanted = TARGETS.get(criterion)
    targets = wanted(terrain, belief, plan) if wanted else None
    return Gains.of(sites, belief.covariance, noise, targets)
