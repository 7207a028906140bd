"""The field model that needs no prior from the user."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from cscp_ros.core.arrays import Extent, Floats, lattice_points
from cscp_ros.core.field.learned.belief import LearnedBelief
from cscp_ros.core.field.learned.costs import LearnedCandidates, LinearisedCosts
from cscp_ros.core.field.learned.fields import DrawnThreats, MeanThreat
from cscp_ros.core.field.learned.flatness import FLAT_VARIANCE, has_contrast, is_covered
from cscp_ros.core.field.learned.kernel import events_at
from cscp_ros.core.field.learned.learning import Fit, Fits, Learner
from cscp_ros.core.field.learned.pooling import Pools
from cscp_ros.core.field.learned.posterior import JITTER, Posterior
from cscp_ros.core.field.learned.screening import innovation, wildness
from cscp_ros.core.field.learned.sensor import SensorModel
from cscp_ros.core.field.model import Candidates, Cost, FieldModel, Update
from cscp_ros.core.field.threats import Threats
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Noise, Readings

# Readings are pooled in cells, this many to the workspace's size.
CELLS = 64
FEWEST_TO_LEARN, FEWEST_TO_CERTIFY = 6, 30
# The draws come from this many kernels. Real hazards are rougher in some places than in others, and
# have wider hollows than a Gaussian field. So each kernel's variance is multiplied by a log-normal
# factor, with this median and this deviation of its logarithm.
KERNELS = 16
CAUTION, UNEVENNESS = 1.8, 0.6
# Events along a route: for its own cost, and for comparing it with others.
COST_STEPS, RIVAL_STEPS = 256, 32


@dataclass(frozen=True, eq=False)
class _Solved:
    """All that follows from a belief's pools and fits."""

    pools: Pools
    fits: Fits
    sensor: SensorModel
    fit: Fit
    posterior: Posterior
    is_trusted: bool


class LearnedModel(FieldModel[LearnedBelief]):
    """A Gaussian process on the threat, or on its logarithm, that learns its own kernel.

    ``extent`` is the workspace [m], ``floor`` the least threat counted, and ``speed`` the actor's
    [m/s]. If ``noise`` is not known it is learned.
    """

    def __init__(
        self, extent: Extent, floor: float, speed: float, noise: Noise, is_log: bool
    ) -> None:
        self.floor, self.speed = floor, speed
        self.prior = LearnedBelief(Pools.none(), Fits.prior())
        self._extent, self._noise, self._is_log = extent, noise, is_log
        sides = extent[1] - extent[0], extent[3] - extent[2]
        self._size = max(math.sqrt(math.prod(sides)), max(sides) / 4)
        self._learner = Learner(self._size, speed, (0.02 if noise.is_known else 0.1) ** 2)
        self._last: _Solved | None = None
        self._last_costs: tuple[object, LinearisedCosts] | None = None

    def predict(self, belief: LearnedBelief, time: float) -> LearnedBelief:
        return replace(belief, time=time) if time > belief.time else belief

    def update(
        self,
        belief: LearnedBelief,
        readings: Readings,
        time: float,
        index: int,
        gate: float = math.inf,
    ) -> Update:
        """Only wild readings are judged alone. Each sensor's last one stands for its others."""
        innovations = np.full(len(readings), np.nan)
        gated = np.zeros(len(readings), dtype=bool)
        order = np.lexsort((readings.values, *readings.points.T, readings.sensors, readings.times))
        order = order[readings.usable[order]]
        solved = self._solved(belief)
        kernel = solved.posterior.kernel
        if len(order):
            each = Pools.each(readings[order])
            scores = wildness(each, belief.pools, kernel, self.floor, self._noise, self._is_log)
            wild = (np.abs(scores) > gate) | np.isinf(scores)
            gated[order[wild]], innovations[order[wild]] = True, scores[wild].clip(-1e3, 1e3)
            order = order[~wild]
        after = replace(self.predict(belief, time), round=index)
        if not len(order):
            return Update(after, innovations, gated)

        taken, cell = readings[order], self._size / CELLS
        cells = np.array([cell, cell, cell / self.speed])
        new, members = Pools.of(taken, cells, np.array([*self._extent[::2], 0]))
        if solved.is_trusted:
            samples = solved.sensor.samples(new, kernel.variance)
            for sensor in np.unique(taken.sensors):
                own = taken.sensors == sensor
                score = innovation(samples[np.unique(members[own])], solved.posterior)
                innovations[order[own][-1]] = score

        pools = belief.pools.joined(new, kernel, recent=self._size / self.speed / 4)
        fits = belief.fits
        if len(pools) >= FEWEST_TO_LEARN:
            samples = self._sensor(pools).samples(pools, kernel.variance)
            fits = self._learner.learn(samples, fits, attempt=index)
        return Update(replace(after, pools=pools, fits=fits), innovations, gated)

    def forecast(self, belief: LearnedBelief) -> Threats:
        solved = self._solved(belief)
        return MeanThreat(solved.posterior, solved.sensor.scale, *self._resolution(solved))

    def draws(self, belief: LearnedBelief, count: int, generator: np.random.Generator) -> Threats:
        solved, kernels = self._solved(belief), []
        # Even quantiles: so few random factors would make the bound jump from round to round.
        many = min(count, KERNELS)
        for normal in ndtri((generator.permutation(many) + 0.5) / many):
            kernel = self._learner.kernel(solved.fit.draw(generator))
            factor = CAUTION * math.exp(UNEVENNESS * normal)
            kernels.append(replace(kernel, variance=factor * kernel.variance))
        scale, (detail, pace) = solved.sensor.scale, self._resolution(solved)
        return DrawnThreats(solved.posterior, scale, detail, pace, kernels, count, generator)

    def deviation(self, belief: LearnedBelief, xs: Floats, ys: Floats) -> Floats:
        solved = self._solved(belief)
        marginals = solved.posterior.marginals(events_at(lattice_points(xs, ys), belief.time))
        return np.sqrt(solved.sensor.scale.moments(*marginals)[1]).reshape(len(ys), len(xs))

    def cost(self, belief: LearnedBelief, route: Route) -> Cost:
        costs = self._costs(belief, [route], COST_STEPS)
        return Cost(float(costs.means[0]), max(float(costs.covariance[0, 0]), 0.0), 0.0)

    def cost_covariance(self, belief: LearnedBelief, routes: Sequence[Route]) -> Floats:
        return self._costs(belief, routes, RIVAL_STEPS).covariance.copy()

    def candidates(self, belief: LearnedBelief, points: Floats, times: Floats) -> Candidates:
        solved = self._solved(belief)
        sensor, kernel = solved.sensor, solved.posterior.kernel

        def noise_at(values: Floats) -> Floats:
            threats = sensor.scale.threat(values)
            known = sensor.scale.observed(threats, sensor.noise_at(threats))[1]
            return known + kernel.nugget + 10 * JITTER * kernel.variance

        return LearnedCandidates(
            solved.posterior,
            events_at(points, times),
            noise_at,
            lambda routes: self._costs(belief, routes, RIVAL_STEPS),
        )

    def can_certify(self, belief: LearnedBelief) -> bool:
        return self._solved(belief).is_trusted

    def learned(self, belief: LearnedBelief) -> dict[str, float]:
        """On a log scale ``level`` is a median, ``spread`` a factor and ``noise`` a fraction."""
        if len(belief.pools) < FEWEST_TO_LEARN:
            return {}
        solved, kernel = self._solved(belief), self._learner.kernel(belief.fits.best.parameters)
        scale, deviation = solved.sensor.scale, math.sqrt(kernel.variance)
        found = {"level": float(scale.threat(np.array([solved.posterior.level]))[0])}
        if self._is_log:
            found["spread"] = math.exp(deviation)
        else:
            found["deviation"] = scale.unit * deviation
        found |= {"length": kernel.length, "roughness": kernel.roughness}
        if not self._noise.is_known:
            found["noise"] = math.sqrt(kernel.nugget) * (1.0 if self._is_log else scale.unit)
        if not kernel.is_still:
            found |= {"memory": kernel.memory, "wind_x": kernel.wind[0], "wind_y": kernel.wind[1]}
        return found

    def pack(self, belief: LearnedBelief) -> dict[str, Floats]:
        return belief.pack()

    def unpack(self, parts: dict[str, Floats], time: float, index: int) -> LearnedBelief:
        return LearnedBelief.unpack(parts, time, index)

    def _sensor(self, pools: Pools) -> SensorModel:
        return SensorModel.suiting(pools, self.floor, self._noise, self._is_log)

    def _solved(self, belief: LearnedBelief) -> _Solved:
        """The last is kept, since a round asks many questions of one belief."""
        last = self._last
        if last is not None and last.pools is belief.pools and last.fits is belief.fits:
            return last
        sensor, fit = self._sensor(belief.pools), belief.fits.best
        kernel = self._learner.kernel(fit.parameters)
        samples = sensor.samples(belief.pools, kernel.variance)
        least = float(sensor.scale.value(np.array(self.floor)))
        is_known = len(samples) >= FEWEST_TO_LEARN and (
            has_contrast(samples, kernel, least) or is_covered(samples.events[:, :2], self._extent)
        )
        if not is_known:
            fit = Fit.doubtful(FLAT_VARIANCE, fit)
        posterior = Posterior(self._learner.kernel(fit.parameters), samples)
        is_trusted = is_known and len(samples) >= FEWEST_TO_CERTIFY
        self._last = last = _Solved(belief.pools, belief.fits, sensor, fit, posterior, is_trusted)
        return last

    def _resolution(self, solved: _Solved) -> tuple[float, float]:
        """Its fields' ``detail`` and ``pace``. A changing field is less sure, so it needs less."""
        kernel, size = solved.posterior.kernel, self._size
        if kernel.is_still:
            return min(max(kernel.length / 3.5, size / 64), size / 32), math.inf
        rate = math.hypot(*kernel.wind, kernel.length / kernel.memory)
        pace = max(0.8 * kernel.length / rate, size / self.speed / 8)
        return min(max(kernel.length / 2, size / 45), size / 32), pace

    def _costs(self, belief: LearnedBelief, routes: Sequence[Route], steps: int) -> LinearisedCosts:
        """The last are kept, since a round asks several times about the same rivals."""
        solved = self._solved(belief)
        key = solved, steps, [route.rows().tobytes() for route in routes]
        last = self._last_costs
        if last is None or last[0] != key:
            scale, spacing = solved.sensor.scale, 1.5 * self._resolution(solved)[0]
            costs = LinearisedCosts(
                solved.posterior, scale, routes, steps, spacing, self.floor, self.speed
            )
            self._last_costs = last = key, costs
        return last[1]
