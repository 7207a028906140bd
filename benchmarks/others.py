"""Published libraries, each on the work of one of our stages. Times are CPU seconds."""

import numpy as np

from benchmarks.measuring import Figures, seconds
from cscp_ros.loading import load_setup
from cscp_ros.scenario.setup import Setup

# Past these, one call takes minutes or gigabytes.
FILTERPY_MOST_BASES = 1100
PYSENSORS_MOST_ENTRIES = 100_000_000


def time_others(keys: Figures) -> Figures:
    setup, figures = load_setup("large", keys), {}
    if setup.field.basis.size <= FILTERPY_MOST_BASES:
        figures["filterpy"] = _filterpy(setup)
    if setup.grid.size * setup.field.basis.size <= PYSENSORS_MOST_ENTRIES:
        figures["pysensors"] = _pysensors(setup)
    return figures


def _filterpy(setup: Setup) -> float:
    """One prediction and one update. It is given our quick products for the model."""
    from filterpy.kalman import MerweScaledSigmaPoints, UnscentedKalmanFilter

    field, sensors, size = setup.field, setup.scenario.sensors, setup.field.basis.size
    step = field.dynamics.over(setup.scenario.time_step)
    rows = field.basis.at(np.random.default_rng(0).uniform(-1, 1, (sensors.count, 2)))
    ukf = UnscentedKalmanFilter(
        dim_x=size,
        dim_z=sensors.count,
        dt=setup.scenario.time_step,
        hx=lambda state: field.offset + rows @ state,
        fx=lambda state, _: step(state),
        points=MerweScaledSigmaPoints(size, alpha=1, beta=2, kappa=0),
    )
    ukf.x, ukf.P = field.prior.mean, field.prior.covariance
    ukf.Q, ukf.R = step.noise, sensors.noise_variance * np.eye(sensors.count)
    return seconds(ukf.predict) + seconds(lambda: ukf.update(np.ones(sensors.count)))


def _pysensors(setup: Setup) -> float:
    """Its Bayesian greedy search, TPGR. Building the matrix that it needs is not counted."""
    from pysensors.optimizers import TPGR

    field, sensors = setup.field, setup.scenario.sensors
    matrix, deviations = field.basis.at(setup.grid.points), field.prior.covariance.diagonal() ** 0.5
    search = TPGR(sensors.count, prior=deviations, noise=sensors.noise_variance**0.5)
    return seconds(lambda: search.fit(matrix, singular_values=None))
