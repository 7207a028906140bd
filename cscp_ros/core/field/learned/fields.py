"""A posterior as threats for the planner: its mean, and draws from it."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from cscp_ros.core.arrays import Floats, lattice_points
from cscp_ros.core.field.learned.kernel import Kernel, events_at
from cscp_ros.core.field.learned.posterior import CHUNK, Posterior
from cscp_ros.core.field.learned.scales import Scale
from cscp_ros.core.field.threats import Threats
from cscp_ros.core.streams import R2_STEP

# Plane waves in each part of a drawn field, and the span of their wavenumbers [1/length].
_WAVES = 192
_WAVENUMBERS = 0.1, 60.0


class MeanThreat(Threats):
    """The mean of the threat, which on a log scale rises with the doubt."""

    count = 1

    def __init__(self, posterior: Posterior, scale: Scale, detail: float, pace: float) -> None:
        self._posterior, self._scale, self.detail, self.pace = posterior, scale, detail, pace

    def on_lattice(self, xs: Floats, ys: Floats, times: Floats, which: slice) -> Floats:
        """A lattice finer than ``detail`` is filled in by splines, which is much quicker."""
        (few_xs, across), (few_ys, up) = (_coarsened(axis, self.detail) for axis in (xs, ys))
        mean, variance = self._posterior.marginals_over(lattice_points(few_xs, few_ys), times)
        threats = self._scale.moments(mean.ravel(), variance.ravel())[0]
        values = self._scale.value(threats).reshape(len(times), len(few_ys), len(few_xs))
        return self._scale.threat(up @ values @ across.T)[None][which]

    def at(self, points: Floats, times: Floats) -> Floats:
        marginals = self._posterior.marginals(events_at(points, times))
        return self._scale.moments(*marginals)[0][None]


def _coarsened(axis: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Points about ``spacing`` apart, and the matrix that interpolates ``axis`` from them."""
    count = max(4, round(float(np.ptp(axis)) / spacing) + 1)
    if 1.3 * count > len(axis):
        return axis, np.eye(len(axis))
    knots = np.linspace(axis.min(), axis.max(), count)
    return knots, CubicSpline(knots, np.eye(count))(axis)


class DrawnThreats(Threats):
    """Draws by Matheron's rule: the posterior's mean, plus its error on a field from the prior.

    The prior's fields come in equal shares from ``kernels``, so the errors are those that the
    posterior makes when its own kernel is not quite the true one.
    """

    def __init__(
        self,
        posterior: Posterior,
        scale: Scale,
        detail: float,
        pace: float,
        kernels: Sequence[Kernel],
        count: int,
        generator: np.random.Generator,
    ) -> None:
        self._posterior, self._scale, self.count = posterior, scale, count
        self.detail, self.pace = detail, pace
        samples = posterior.samples
        self._origin = samples.events[0] if len(samples) else np.zeros(3)
        self._members = np.array_split(np.arange(count), len(kernels))
        self._waves = [
            _Waves(kernel, detail, len(members), generator)
            for kernel, members in zip(kernels, self._members, strict=True)
        ]
        read = self._prior_at(samples.events).astype(float)
        for kernel, waves, members in zip(kernels, self._waves, self._members, strict=True):
            deviations = np.sqrt(samples.noise_under(kernel) + waves.unresolved)
            read[members] += deviations * generator.standard_normal((len(members), len(samples)))
        misses = samples.values - posterior.centre - read
        self._coefficients = posterior.solve(misses.T).T.astype(np.float32)

    def on_lattice(self, xs: Floats, ys: Floats, times: Floats, which: slice) -> Floats:
        chosen = np.arange(self.count)[which]
        points, coefficients = lattice_points(xs, ys), self._coefficients[which]
        shifts = np.empty((len(chosen), len(times), len(points)), dtype=np.float32)
        for frame, columns, cross in self._posterior.priors_over(points, times):
            shifts[:, frame, columns] = coefficients @ cross.T + self._posterior.centre
        values = shifts.reshape(len(chosen), len(times), len(ys), len(xs))
        axes = xs - self._origin[0], ys - self._origin[1], times - self._origin[2]
        for waves, members in zip(self._waves, self._members, strict=True):
            rows = np.isin(chosen, members)
            if rows.any():
                values[rows] += waves.on_lattice(*axes, chosen[rows] - members[0])
        return self._scale.threat(values)

    def at(self, points: Floats, times: Floats) -> Floats:
        events = events_at(points, times)
        values = self._shifts(events) + self._prior_at(events)
        return self._scale.threat(values)

    def _prior_at(self, events: Floats) -> Floats:
        return np.vstack([waves.at(events - self._origin) for waves in self._waves])

    def _shifts(self, events: Floats) -> Floats:
        """What the samples add to the prior's fields."""
        posterior, coefficients = self._posterior, self._coefficients
        parts = [
            coefficients @ posterior.prior(chunk, posterior.samples.events).T
            for chunk in _chunks(events)
        ]
        return np.hstack(parts) + posterior.centre


class _Waves:
    """``count`` fields from a kernel, as sums of the same plane waves with random amplitudes.

    Waves too short for a lattice of ``detail`` are left out; ``unresolved`` is their variance.
    """

    def __init__(
        self, kernel: Kernel, detail: float, count: int, generator: np.random.Generator
    ) -> None:
        vectors, variances = [np.zeros((1, 3))], [np.array([kernel.variance])]  # The unknown mean.
        span = math.log(_WAVENUMBERS[1] / _WAVENUMBERS[0])
        for variance, matrix in kernel.parts():
            order = np.arange(_WAVES)
            numbers = _WAVENUMBERS[0] * np.exp(span * (order + generator.random()) / _WAVES)
            turn, height = ((order[:, None] * R2_STEP + generator.random(2)) % 1).T
            across, angle = np.sqrt(1 - height**2), 2 * math.pi * turn
            directions = np.column_stack([across * np.cos(angle), across * np.sin(angle), height])
            vectors.append(numbers[:, None] * directions[:, : len(matrix)] @ matrix)
            variances.append(variance * kernel.spectrum(numbers) * numbers * span / _WAVES)
        every, powers = np.vstack(vectors), np.concatenate(variances)
        normals = generator.standard_normal((count, len(every), 2)) @ [1, 1j]
        kept = np.hypot(*every[:, :2].T) * detail < math.pi
        self.unresolved = max(0.0, 2 * kernel.variance - float(powers[kept].sum()))
        self._vectors = every[kept]
        self._amplitudes = (normals * np.sqrt(powers))[:, kept].astype(np.complex64, order="C")

    def at(self, events: Floats) -> Floats:
        amplitudes = self._amplitudes.view(np.float32)
        parts = [_phasors(-chunk @ self._vectors.T).view(np.float32) for chunk in _chunks(events)]
        return np.hstack([amplitudes @ part.T for part in parts])

    def on_lattice(self, xs: Floats, ys: Floats, times: Floats, which: Floats) -> Floats:
        """A wave is a product of one factor for each axis, which saves nearly all the sines."""
        across, up, later = (
            _phasors(np.outer(axis, numbers))
            for axis, numbers in zip((-xs, ys, times), self._vectors.T, strict=True)
        )
        frames = [
            ((self._amplitudes[which] * moment)[:, None] * up).view(np.float32)
            @ across.view(np.float32).T
            for moment in later
        ]
        return np.stack(frames, axis=1)


def _phasors(phases: Floats) -> np.ndarray:
    """``exp(i phases)`` in single precision, many times quicker than ``np.exp``."""
    single = phases.astype(np.float32)
    result = np.empty(phases.shape, dtype=np.complex64)
    result.real, result.imag = np.cos(single), np.sin(single)
    return result


def _chunks(events: Floats) -> list[Floats]:
    return np.array_split(events, len(events) // CHUNK + 1)
