"""Learns a kernel from samples: its likeliest parameters, and how sure they are.

The search is Newton's method with the average information matrix, which costs little more than the
likelihood. The posterior is Laplace's approximation. A still field and a changing one are fitted
side by side, and their evidence decides.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.special import expit

from cscp_ros.core.arrays import Floats
from cscp_ros.core.field.learned.kernel import Kernel, in_lengths
from cscp_ros.core.field.learned.posterior import Posterior, Samples

# A kernel's parameters, free of units, with the mean and deviation of each one's normal prior.
_PRIOR = np.array(
    [
        (math.log(0.6), 1.2),  # log variance
        (math.log(0.125), 0.8),  # log (length / size)
        (-2.0, 1.2),  # logit roughness
        (0.0, 0.2),  # stretch along x
        (0.0, 0.2),  # stretch along the diagonal
        (0.0, 2.0),  # log (nugget / the nugget expected)
        (0.0, 1.5),  # log (memory / the time to go one size); from here on, only if it changes
        (0.0, 2.0),  # wind along x / speed
        (0.0, 2.0),  # wind along y / speed
        (-1.5, 2.0),  # logit persistence
    ]
)
STILL, CHANGING = 6, len(_PRIOR)
_NUGGET, _WIND = 5, slice(7, 9)
# How far a parameter may go from its prior's mean [deviations], and in one step.
_REACH, _LONGEST_STEP = 5.0, 1.5
# A field is taken to change once that is likelier by this much [log odds].
ODDS_OF_CHANGE = 3.0
FEWEST_FOR_CHANGE = 20
# The likelihood has many peaks in the wind, so each call tries new winds on the latest samples.
_WINDS, _WIND_SAMPLES = 16, 128
# While they all do this much worse than a still field [log odds], only every few are followed up.
_HOPELESS, _FOLLOW_UP = 8.0, 4
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class Fit:
    """A normal posterior over the ``STILL`` or ``CHANGING`` parameters, and its log evidence."""

    parameters: Floats
    covariance: Floats
    evidence: float = -1e30  # Finite, so that any message can carry it.

    @classmethod
    def prior(cls, count: int) -> "Fit":
        return cls(_PRIOR[:count, 0], np.diag(_PRIOR[:count, 1] ** 2))

    @classmethod
    def doubtful(cls, variance: float, fit: "Fit") -> "Fit":
        """A still field of about ``variance`` and the prior's shape, with the noise of ``fit``."""
        parameters = np.array([math.log(variance), *_PRIOR[1:_NUGGET, 0], fit.parameters[_NUGGET]])
        return cls(parameters, cls.prior(STILL).covariance / 4)

    @property
    def is_possible(self) -> bool:
        """Whether learning could have given it."""
        in_reach = np.array_equal(self.parameters, _within_reach(self.parameters))
        return in_reach and bool(np.linalg.eigvalsh(self.covariance)[0] > 0)

    def draw(self, generator: np.random.Generator) -> Floats:
        """Parameters that may be the true ones."""
        normals = generator.standard_normal(len(self.parameters))
        return _within_reach(self.parameters + np.linalg.cholesky(self.covariance) @ normals)


@dataclass(frozen=True, eq=False)
class Fits:
    """Both accounts of a field."""

    still: Fit
    changing: Fit

    @classmethod
    def prior(cls) -> "Fits":
        return cls(Fit.prior(STILL), Fit.prior(CHANGING))

    @property
    def best(self) -> Fit:
        changes = self.changing.evidence > self.still.evidence + ODDS_OF_CHANGE
        return self.changing if changes else self.still


@dataclass(frozen=True)
class Learner:
    """Learns the kernel of values of order one, over a region about ``size`` metres across.

    ``speed`` [m/s] is the order of a wind that would matter, and ``nugget`` that of the variance
    of unknown noise. The priors are wide, and scale with these three.
    """

    size: float
    speed: float
    nugget: float

    def kernel(self, parameters: Floats) -> Kernel:
        variance, length, roughness, along, diagonal, nugget, *change = parameters.tolist()
        memory, east, north, persistence = change or (math.inf, 0.0, 0.0, -math.inf)
        return Kernel(
            variance=math.exp(variance),
            length=self.size * math.exp(length),
            roughness=float(expit(roughness)),
            stretch=(along, diagonal),
            nugget=self.nugget * math.exp(nugget),
            memory=self.size / self.speed * math.exp(memory),
            wind=(self.speed * east, self.speed * north),
            persistence=float(expit(persistence)),
        )

    def learn(self, samples: Samples, fits: Fits, attempt: int = 0, steps: int = 3) -> Fits:
        """Improves ``fits`` by up to ``steps`` of Newton's method each.

        Call it again as samples come, or until it settles, with a new ``attempt`` for new winds.
        """
        still = self.climb(samples, fits.still.parameters, steps)
        if len(samples) < FEWEST_FOR_CHANGE or not np.ptp(samples.events[:, 2]):
            return Fits(still, Fit.prior(CHANGING))
        start, odds = self._likeliest_wind(samples, fits, still, attempt)
        starts = [start] if odds > -_HOPELESS or attempt % _FOLLOW_UP == 0 else []
        if fits.changing.evidence > fits.still.evidence:
            starts.append(fits.changing.parameters)
        if not starts:
            return Fits(still, Fit.prior(CHANGING))
        changing = [self.climb(samples, start, steps) for start in starts]
        return Fits(still, max(changing, key=lambda fit: fit.evidence))

    def climb(self, samples: Samples, parameters: Floats, steps: int) -> Fit:
        """From ``parameters`` towards the nearest peak of their posterior."""
        mean, deviation = _PRIOR[: len(parameters)].T
        height, posterior = self._height(samples, parameters)
        for _ in range(steps):
            gradient, information = self._slopes(posterior)
            gradient -= (parameters - mean) / deviation**2
            covariance = np.linalg.inv(information + np.diag(deviation**-2))
            step = covariance @ gradient
            if step @ gradient < 0.3:  # Within about half a standard error.
                break
            step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
            for share in (1.0, 0.3):
                trial = _within_reach(parameters + share * step)
                reached, there = self._height(samples, trial)
                if reached > height:
                    parameters, height, posterior = trial, reached, there
                    break
            else:
                break
        occam = np.linalg.slogdet(covariance)[1] / 2 - np.log(deviation).sum()
        return Fit(parameters, covariance, float(height + occam))

    def _height(self, samples: Samples, parameters: Floats) -> tuple[float, Posterior]:
        """The log posterior density, less a constant."""
        mean, deviation = _PRIOR[: len(parameters)].T
        posterior = Posterior(self.kernel(parameters), samples)
        penalty = np.square((parameters - mean) / deviation).sum() / 2
        return posterior.log_likelihood - penalty, posterior

    def _likeliest_wind(
        self, samples: Samples, fits: Fits, still: Fit, attempt: int
    ) -> tuple[Floats, float]:
        """The best of some trials, and its log odds against what was held so far."""
        latest = samples[np.argsort(samples.events[:, 2], kind="stable")[-_WIND_SAMPLES:]]
        shape = fits.changing if fits.best is fits.changing else still
        trials = np.tile(_PRIOR[:, 0], (_WINDS + 1, 1))
        trials[:, :STILL] = shape.parameters[:STILL]
        turns = attempt * _WINDS + np.arange(_WINDS)
        speeds = np.geomspace(0.1, 4, _WINDS)
        angles = 2 * math.pi * _GOLDEN * turns
        trials[:-1, _WIND] = speeds[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        heights = [self._height(latest, trial)[0] for trial in trials]
        return trials[np.argmax(heights)], max(heights) - self._height(latest, shape.parameters)[0]

    def _slopes(self, posterior: Posterior) -> tuple[Floats, Floats]:
        """The log likelihood's gradient in the parameters, and their average information."""
        kernel, samples = posterior.kernel, posterior.samples
        lower = lapack.dpotri(posterior.factor, lower=True)[0].astype(np.float32)
        inverse = lower + lower.T
        np.fill_diagonal(inverse, lower.diagonal())
        coefficients = posterior.coefficients.astype(np.float32)
        derivatives = self._derivatives(kernel, samples)
        pushes = (derivatives @ coefficients).astype(float)
        traces = np.einsum("pij,ij->pi", derivatives, inverse).sum(axis=1, dtype=float)
        gradient = (pushes @ posterior.coefficients - traces) / 2
        return gradient, pushes @ posterior.solve(pushes.T) / 2

    def _derivatives(self, kernel: Kernel, samples: Samples) -> Floats:
        """Of the samples' covariance in each parameter; those in the stretch are to first order."""
        count, rough = len(samples), kernel.roughness
        result = np.zeros((STILL if kernel.is_still else CHANGING, count, count), dtype=np.float32)
        result[0] = kernel.variance
        np.fill_diagonal(result[_NUGGET], kernel.nugget / samples.weights)
        events = samples.events - samples.events[0]
        for variance, matrix in kernel.parts():
            gaps = [axis[:, None] - axis for axis in in_lengths(matrix, events)]
            squares = [np.square(gap) for gap in gaps]
            apart = np.sqrt(sum(squares[1:], squares[0])).clip(1e-6, 40)
            decay = variance * np.exp(-apart)
            covariance = decay * (1 + (1 - rough) * apart)
            fall = decay * (1 - rough + rough / apart)  # −2 d covariance / d apart².
            result[0] += covariance
            result[1] += fall * (squares[0] + squares[1])
            result[2] -= rough * (1 - rough) * decay * apart
            result[3] += fall * (squares[0] - squares[1])
            result[4] += 2 * fall * gaps[0] * gaps[1]
            if len(gaps) == 3:
                result[6] = fall * squares[2]
                carried = fall * gaps[2]
                pulls = (kernel.memory * self.speed * matrix[:2, :2].T).tolist()
                result[_WIND] = [carried * (a * gaps[0] + b * gaps[1]) for a, b in pulls]
                result[9] -= kernel.persistence * covariance
            elif not kernel.is_still:
                result[9] += (1 - kernel.persistence) * covariance
        return result


def _within_reach(parameters: Floats) -> Floats:
    mean, deviation = _PRIOR[: len(parameters)].T
    return parameters.clip(mean - _REACH * deviation, mean + _REACH * deviation)
