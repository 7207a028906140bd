"""The cost of any timed route under a basis model: ``speed × ∫ max(threat, floor) dt``."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.special import ndtr

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import MissionError
from cscp_ros.core.field.basis import Basis
from cscp_ros.core.field.basis_threats import (
    GREATEST_EXPONENT,
    TICKS_IN_A_PACE,
    BasisThreats,
    Model,
    detail_of,
    knots,
    pace_of,
    repeated,
)
from cscp_ros.core.field.belief import Belief
from cscp_ros.core.field.dynamics import Dynamics
from cscp_ros.core.field.model import Cost
from cscp_ros.core.routes.route import Route

MOST_SAMPLES = 1500
# Process noise is added in at most this many spans of the route's time.
MOST_SPANS = 48


@dataclass(frozen=True, eq=False)
class Moments:
    """Of ``max(threat, floor)`` at some samples.

    ``slope`` and ``bend`` are its mean first and second derivatives by ``Φθ``.
    """

    mean: Floats
    slope: Floats
    bend: Floats
    variance: Floats


def line_cost(model: Model, belief: Belief, route: Route) -> Cost:
    """The mean and variance of a route's cost, with the floor and the process noise on the way.

    A route that departs before the belief's time is taken to depart at it.
    """
    if not route.duration:
        return Cost(0.0, 0.0, 0.0)
    points, lapses, weights = _samples(model, belief, route, fewest=48)
    with np.errstate(over="ignore", invalid="ignore"):
        rows = model.basis.at(points)
        carried, noise = _carried_back(model, rows, lapses)
        settled = model.dynamics.mean
        means = model.offset + rows @ settled + carried @ (belief.mean - settled)
        covariance = carried @ belief.covariance @ carried.T + noise
        moments = _moments(model, means, covariance.diagonal())
        slopes = weights * moments.slope
        variance = _variance(model, moments, covariance, weights)
        cost = Cost(float(weights @ moments.mean), variance, float(slopes @ noise @ slopes))
    if not math.isfinite(cost.mean + cost.variance):
        raise MissionError("the forecast along the route overflows: field.dynamics is unstable")
    return Cost(cost.mean, max(cost.variance, cost.variance_floor, 0.0), cost.variance_floor)


def sensitivities(model: Model, belief: Belief, routes: Sequence[Route]) -> Floats:
    """The mean gradient of each route's cost by the state at the belief's time; (routes, N).

    The floor and the logarithm make it depend on the field's variance along the route. For that
    it takes the variance at the belief's time, which is exact in a still field.
    """
    basis, dynamics = model.basis, model.dynamics
    if not routes:
        return np.empty((0, basis.size))
    samples = [_samples(model, belief, route, fewest=8) for route in routes]
    points, lapses, weights = (np.concatenate(part) for part in zip(*samples, strict=True))
    tick = pace_of(basis, dynamics)
    means, variances = _field_along(model, belief, points, lapses, tick)
    weights = weights * _moments(model, means, variances).slope

    ticks, shares = knots(lapses, tick)
    shares *= weights[:, None]
    sums = np.zeros((len(ticks), len(routes), basis.size))
    first = 0
    for index, (places, _, _) in enumerate(samples):
        sums[:, index] = basis.sums(places, shares[first : first + len(places)].T)
        first += len(places)
    gradients: Floats = np.zeros((len(routes), basis.size))
    for part, gap in zip(sums[::-1], np.diff(ticks, prepend=0)[::-1], strict=True):
        gradients = gradients + part
        if gap:
            gradients = repeated(dynamics.carry(tick).transposed, int(gap), gradients)
    return gradients


def _samples(
    model: Model, belief: Belief, route: Route, fewest: int
) -> tuple[Floats, Floats, Floats]:
    """The midpoint rule: places, seconds after the belief's time, and weights [m]."""
    if not route.duration:
        return np.empty((0, 2)), np.empty(0), np.empty(0)
    times = route.times
    steps, lapses = route.points[1:] - route.points[:-1], times[1:] - times[:-1]
    lengths = np.hypot(steps[:, 0], steps[:, 1])
    rate = max(1 / pace_of(model.basis, model.dynamics), fewest / route.duration)
    needed = np.append(0, np.maximum(lengths / detail_of(model), lapses * rate).cumsum())
    count = min(math.ceil(needed[-1]), MOST_SAMPLES)
    edges = np.interp(np.arange(count + 1) * (needed[-1] / count), needed, times)
    if not lengths.all():  # No sample straddles the start or the end of a wait.
        edges = np.union1d(edges, times[1:-1][np.diff(lengths == 0)])
    middles = (edges[1:] + edges[:-1]) / 2
    since = middles - min(belief.time, times[0])
    return route.at(middles), since, model.speed * (edges[1:] - edges[:-1])


def _carried_back(model: Model, rows: Floats, lapses: Floats) -> tuple[Floats, Floats]:
    """``A(t)ᵀφ`` for each sample, and the covariance that process noise adds between them."""
    dynamics = model.dynamics
    tick = pace_of(model.basis, dynamics) / TICKS_IN_A_PACE
    noise = np.zeros((len(rows), len(rows)))
    if math.isinf(tick):
        if dynamics.is_noisy:
            noise = np.minimum.outer(lapses, lapses) * (rows @ dynamics.intensity @ rows.T)
        return rows, noise

    back = dynamics.carry(tick).transposed
    ticks_in_a_span = 2 ** math.ceil(math.log2(max(lapses[-1] / tick / MOST_SPANS, 1)))
    span = tick * ticks_in_a_span
    spans, within = np.divmod(lapses, span)
    # First each row goes back to the start of its own span; then all go back a span at a time.
    whole, part = np.divmod(within / tick, 1)
    entering = rows + part[:, None] * (back(rows) - rows)
    for bit in range(ticks_in_a_span.bit_length()):
        if (chosen := (whole.astype(int) >> bit) & 1 == 1).any():
            entering[chosen] = repeated(back, 1 << bit, entering[chosen])
    carried = rows.copy()
    for index in range(int(spans[-1]), -1, -1):
        first, beyond = np.searchsorted(spans, [index, index + 1])
        if dynamics.is_noisy:
            share, later = np.minimum(lapses[first:] / span - index, 1), carried[first:]
            added = later @ dynamics.over(span).noise @ later.T
            noise[first:, first:] += np.minimum.outer(share, share) * added
        carried[first:beyond] = entering[first:beyond]
        if beyond < len(rows):
            carried[beyond:] = repeated(back, ticks_in_a_span, carried[beyond:])
    return carried, noise


def _field_along(
    model: Model, belief: Belief, points: Floats, lapses: Floats, tick: float
) -> tuple[Floats, Floats]:
    """The mean of ``offset + Φθ`` at each sample, and its variance at the belief's time."""
    if not len(points):
        return np.empty(0), np.empty(0)
    pitch = float(model.basis.widths.min()) / 3
    low, high = points.min(axis=0), points.max(axis=0) + pitch
    counts = np.ceil((high - low) / pitch).clip(1, 200).astype(int) + 1
    xs, ys = (np.linspace(*each) for each in zip(low, high, counts, strict=True))
    column, row = ((points - low) / (high - low) * (counts - 1)).T
    variances = model.basis.on(xs, ys).variance(belief.covariance).reshape(len(ys), len(xs))

    step = max(tick, lapses.max() / 64)
    frames = np.arange(math.ceil(lapses.max() / step) + 1)
    times = frames * step if math.isfinite(step) else np.zeros(1)
    linear = _Linear(model.basis, model.dynamics, model.offset, model.floor, model.speed)
    means = BasisThreats(linear, belief.mean[None], 0.0).on_lattice(xs, ys, times, slice(1))[0]
    return (
        map_coordinates(means, [lapses / step, row, column], order=1, mode="nearest"),
        map_coordinates(variances, [row, column], order=1, mode="nearest"),
    )


@dataclass(frozen=True)
class _Linear:
    """A model's ``offset + Φθ``, whatever its scale."""

    basis: Basis
    dynamics: Dynamics
    offset: float
    floor: float
    speed: float
    is_log: bool = False


def _moments(model: Model, means: Floats, variances: Floats) -> Moments:
    """In closed form, from the mean and variance of ``offset + Φθ``."""
    floor, variances = model.floor, variances.clip(min=1e-200)
    deviations = np.sqrt(variances)
    if model.is_log:
        above = (means - math.log(floor)) / deviations
        slope = np.exp((means + variances / 2).clip(max=GREATEST_EXPONENT / 2))
        square = slope**2 * np.exp(variances.clip(max=GREATEST_EXPONENT))
        slope = slope * ndtr(above + deviations)
        mean = floor * ndtr(-above) + slope
        square = floor**2 * ndtr(-above) + square * ndtr(above + 2 * deviations)
        bend = slope + floor * _density(above) / deviations
        return Moments(mean, slope, bend, square - mean**2)
    above = ((means - floor) / deviations).clip(-40, 40)
    slope, density = ndtr(above), _density(above)
    mean = floor + (means - floor) * slope + deviations * density
    share = (above**2 + 1) * slope + above * density - (above * slope + density) ** 2
    return Moments(mean, slope, density / deviations, variances * share)


def _density(scores: Floats) -> Floats:
    return np.exp(-np.square(scores.clip(-40, 40)) / 2) / math.sqrt(2 * math.pi)


def _variance(model: Model, moments: Moments, covariance: Floats, weights: Floats) -> float:
    """Of the weighted sum, by a Hermite series in the covariance.

    It is exact where the floor is far below. Elsewhere two terms are exact, and what they leave
    of each sample's variance is taken to be correlated as the fourth power.
    """
    squared, variances = covariance**2, covariance.diagonal().clip(min=1e-100)
    # A log-normal's terms all have the slope as their coefficient, and sum to an exponential.
    smooth = covariance
    if model.is_log:
        smooth = np.expm1(covariance.clip(max=GREATEST_EXPONENT)) - squared / 2
    rest = moments.variance - moments.slope**2 * smooth.diagonal()
    rest = np.sqrt((rest - (moments.bend * variances) ** 2 / 2).clip(min=0)) * weights
    slopes, bends = weights * moments.slope, weights * moments.bend
    fourth = np.square(squared / np.outer(variances, variances))
    return float(slopes @ smooth @ slopes + bends @ squared @ bends / 2 + rest @ fourth @ rest)
