"""Sources in a meandering wind: a true field that owes nothing to the estimator's model."""

import math

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.threats import Threats
from cscp_ros.core.streams import Stream
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.rules import actor_speed, extent

# Lengths are shares of the plume's size, which is about the length of the actor's way.
SOURCE_WIDTH = 0.035  # A new puff's standard deviation.
GROWTH = 0.06  # What that gains for each length drifted.
REACH = 1.5  # A puff has faded away when it has drifted this far.
WAVELENGTHS = (0.35, 0.9)  # Of the meanders, and of the surges of a source.
WAVES = 4
MEANDER = 0.55  # The root mean square of the crosswind, as a share of the mean wind.
SURGE = 0.25  # That of the logarithm of a source's strength.
# The defaults of simulation.plume, and the clean air's level.
PEAK_IN_FLOORS = 30
WIND_IN_ACTOR_SPEEDS = 0.05
BACKGROUND_IN_FLOORS = 0.5
POINTS_AT_ONCE = 4096


class Plume(Threats):
    """A trail of Gaussian puffs from each of ``sources`` (n, 2), over a ``background``.

    The ``wind`` [m/s] has a mean, and a crosswind that swings. It carries each puff, which widens
    and thins as it goes. The threat is about ``peak`` just behind a source. ``size`` [m] scales
    every length. The sources have always been on, so nothing is special about time 0.
    """

    count = 1

    def __init__(
        self,
        sources: Floats,
        wind: Floats,
        size: float,
        peak: float,
        background: float,
        generator: np.random.Generator,
    ) -> None:
        self.sources, self._background = sources, background
        self._speed, heading = math.hypot(*wind), math.atan2(wind[1], wind[0])
        self._downwind = np.array([math.cos(heading), math.sin(heading)])
        self._crosswind = np.array([-math.sin(heading), math.cos(heading)])
        # Puffs of fixed ages, a width apart, sum to a smooth trail that no birth or death jolts.
        count = math.ceil(math.log1p(GROWTH * REACH / SOURCE_WIDTH) / math.log1p(GROWTH))
        widening = (1 + GROWTH) ** np.arange(count)
        self._widths = size * SOURCE_WIDTH * widening
        self._drifts = (self._widths - self._widths[0]) / GROWTH
        fading = np.cos(np.pi / 2 * self._drifts / (REACH * size))
        self._heights = peak * fading / widening / math.sqrt(2 * math.pi)
        shape = (2, len(sources), WAVES)
        self._wavenumbers = 2 * np.pi / (size * generator.uniform(*WAVELENGTHS, shape))
        self._phases = generator.uniform(0, 2 * np.pi, shape)
        self.detail = SOURCE_WIDTH * size / 3
        self.pace = self.detail / self._speed if self._speed else math.inf

    def on_lattice(self, xs: Floats, ys: Floats, times: Floats, which: slice) -> Floats:
        values = np.empty((1, len(times), len(ys), len(xs)))
        widths = np.tile(self._widths, len(self.sources))[:, None]
        for frame, centres, heights in zip(values[0], *self._puffs(times), strict=True):
            across = np.exp(-0.5 * ((xs - centres[:, :1]) / widths) ** 2)
            up = np.exp(-0.5 * ((ys - centres[:, 1:]) / widths) ** 2)
            frame[:] = self._background + (up.T * heights) @ across
        return values[which]

    def at(self, points: Floats, times: Floats) -> Floats:
        values = np.empty((1, len(points)))
        variances = np.tile(self._widths, len(self.sources)) ** 2
        for first in range(0, len(points), POINTS_AT_ONCE):
            some = slice(first, first + POINTS_AT_ONCE)
            moments, moment = np.unique(times[some], return_inverse=True)
            centres, heights = self._puffs(moments)
            squares = np.square(points[some, None] - centres[moment]).sum(axis=-1)
            values[0, some] = (heights[moment] * np.exp(-0.5 * squares / variances)).sum(axis=1)
        return self._background + values

    def _puffs(self, times: Floats) -> tuple[Floats, Floats]:
        """Their centres (times, puffs, 2) and heights (times, puffs)."""
        # The wind's run, now and at each puff's release, stands for time: so a calm is no case.
        now = self._speed * np.asarray(times, dtype=float)[:, None, None, None]
        then = now - self._drifts[:, None]
        (swing, surge), (swing_phase, surge_phase) = (
            each[:, :, None] for each in (self._wavenumbers, self._phases)
        )
        amplitude = math.sqrt(2 / WAVES)
        # The crosswind's integral over each puff's life.
        swept = (np.sin(swing * now + swing_phase) - np.sin(swing * then + swing_phase)) / swing
        aside = MEANDER * amplitude * swept.sum(axis=-1, keepdims=True)
        strengths = np.exp(SURGE * amplitude * np.sin(surge * then + surge_phase).sum(axis=-1))
        centres = self.sources[:, None] + self._drifts[:, None] * self._downwind
        centres = centres + aside * self._crosswind
        puffs = len(self.sources) * len(self._drifts)
        return centres.reshape(-1, puffs, 2), (strengths * self._heights).reshape(-1, puffs)


def plume_truth(scenario: Scenario) -> Threats:
    """The plume of ``simulation.plume``. The seed puts its sources upwind of the actor's way."""
    keys, floor = scenario.simulation.plume, scenario.field.floor
    assert keys is not None and floor is not None
    generator = Stream.TRUTH.generator(scenario.seed)
    left, right, bottom, top = extent(scenario.workspace)
    start = np.array(scenario.actor.start, dtype=float)
    way = scenario.actor.goal - start
    side = min(right - left, top - bottom)
    size = float(np.clip(math.hypot(*way), side / 10, 1.5 * side))

    turn = generator.choice([-1, 1]) * np.radians(generator.uniform(65, 115))
    heading = math.atan2(way[1], way[0]) + turn
    downwind = np.array([math.cos(heading), math.sin(heading)])
    wind = WIND_IN_ACTOR_SPEEDS * actor_speed(scenario) * downwind
    if keys.wind is not None:
        wind = np.array(keys.wind, dtype=float)
        downwind = wind / (math.hypot(*wind) or 1)

    # Each trail crosses its own stretch of the way: some near their source, and some far from it.
    stretches = (np.arange(keys.sources) + generator.uniform(0.3, 0.7, keys.sources)) / keys.sources
    crossings = start + (0.15 + 0.7 * stretches)[:, None] * way
    upwind = size * (0.03 + 0.25 * generator.permutation(stretches))
    sources = (crossings - upwind[:, None] * downwind).clip((left, bottom), (right, top))
    peak = keys.peak or PEAK_IN_FLOORS * floor
    return Plume(sources, wind, size, peak, BACKGROUND_IN_FLOORS * floor, generator)
