"""Yards: pieces of real rasters, rescaled to a drone's world, where every route has a true cost.

docs/truths.md gives the recipe and the rasters' sources.
"""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.formats.files import whole_file

# The folder that holds knmi_rain.nc, walker_lake.nc and fmi_showers.nc.
RASTERS = Path(os.environ.get("CSCP_RASTERS", Path(__file__).parents[2] / "shared/data/rasters"))
# Figures are reported on these seeds, so nothing may be tuned on them.
HELD_OUT = range(1000, 1060)
SIDE, BLOCKS = 320.0, 33
LEAST_MEAN = 2
MOVING_SECONDS = 600  # After this a moving yard's last frame holds.


@dataclass(frozen=True)
class Kind:
    """The cells on a block's side, the value that becomes 1, and the seconds of a moving frame."""

    variable: str
    block: int
    level: float
    frame_seconds: float | None


KINDS = {
    "knmi_rain": Kind("rain", 2, 0.1, 40),
    "walker_lake": Kind("v", 2, 30, None),
    "fmi_showers": Kind("rain", 1, 0.1, 70),
}


def yard(
    kind: str, seed: int, folder: Path, moving: bool = False, rough: bool = False
) -> dict[str, Any]:
    """A scenario of 160 s on a NetCDF file, which is written in ``folder``.

    A ``rough`` yard is the same piece with no averaging of blocks, and so with finer cells.
    """
    recipe = KINDS[kind]
    if (moving and not recipe.frame_seconds) or (rough and recipe.block == 1):
        raise ValueError(f"{kind} has no such yards")
    generator = np.random.default_rng([seed, list(KINDS).index(kind)])
    step = recipe.frame_seconds or 1
    times = np.arange(0, MOVING_SECONDS + step, step) if moving else np.zeros(1)
    values = 1 + np.rot90(_cut(kind, len(times), rough, generator), generator.integers(4), (1, 2))
    start, goal = generator.uniform(20, SIDE - 20, 2).round(1).tolist()

    name = f"{kind}{'_moving' * moving}{'_rough' * rough}_{seed}"
    path = Path(folder).absolute() / f"{name}.nc"
    write_raster(path, times, values)
    return {
        "format": 2,
        "name": name,
        "seed": seed,
        "workspace": {"x": [0, SIDE], "y": [0, SIDE]},
        "actor": {"start": [20, start], "goal": [SIDE - 20, goal], "speed": 2},
        "field": {"floor": 1},
        "sensors": {"count": 3, "speed": 8, "rate": 1, "noise_fraction": 0.1},
        "stop": {"max_time": 160},
        "simulation": {"raster": {"file": str(path)}},
    }


def write_raster(path: Path, times: Floats, values: Floats) -> None:
    """``values`` (times, y, x), from edge to edge of a yard."""
    axis = np.linspace(0, SIDE, values.shape[-1])
    with whole_file(path) as partial, netCDF4.Dataset(partial, "w") as file:
        for name, numbers, unit in (("time", times, "s"), ("y", axis, "m"), ("x", axis, "m")):
            file.createDimension(name, len(numbers))
            file.createVariable(name, "f8", (name,))[:] = numbers
            file[name].units = unit
        file.createVariable("threat", "f8", ("time", "y", "x"))[:] = values


def _cut(kind: str, frames: int, rough: bool, generator: np.random.Generator) -> Floats:
    whole, block = _whole(kind), KINDS[kind].block
    shape = np.array([frames, BLOCKS * block, BLOCKS * block])
    while True:
        corner = generator.integers(np.array(whole.shape) - shape + 1)
        piece = whole[tuple(map(slice, corner, corner + shape))] / KINDS[kind].level
        if np.isfinite(piece).all() and piece[0].mean() >= LEAST_MEAN:
            break
    if rough:
        return piece[:, :-1, :-1]
    return piece.reshape(frames, BLOCKS, block, BLOCKS, block).mean(axis=(2, 4))


@cache
def _whole(kind: str) -> Floats:
    with netCDF4.Dataset(RASTERS / f"{kind}.nc") as file:
        values = np.ma.filled(file[KINDS[kind].variable][:], np.nan)
    return values.reshape(-1, *values.shape[-2:])
