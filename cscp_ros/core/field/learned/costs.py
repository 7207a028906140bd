"""What a posterior says of routes' costs, and of readings that could be taken."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from cscp_ros.core.arrays import Floats, Indices, symmetrised
from cscp_ros.core.field.learned.kernel import events_at
from cscp_ros.core.field.learned.posterior import CHUNK, Posterior
from cscp_ros.core.field.learned.scales import Scale
from cscp_ros.core.field.model import Candidates
from cscp_ros.core.routes.route import Route

# A changing field has no lattice to share, so many routes get fewer steps each.
_MOST_EVENTS, _FEWEST_STEPS = 1024, 12


class LinearisedCosts:
    """Routes' costs, each as the best linear fit to the field at ``steps`` events along it.

    Rivals overlap, so if a lattice of ``spacing`` metres has fewer points beside them than they
    have events, a still field is interpolated from those.
    """

    def __init__(
        self,
        posterior: Posterior,
        scale: Scale,
        routes: Sequence[Route],
        steps: int,
        spacing: float,
        floor: float,
        speed: float,
    ) -> None:
        self._posterior = posterior
        if not posterior.kernel.is_still:
            steps = min(steps, max(_MOST_EVENTS // len(routes), _FEWEST_STEPS))
        self._events = np.vstack([_along(route, steps) for route in routes])
        stencil = sparse.identity(len(self._events), format="csr")
        if posterior.kernel.is_still and len(routes) > 1:
            corners, bilinear = _on_lattice(self._events, spacing)
            if len(corners) < len(self._events):
                self._events, stencil = corners, bilinear
        mean, explained = posterior.explain(self._events)
        variance = posterior.variance(explained)
        threats, _, slopes = scale.moments(stencil @ mean, stencil @ variance, floor)
        metres = np.repeat([speed * route.duration / steps for route in routes], steps)
        self.means = (metres * threats).reshape(-1, steps).sum(axis=1)
        # Scaled to order one, since single precision cannot hold every unit of cost.
        self._unit = float((metres * slopes).max()) or 1.0
        own = np.repeat(np.arange(len(routes)), steps), np.arange(len(metres))
        summing = sparse.csr_matrix((metres * slopes / self._unit, own))
        self._slopes = (summing @ stencil).astype(np.float32)
        self._explained = (self._slopes @ explained).astype(float)

    @cached_property
    def covariance(self) -> Floats:
        """Between the costs; shape (routes, routes)."""
        prior = self._slopes @ self._prior_with(self._events).T
        return self._unit**2 * symmetrised(prior - self._explained @ self._explained.T)

    def with_field(self, events: Floats, explained: Floats) -> Floats:
        """Of the costs with the field at ``events``, given ``Posterior.explain`` of those."""
        removed = self._explained.astype(np.float32) @ explained.T
        return self._unit * (self._prior_with(events) - removed)

    def _prior_with(self, events: Floats) -> Floats:
        chunks = np.array_split(events, 4 * len(events) // CHUNK + 1)
        parts = [self._slopes @ self._posterior.prior(self._events, chunk) for chunk in chunks]
        return np.hstack(parts, dtype=float)


def _along(route: Route, steps: int) -> Floats:
    """The middles of equal spans of its time."""
    if not len(route):
        return np.zeros((steps, 3))
    times = route.times[0] + route.duration * (np.arange(steps) + 0.5) / steps
    return events_at(route.at(times), times)


def _on_lattice(events: Floats, spacing: float) -> tuple[Floats, sparse.csr_matrix]:
    """The corners of the cells that hold ``events``, and the matrix that interpolates them."""
    origin = events[:, :2].min(axis=0)
    cells, shares = np.divmod((events[:, None, :2] - origin) / spacing, 1)
    offsets = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
    corners, columns = np.unique((cells + offsets) @ [1, 1j], return_inverse=True)
    weights = np.where(offsets, shares, 1 - shares).prod(axis=2)
    rows = np.repeat(np.arange(len(events)), 4)
    points = origin + spacing * np.column_stack([corners.real, corners.imag])
    return events_at(points, 0.0), sparse.csr_matrix((weights.ravel(), (rows, columns.ravel())))


class LearnedCandidates(Candidates):
    """Readings at ``events``. ``noise_at`` gives a reading's variance where the value is known."""

    def __init__(
        self,
        posterior: Posterior,
        events: Floats,
        noise_at: Callable[[Floats], Floats],
        costs_of: Callable[[Sequence[Route]], LinearisedCosts],
    ) -> None:
        self._posterior, self._events, self._costs_of = posterior, events, costs_of
        mean, self._explained = posterior.explain(events)
        self.variance = posterior.variance(self._explained)
        self.noise = noise_at(mean)

    def covariance(self, chosen: Indices) -> Floats:
        prior = self._posterior.prior(self._events[chosen], self._events)
        return (prior - self._explained[chosen] @ self._explained.T).astype(float)

    def among(self, sets: Indices) -> Floats:
        events, explained = self._events[sets], self._explained[sets]
        prior = self._posterior.prior(events, events)
        return (prior - explained @ explained.swapaxes(1, 2)).astype(float)

    def with_costs(self, routes: Sequence[Route], weights: Floats) -> Floats:
        return weights @ self._costs_of(routes).with_field(self._events, self._explained)
