"""What a posterior says of routes' costs, and of readings that could be taken."""

from collections.abc import Callable, Sequence

import numpy as np

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.field.learned.kernel import events_at
from cscp_ros.core.field.learned.posterior import CHUNK, Posterior
from cscp_ros.core.field.learned.scales import Scale
from cscp_ros.core.field.model import Candidates
from cscp_ros.core.routes.route import Route


class LinearisedCosts:
    """Routes' costs, each as the best linear fit to the field at ``steps`` events along it."""

    def __init__(
        self,
        posterior: Posterior,
        scale: Scale,
        routes: Sequence[Route],
        steps: int,
        floor: float,
        speed: float,
    ) -> None:
        self._posterior = posterior
        shares = (np.arange(steps) + 0.5) / steps
        events = np.zeros((len(routes), steps, 3))
        for along, route in zip(events, routes, strict=True):
            if len(route):
                times = route.times[0] + route.duration * shares
                along[:] = events_at(route.at(times), times)
        self._events = events.reshape(-1, 3)
        metres = speed * np.array([route.duration for route in routes])[:, None] / steps
        mean, explained = posterior.explain(self._events)
        threats, _, slopes = scale.moments(mean, posterior.variance(explained), floor)
        self.means = (metres * threats.reshape(-1, steps)).sum(axis=1)
        self._slopes = metres * slopes.reshape(-1, steps)
        self._explained = self._summed(explained)

    def covariance(self) -> Floats:
        """Between the costs; shape (routes, routes)."""
        prior = self._summed(self._prior_with(self._events).T)
        covariance = prior - self._explained @ self._explained.T
        return (covariance + covariance.T) / 2

    def with_field(self, events: Floats, explained: Floats) -> Floats:
        """Of the costs with the field at ``events``, given ``Posterior.explain`` of those."""
        return self._prior_with(events) - self._explained @ explained.T

    def _prior_with(self, events: Floats) -> Floats:
        chunks = np.array_split(events, 4 * len(events) // CHUNK + 1)
        return np.hstack([self._summed(self._posterior.prior(self._events, c)) for c in chunks])

    def _summed(self, values: Floats) -> Floats:
        """From a row for each event to a row for each route."""
        stacked = values.reshape(*self._slopes.shape, values.shape[1])
        # Scaled to order one, since single precision cannot hold every unit of cost.
        size = np.abs(self._slopes).max(initial=0) or 1.0
        slopes = (self._slopes / size).astype(values.dtype)
        return size * (slopes[:, None] @ stacked)[:, 0].astype(float)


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
