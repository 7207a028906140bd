"""Made-up fields and readings, for the tests of the learned model and of flights."""

import numpy as np

from cscp_ros.core.field.learned.model import LearnedModel
from cscp_ros.core.sensing.readings import Noise, Readings

YARD = (0.0, 320.0, 0.0, 320.0)
TENTH = Noise(fraction=0.1)


def model(noise=TENTH, is_log=True, extent=YARD, floor=1.0, speed=2.0):
    return LearnedModel(extent, floor, speed, noise, is_log)


def hills(points, times, wind=(0.0, 0.0)):
    """A smooth, positive field that a wind carries."""
    generator = np.random.default_rng(7)
    waves, phases = generator.normal(0, 1 / 45, (40, 2)), generator.uniform(0, 2 * np.pi, 40)
    moved = points - np.outer(times, wind)
    return np.exp(1.5 + np.cos(moved @ waves.T + phases).sum(axis=1) / np.sqrt(20))


def flown(field, index, rate=1, sensors=3, fraction=0.1, deviation=0.0, seed=0):
    """The readings of round ``index``: 10 s of curves over the yard, at about 8 m/s."""
    generator = np.random.default_rng([seed, index])
    times = np.repeat(10 * (index - 1) + np.arange(1, 10 * rate + 1) / rate, sensors)
    who = np.tile(np.arange(sensors), 10 * rate)
    turns = times[:, None] * (np.array([0.047, 0.061]) + 0.004 * who[:, None] * [1, -1])
    points = 160 + 150 * np.sin(turns + who[:, None] * [2.1, 1.3])
    errors = generator.standard_normal((2, len(times)))
    values = field(points, times) * (1 + fraction * errors[0]) + deviation * errors[1]
    return Readings(who, times, points, values)


def surveyed(model, field, rounds, gate=6.0, **flight):
    """The updates of so many rounds."""
    belief, updates = model.prior, []
    for index in range(1, rounds + 1):
        updates.append(model.update(belief, flown(field, index, **flight), 10 * index, index, gate))
        belief = updates[-1].belief
    return updates
