"""Made-up logs of readings, and `cscp` called in this process."""

import numpy as np
import pandas as pd

from cscp_ros.cli.main import main
from cscp_ros.formats.readings.reading import read_log
from cscp_ros.scenario.log_keys import LayoutKeys
from cscp_ros.scenario.schema import Section


def cscp(*arguments):
    return main([str(each) for each in arguments])


def read(path, **flags):
    return read_log(path, Section(LayoutKeys).parse(flags, "", path.parent))


def random_field(seed, length, memory):
    """Of unit variance, Gaussian in space and exponential in time; made of waves, not bases."""
    generator, waves = np.random.default_rng(seed), 600
    wavenumbers = generator.standard_normal((2, waves)) / length
    frequencies = generator.standard_cauchy(waves) / memory
    phases = generator.uniform(0, 2 * np.pi, waves)

    def field(times, points):
        angles = points @ wavenumbers + times[:, None] * frequencies + phases
        return np.cos(angles).sum(axis=1) * np.sqrt(2 / waves)

    return field


def station_log(stations=30, steps=60, seed=0, noise=0.3):
    """Ten seconds apart on a square of 100 m: mean 20, deviation 3, length 30 m, memory 100 s."""
    generator = np.random.default_rng(seed)
    station = np.tile(np.arange(stations), steps)
    points = generator.uniform(0, 100, (stations, 2))[station]
    times = np.repeat(10.0 * np.arange(steps), stations)
    return log_at(times, points, seed, noise).assign(station=station)


def log_at(times, points, seed=0, noise=0.3):
    values = 20 + 3 * random_field(seed + 1, 30, 100)(times, points)
    values += noise * np.random.default_rng(seed + 2).standard_normal(len(times))
    return pd.DataFrame({"time": times, "x": points[:, 0], "y": points[:, 1], "value": values})
