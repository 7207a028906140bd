"""Makes any raster a family of true fields for one scenario, with a piece of it for each seed."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.streams import Stream
from cscp_ros.formats.rasters import Raster, read_raster
from cscp_ros.simulation.raster import RasterThreats
from cscp_ros.simulation.world import OutsideWorld, World
from cscp_ros.studies.arms import changed
from cscp_ros.worlds import SimulatedSetup

CELLS, MEAN_IN_FLOORS = 49, 4
# Many hazards are absent from most of a map, and there is nothing to find in such a piece.
CANDIDATES, MOST_CUTS = 4, 500
RECIPE = (
    f"Each seed cuts {CANDIDATES} pieces with no gap, of up to {CELLS} × {CELLS} cells and at any "
    "frame, and keeps that of the highest mean. It is held still, turned and stretched over the "
    f"yard. The floor is its mean over {MEAN_IN_FLOORS}."
)


class PieceSetup(SimulatedSetup):
    """Its truth is the seed's piece of ``simulation.raster``, whatever that file's coordinates."""

    @classmethod
    def of(cls, base: SimulatedSetup, named: str) -> tuple[SimulatedSetup, str]:
        """``base`` on the raster ``FILE`` or ``FILE:VARIABLE``, and a title for it."""
        file, colon, variable = named.rpartition(":")
        if Path(named).exists() or not colon:
            file, variable = named, ""
        raster = read_raster(Path(file), variable or None)
        keys = {"simulation": {"raster": {"file": file, "variable": variable or None}}}
        setup = changed(cls(base.scenario, base.obstacles), keys)
        replace(setup).check()  # On a copy, as workers would be sent all that it builds.
        return setup, f"{raster.path.name}: {raster.variable}"

    @cached_property
    def world(self) -> World:
        keys, generator = (
            self.scenario.simulation.raster,
            Stream.TRUTH.generator(self.scenario.seed),
        )
        assert keys is not None
        piece = _piece(read_raster(Path(keys.file), keys.variable), generator)
        piece = np.rot90(piece, int(generator.integers(4)))
        values = piece * MEAN_IN_FLOORS * self.field.floor / piece.mean()
        left, right, bottom, top = self.extent
        xs, ys = np.linspace(left, right, piece.shape[1]), np.linspace(bottom, top, len(piece))
        return OutsideWorld(RasterThreats(xs, ys, np.zeros(1), values[None]), self.extent)


def _piece(raster: Raster, generator: np.random.Generator) -> Floats:
    whole = np.array([len(raster.times), len(raster.ys), len(raster.xs)])
    shape, pieces = np.minimum(whole, [1, CELLS, CELLS]), []
    for _ in range(MOST_CUTS):
        corner = generator.integers(whole - shape + 1)
        (piece,) = raster.read(*map(slice, corner, corner + shape))
        if piece.mean() > 0:  # Not so with a gap.
            pieces.append(piece)
        if len(pieces) == CANDIDATES:
            break
    if not pieces:
        raise InputError(
            f"{raster.path}: of {MOST_CUTS} pieces of {shape[2]} × {shape[1]} cells, each had a "
            "gap or a mean that is not above 0"
        )
    return max(pieces, key=lambda piece: piece.mean())
