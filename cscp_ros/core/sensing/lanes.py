"""One sweep of an airspace in parallel lanes, cut into a share for each sensor."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from cscp_ros.core.arrays import Floats, distances
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.airspace import Airspace

SAMPLES = 128  # Along a lane, to find where it is open.
CUTS = 256  # The places at which a sweep may pass from one sensor to the next.
NEAREST_ENDS = 8


@dataclass(frozen=True, eq=False)
class Sweep:
    """Each sensor's polyline, and the distance that the last to finish has then flown in all."""

    paths: list[Floats]
    finish: float


class Lanes:
    """Lays lanes over the part of an airspace's extent that is open."""

    def __init__(self, airspace: Airspace) -> None:
        self._airspace = airspace
        left, right, bottom, top = airspace.extent
        axes = np.linspace(left, right, SAMPLES), np.linspace(bottom, top, SAMPLES)
        points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        inside = points[airspace.contains(points)]
        if not len(inside) or not np.ptp(inside, axis=0).all():
            inside = points
        self._low, self._sides = inside.min(axis=0), np.ptp(inside, axis=0)
        self._tours: dict[tuple[int, int, bool], Route] = {}

    def sweep(self, lanes: int, origins: Floats, flown: Floats) -> Sweep:
        """The quickest sweep by sensors at ``origins`` (n, 2), that have ``flown`` (n,) metres.

        ``lanes`` is how many a square of the same area would have.
        """
        sweeps = []
        for across, mirrored in product((1, 0), (False, True)):
            key = lanes, across, mirrored
            if key not in self._tours:
                self._tours[key] = self._tour(self._stretches(lanes, across), mirrored, origins[0])
            order = np.argsort(origins[:, across], kind="stable")
            sweeps.append(self._shared(self._tours[key], origins, flown, order.tolist()))
        return min(sweeps, key=lambda sweep: sweep.finish)

    def _stretches(self, lanes: int, across: int) -> Floats:
        """The two ends of each open stretch of lane; shape (stretches, 2, 2)."""
        along, spacing = 1 - across, math.sqrt(self._sides.prod()) / lanes
        count = max(1, round(self._sides[across] / spacing))
        # A reading speaks for half a spacing all round, so lanes stop that far from the edge.
        inset = min(spacing / 2, self._sides[along] / 4)
        points = np.empty((count, SAMPLES, 2))
        points[..., across] = self._sides[across] * (np.arange(count)[:, None] + 0.5) / count
        points[..., along] = np.linspace(inset, self._sides[along] - inset, SAMPLES)
        points += self._low
        clear = self._airspace.clear(points[:, :-1].reshape(-1, 2), points[:, 1:].reshape(-1, 2))
        edges = np.diff(clear.reshape(count, -1), axis=1, prepend=False, append=False)
        return points[edges].reshape(-1, 2, 2)

    def _tour(self, stretches: Floats, mirrored: bool, origin: Floats) -> Route:
        """Each stretch that ``origin`` can reach, the nearest next. Its times are distances."""
        reached = [path is not None for path in self._airspace.paths(origin, stretches[:, 0])]
        remaining = stretches[np.array(reached, dtype=bool)]
        parts = [remaining[:1, int(mirrored)]]
        while len(remaining):
            ends, here = remaining.reshape(-1, 2), parts[-1][-1]
            near = distances(here, ends).argsort(kind="stable")[:NEAREST_ENDS]
            paths = self._airspace.paths(here, ends[near])
            best = int(np.argmin([_length(path) for path in paths]))
            if (path := paths[best]) is not None:
                parts += [path, ends[near[best] ^ 1][None]]
            remaining = np.delete(remaining, near[best] // 2, axis=0)
        return Route.at_speed(np.vstack(parts), 0, 1)

    def _shared(self, tour: Route, origins: Floats, flown: Floats, order: list[int]) -> Sweep:
        """Cuts the tour so that the sensors, taking its parts in ``order``, finish together."""
        paths = [origin[None] for origin in origins]
        if not len(tour):
            return Sweep(paths, math.inf)
        runs = np.linspace(0, tour.duration, max(CUTS, 8 * len(origins)))
        ways = [self._airspace.paths(origin, tour.at(runs)) for origin in origins]
        leads = flown[:, None] + np.array([[_length(way) for way in each] for each in ways])
        if not np.isfinite(leads).any():
            return Sweep(paths, math.inf)

        def cuts(budget: float) -> list[int]:
            found = [0]
            for lead in leads[order]:
                first = found[-1]
                needs = np.minimum(lead[first], lead[first:]) + runs[first:] - runs[first]
                found.append(first + int(np.flatnonzero(needs <= budget).max(initial=0)))
            return found

        short, enough = 0.0, leads[np.isfinite(leads)].max() + 1.001 * tour.duration
        for _ in range(20):
            middle = (short + enough) / 2
            short, enough = (
                (short, middle) if cuts(middle)[-1] == len(runs) - 1 else (middle, enough)
            )
        found = cuts(enough)
        for sensor, first, last in zip(order, found, found[1:], strict=False):
            backwards = leads[sensor, last] < leads[sensor, first]
            way = ways[sensor][last if backwards else first]
            if last > first and way is not None:
                part = tour.between(runs[first], runs[last]).points
                paths[sensor] = np.vstack([way, part[::-1] if backwards else part])
        return Sweep(paths, enough)


def _length(path: Floats | None) -> float:
    return math.inf if path is None else sum(map(math.dist, path[:-1].tolist(), path[1:].tolist()))
