"""Placement criteria: each says what the next readings should tell about."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.model import FieldModel
from cscp_ros.core.routes.plan import Plan
from cscp_ros.core.routes.route import Route

# Placement holds one number for each target at each site.
MOST_TARGETS = 32


@dataclass(frozen=True, eq=False)
class Targets:
    """Quantities to learn about, made by ``RouteCosts.targets``.

    Each row of ``weights`` is a weighted sum of the costs of ``routes``. The variances of all the
    rows add up to ``variance``.
    """

    routes: Sequence[Route]
    weights: Floats
    variance: float


class RouteCosts:
    """What the present belief says of the cost of any route, whatever the field model."""

    def __init__(self, field: FieldModel[Any], belief: Any) -> None:
        self._field, self._belief = field, belief

    def covariance(self, routes: Sequence[Route]) -> Floats:
        """Between the routes' costs, as far as readings can tell of them [(threat m)²]."""
        return self._field.cost_covariance(self._belief, routes)

    def variance(self, route: Route) -> float:
        """Of one route's cost, with the part that no reading removes [(threat m)²]."""
        return self._field.cost(self._belief, route).variance

    def targets(self, routes: Sequence[Route], weights: ArrayLike | None = None) -> Targets:
        """A target for each row of ``weights`` (targets, routes); by default, for each route."""
        rows = np.eye(len(routes)) if weights is None else np.array(weights, float, ndmin=2)
        if not rows.size or rows.shape[1:] != (len(routes),) or not np.isfinite(rows).all():
            raise InputError(
                f"a criterion's weights must be finite, with a column for each of its "
                f"{len(routes)} routes; their shape is {rows.shape}"
            )
        # Routes overlap, so a few mixtures of the rows hold nearly all their variance.
        spreads, mixtures = np.linalg.eigh(rows @ self.covariance(routes) @ rows.T)
        leading = mixtures[:, -MOST_TARGETS:].T @ rows
        return Targets(routes, leading, float(spreads[-MOST_TARGETS:].sum()))


class Criterion(ABC):
    """Says what to learn about; sites or flights are then chosen to tell the most about it.

    A package offers one under the entry point group ``cscp_ros.criteria``, and a scenario names
    it in ``placement.criterion``. It is made with no arguments, in any process and at any round,
    so it must keep no state: equal arguments give equal targets.

    >>> class LastHalf(Criterion):
    ...     def targets(self, plan, costs):
    ...         start, end = plan.route.times[[0, -1]]
    ...         return costs.targets([plan.route.between((start + end) / 2, end)])
    """

    #: Whether every plan must come with its rivals, which takes a search for each drawn field.
    needs_rivals = False
    is_random = False

    @abstractmethod
    def targets(self, plan: Plan, costs: RouteCosts) -> Targets | None:
        """The targets for the latest ``plan``, or ``None`` for the whole field."""


class Crmi(Criterion):
    """Context-relevant mutual information: about the cost of the route."""

    def targets(self, plan: Plan, costs: RouteCosts) -> Targets:
        return Targets([plan.route], np.ones((1, 1)), costs.variance(plan.route))


class Smi(Criterion):
    """Standard mutual information: about the whole field."""

    def targets(self, plan: Plan, costs: RouteCosts) -> None:
        return None


class Random(Smi):
    """A baseline that goes anywhere. Its choice is scored as SMI is."""

    is_random = True


class Coverage(Smi):
    """A baseline that flies a lawnmower pattern, whatever it reads."""


class Regret(Criterion):
    """About the differences between the route's cost and its rivals'.

    Each counts by how often its rival is the best, over its own deviation. What a doubt costs
    grows as its deviation, not its variance, so this keeps one far-fetched rival from drowning
    the many near ones.
    """

    needs_rivals = True

    def targets(self, plan: Plan, costs: RouteCosts) -> Targets:
        if not plan.rivals:
            return Crmi().targets(plan, costs)
        routes = [plan.route, *(rival.route for rival in plan.rivals)]
        contrasts = np.column_stack([-np.ones(len(plan.rivals)), np.eye(len(plan.rivals))])
        covariance = costs.covariance(routes)
        variances = np.einsum("cr,cr->c", contrasts @ covariance, contrasts)
        in_doubt = variances > 1e-12 * covariance[0, 0]
        if not in_doubt.any():
            return Crmi().targets(plan, costs)
        shares = np.array([rival.share for rival in plan.rivals])[in_doubt]
        weights = np.sqrt(shares / np.sqrt(variances[in_doubt]))[:, None] * contrasts[in_doubt]
        return costs.targets(routes, weights)


BUILT_IN: dict[str, type[Criterion]] = {
    "regret": Regret,
    "crmi": Crmi,
    "smi": Smi,
    "random": Random,
    "lawnmower": Coverage,
}
