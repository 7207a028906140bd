import numpy as np
import pytest
from hypothesis import given, settings
from scipy.integrate import quad_vec
from scipy.linalg import expm, solve_continuous_lyapunov

from cscp_ros.core.field.advection import transport_dynamics
from cscp_ros.core.field.basis import Basis, LatticeBasis
from cscp_ros.core.field.dynamics import Decay, MatrixDynamics, SeparableDynamics
from cscp_ros.core.field.linear_maps import Dense, Kronecker, Scaling
from support import reference
from support.worlds import random_belief, seeds


def random_dynamics(kind, seed):
    """Dynamics, and their ``A_c`` written out."""
    random = np.random.default_rng(seed)
    rows, columns = (9, 8) if kind == "kronecker" else (2, 3)
    size = rows * columns
    intensity, mean = random_belief(seed, size).covariance, random.normal(size=size)
    if kind == "decay":
        return Decay(seed % 3 / 2, intensity, mean), -(seed % 3 / 2) * np.eye(size)
    up, across = (random.normal(size=(n, n)) / n - np.eye(n) / 2 for n in (rows, columns))
    generator = np.kron(up, np.eye(columns)) + np.kron(np.eye(rows), across)
    if kind == "matrix":
        return MatrixDynamics(generator, intensity, mean), generator
    return SeparableDynamics(up, across, intensity, mean), generator


def transport(basis, diffusivity, wind, decay):
    zeros = np.zeros(basis.size)
    return transport_dynamics(basis, diffusivity, np.array(wind), decay, np.diag(zeros), zeros)


@pytest.mark.parametrize("kind", ["decay", "matrix", "separable", "kronecker"])
class TestDiscretisation:
    @settings(max_examples=12)
    @given(seed=seeds)
    def test_it_agrees_with_van_loan(self, kind, seed):
        dynamics, generator = random_dynamics(kind, seed)
        duration, state = (1e-3, 0.1, 0.7, 2.5)[seed % 4], random_belief(seed, len(generator)).mean
        matrix, noise = reference.van_loan(generator, dynamics.intensity, duration)
        step = dynamics.over(duration)
        assert step(state) == pytest.approx(dynamics.mean + matrix @ (state - dynamics.mean))
        np.testing.assert_allclose(step.noise, noise, rtol=0, atol=1e-10 * noise.max())

    def test_its_noise_agrees_with_quadrature(self, kind):
        dynamics, generator = random_dynamics(kind, 1)
        integral, _ = quad_vec(
            lambda t: expm(generator * t) @ dynamics.intensity @ expm(generator * t).T, 0, 3
        )
        np.testing.assert_allclose(dynamics.over(3).noise, integral, rtol=0, atol=1e-9)

    def test_after_an_age_its_noise_is_the_stationary_covariance(self, kind):
        dynamics, generator = random_dynamics(kind, 1)
        stationary = solve_continuous_lyapunov(generator, -dynamics.intensity)
        np.testing.assert_allclose(dynamics.over(1e7).noise, stationary, rtol=0, atol=1e-9)


@given(seed=seeds)
def test_structured_matrices_multiply_as_their_dense_forms(seed):
    random = np.random.default_rng(seed)
    up, across, full = (random.normal(size=(n, n)) / 2 for n in (2, 3, 6))
    vectors, covariance = random.normal(size=(4, 6)), random_belief(seed, 6).covariance
    for fast, dense in [
        (Scaling(-0.7), -0.7 * np.eye(6)),
        (Dense(full), full),
        (Kronecker(up, across), np.kron(up, across)),
    ]:
        powers = [vectors @ np.linalg.matrix_power(dense, n).T for n in range(1 + seed % 11)]
        assert fast.orbit(vectors, len(powers)) == pytest.approx(np.array(powers))
        assert fast.transposed(vectors) == pytest.approx(vectors @ dense)
        assert fast.sandwich(covariance) == pytest.approx(dense @ covariance @ dense.T)
        assert fast.norm == pytest.approx(np.linalg.norm(dense, np.inf))


def test_the_galerkin_matrix_agrees_with_integrals_over_the_plane():
    random, axis = np.random.default_rng(0), np.linspace(-4, 4, 161)
    centers, widths = random.uniform(-1, 1, (6, 2)), random.uniform(0.3, 0.5, 6)
    points, h = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2), 1e-4
    here, east, west, north, south = (
        reference.basis_matrix(centers, widths, points + shift)
        for shift in np.array([[0, 0], [h, 0], [-h, 0], [0, h], [0, -h]])
    )
    change = 0.03 * (east + west + north + south - 4 * here) / h**2 - 0.2 * here
    change -= (0.5 * (east - west) - 0.1 * (north - south)) / (2 * h)
    generator = transport(Basis(centers, widths), 0.03, [0.5, -0.1], 0.2).generator
    np.testing.assert_allclose(generator, np.linalg.lstsq(here, change, None)[0], atol=1e-6)


@pytest.mark.parametrize("side", [4, 9])
def test_a_lattice_moves_as_the_same_centres_given_one_by_one(side):
    lattice = LatticeBasis(np.linspace(0, 2, side), np.linspace(0, 3, side + 1), 1.2 / side)
    state = random_belief(0, lattice.size).mean
    separable, general = (
        transport(basis, 0.01, [0.2, -0.1], 0.05).over(1.5)(state)
        for basis in (lattice, Basis(lattice.centers, lattice.widths))
    )
    np.testing.assert_allclose(separable, general, atol=1e-7)


def test_a_puff_drifts_spreads_and_fades_as_the_heat_equation_says():
    axis = np.linspace(-3, 3, 25)
    basis, time = LatticeBasis(axis, axis, 0.3), 2.0
    puff = (np.abs(basis.centers).sum(axis=1) == 0).astype(float)
    later = transport(basis, 0.02, [0.4, -0.2], 0.1).over(time)(puff)
    points, spread = np.random.default_rng(0).uniform(-2, 2, (300, 2)), 0.3**2 + 2 * 0.02 * time
    shape = reference.basis_matrix(np.array([[0.8, -0.4]]), np.sqrt(spread), points)[:, 0]
    expected = np.exp(-0.1 * time) * 0.3**2 / spread * shape
    np.testing.assert_allclose(basis.at(points) @ later, expected, atol=2e-3)


@given(seed=seeds)
def test_transport_is_stable_however_much_the_bases_overlap(seed):
    random = np.random.default_rng(seed)
    basis = Basis(random.uniform(-1, 1, (30, 2)), random.uniform(0.1, 0.2 + seed % 3, 30))
    generator = transport(basis, 1e-3, random.normal(size=2), 0.0).generator
    assert np.linalg.eigvals(generator).real.max() < 1e-4


@pytest.mark.parametrize("on_lattice", [True, False])
@settings(max_examples=20)
@given(seed=seeds)
def test_a_raster_equals_products_with_the_points_by_bases_matrix(on_lattice, seed):
    random = np.random.default_rng(seed)
    xs, ys, columns, rows = (np.sort(random.random(random.integers(1, 8))) for _ in range(4))
    basis = LatticeBasis(columns, rows, random.uniform(0.02, 0.5))
    if not on_lattice:
        basis = Basis(basis.centers, random.uniform(0.02, 0.5, basis.size))
    points = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    matrix = reference.basis_matrix(basis.centers, basis.widths, points)
    raster, covariance = basis.on(xs, ys), random_belief(seed, basis.size).covariance
    states, some = random.normal(size=(2, 3, basis.size)), np.unique(random.choice(len(points), 3))
    assert basis.at(points) == pytest.approx(matrix)
    assert raster.combine(states) == pytest.approx(states @ matrix.T)
    assert raster.combine_at(states[0, 0], some) == pytest.approx(matrix[some] @ states[0, 0])
    assert raster.variance(covariance) == pytest.approx(np.diag(matrix @ covariance @ matrix.T))
    assert raster.coverage == pytest.approx(matrix.sum(axis=1).max())
