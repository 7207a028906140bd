"""The Gaussian process under the learned model, against plain formulas and simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import gamma, kv
from scipy.stats import multivariate_normal

from cscp_ros.core.field.learned.fields import DrawnThreats, lattice_points
from cscp_ros.core.field.learned.kernel import Kernel, events_at
from cscp_ros.core.field.learned.learning import Fits, Learner
from cscp_ros.core.field.learned.posterior import Posterior, Samples
from cscp_ros.core.field.learned.scales import LinearScale, LogScale

STILL = Kernel(0.8, 40.0, 0.3, (0.2, -0.1), nugget=0.01)
DRIFTING = replace(STILL, memory=90.0, wind=(1.5, -2.0), persistence=0.25)
LEARNER = Learner(size=320, speed=2, nugget=0.01)


def sampled(kernel, count, seed=0):
    generator = np.random.default_rng(seed)
    events = generator.uniform(0, [320, 320, 100], (count, 3))
    covariance = kernel.between(events, events) + (0.01 + kernel.nugget) * np.eye(count)
    values = 2 + np.linalg.cholesky(covariance) @ generator.standard_normal(count)
    return Samples(events, values, np.full(count, 0.01), np.ones(count))


@pytest.mark.parametrize(("roughness", "order"), [(0, 1.5), (1, 0.5)])
def test_the_kernel_is_materns_even_in_utm_and_unix_time(roughness, order):
    apart = np.linspace(0.1, 5, 20)
    origin = np.array([[5e5, 5e6, 1.7e9]])
    found = Kernel(2, 10, roughness).between(origin + np.outer(apart, [6, 8, 3]), origin)[:, 0]
    expected = 2 * 2 ** (1 - order) / gamma(order) * apart**order * kv(order, apart)
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("kernel", [STILL, DRIFTING])
def test_the_posterior_is_the_textbooks(kernel):
    samples, events = sampled(kernel, 60), sampled(kernel, 9, seed=1).events
    own = kernel.between(samples.events, samples.events) + np.diag(samples.noise_under(kernel))
    own, cross = own + 0.8, kernel.between(events, samples.events) + 0.8
    centre, gain = samples.values.mean(), cross @ np.linalg.inv(own)
    posterior = Posterior(kernel, samples)
    mean, variance = posterior.marginals(events)
    assert mean == pytest.approx(centre + gain @ (samples.values - centre), abs=1e-4)
    assert variance == pytest.approx(1.6 - (gain * cross).sum(axis=1), abs=1e-4)
    density = multivariate_normal(np.full(60, centre), own).logpdf(samples.values)
    assert posterior.log_likelihood - 30 * math.log(2 * math.pi) == pytest.approx(density, abs=1e-2)


@pytest.mark.parametrize("kernel", [STILL, DRIFTING])
def test_draws_have_the_posteriors_mean_and_covariance(kernel):
    posterior = Posterior(kernel, sampled(kernel, 60))
    generator = np.random.default_rng(0)
    draws = DrawnThreats(posterior, LinearScale(1), 1.0, 1.0, [kernel] * 40, 4000, generator)
    xs, ys = np.array([100.0, 120, 140]), np.array([50.0, 80])
    events = events_at(lattice_points(xs, ys), 110.0)
    values = draws.at(events[:, :2], events[:, 2])
    mean, explained = posterior.explain(events)
    assert values.mean(axis=0) - 1 == pytest.approx(mean, abs=0.05)
    expected = posterior.prior(events, events) - explained @ explained.T
    assert np.cov(values.T) == pytest.approx(expected, abs=0.1 * expected.max())
    on_lattice = draws.on_lattice(xs, ys, np.array([0.0, 110]), slice(90, 230))
    assert on_lattice[:, 1].reshape(140, -1) == pytest.approx(values[90:230], abs=1e-3)


def test_the_gradient_is_that_of_the_likelihood():
    samples = sampled(DRIFTING, 80)
    parameters = np.array([0.1, -2, -0.5, 0, 0, 0.3, -0.4, 0.5, -0.7, -1])

    def likelihood(step):
        return Posterior(LEARNER.kernel(parameters + step), samples).log_likelihood

    expected = [(likelihood(step) - likelihood(-step)) / 0.02 for step in 0.01 * np.eye(10)]
    gradient = LEARNER._slopes(Posterior(LEARNER.kernel(parameters), samples))[0]
    assert gradient == pytest.approx(expected, rel=0.02, abs=0.03)


@pytest.mark.parametrize("truth", [STILL, DRIFTING])
def test_the_kernel_that_made_the_samples_is_found(truth):
    samples, fits = sampled(truth, 400), Fits.prior()
    for attempt in range(2):
        fits = LEARNER.learn(samples, fits, attempt, steps=6)
    found = LEARNER.kernel(fits.best.parameters)
    assert found.is_still == truth.is_still
    assert found.wind == pytest.approx(truth.wind, abs=0.4)
    assert 0.5 < found.length / truth.length < 2
    assert 0.4 < found.variance / truth.variance < 2.5


def test_the_log_scale_has_an_inverse_and_lognormal_moments():
    scale, threats = LogScale(2.0, 500.0), np.array([0, 1, 2, 30, 500, 4000.0])
    assert scale.threat(scale.value(threats)) == pytest.approx(threats)
    mean, variance, slope = LogScale(2.0).moments(np.array([4.0]), np.array([0.5]))
    assert mean == pytest.approx(2 * math.exp(4.25))
    assert variance == pytest.approx(mean**2 * math.expm1(0.5), rel=1e-3)
    assert slope == pytest.approx(mean, rel=1e-4)


def test_noisy_readings_become_unbiased_values():
    readings = 50 * (1 + 0.2 * np.random.default_rng(0).standard_normal(50_000))
    values, variances = LogScale(1.0).observed(readings, (0.2 * readings) ** 2)
    assert values.mean() == pytest.approx(math.log(50), abs=0.004)
    assert variances.mean() == pytest.approx(values.var(), rel=0.1)
