"""Calls the compiled inner loops. Each structure here mirrors one in ``src/``."""

import ctypes
from collections.abc import Callable
from ctypes import Structure, byref, c_double, c_int64, c_void_p
from functools import cache, lru_cache
from importlib.util import find_spec
from weakref import WeakKeyDictionary

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.routes.free.frames import Frames
from cscp_ros.core.routes.free.kernels import Graph, Kernels, Refinement, Walls
from cscp_ros.core.routes.free.portable import Portable


def _structure(*kinds: type) -> type[Structure]:
    fields = [(f"field_{index}", kind) for index, kind in enumerate(kinds)]
    return type("Structure", (Structure,), {"_fields_": fields})


_Level = _structure(c_void_p, c_int64, c_int64)
_Walls = _structure(ctypes.POINTER(_Level), c_int64, *[c_double] * 3)
_Frames = _structure(c_void_p, *[c_int64] * 3, *[c_double] * 7)
_Graph = _structure(*[c_void_p] * 6, *[c_int64] * 5)
_Refinement = _structure(*[c_double] * 4, c_int64)


class Compiled:
    """``Kernels``, from the library at ``path``."""

    def __init__(self, path: str) -> None:
        self._library = library = ctypes.CDLL(path)
        self._known_walls: WeakKeyDictionary[Walls, Structure] = WeakKeyDictionary()
        address, count = c_void_p, c_int64
        for function, result, arguments in (
            (library.cscp_clear, None, [address, address, address, count, c_double, address]),
            (library.cscp_cost, c_double, [address, address, count]),
            (library.cscp_search, count, [address, address, count, address, address, count]),
            (library.cscp_refine, count, [*[address] * 4, count, address, count]),
        ):
            function.restype = result
            function.argtypes = arguments  # type: ignore[assignment]

    def clear(self, walls: Walls, first: Floats, second: Floats, reach: float) -> Mask:
        first, second, out = _packed(first), _packed(second), np.empty(len(first), dtype=bool)
        ends = first.ctypes.data, second.ctypes.data
        self._library.cscp_clear(byref(self._walls(walls)), *ends, len(out), reach, out.ctypes.data)
        return out

    def cost(self, frames: Frames, route: Floats) -> float:
        route = _packed(route)
        return self._library.cscp_cost(byref(_frames(frames)), route.ctypes.data, len(route))

    def search(self, frames: Frames, graph: Graph, slots: int) -> tuple[Floats, float]:
        edges = graph.offsets, graph.targets, graph.lengths
        arrays = graph.points, *edges, graph.node_sites, graph.edge_sites
        sizes = len(graph.points), graph.start, graph.goal, *graph.sites
        nodes = _Graph(*(array.ctypes.data for array in arrays), *sizes)
        latest = c_double()
        given = byref(_frames(frames)), byref(nodes), slots, byref(latest)
        return _route_from(self._library.cscp_search, *given), latest.value

    def refine(self, frames: Frames, walls: Walls, settings: Refinement, route: Floats) -> Floats:
        route = _packed(route)
        given = _frames(frames), self._walls(walls), _Refinement(*vars(settings).values())
        return _route_from(
            self._library.cscp_refine, *map(byref, given), route.ctypes.data, len(route)
        )

    def _walls(self, walls: Walls) -> Structure:
        if walls not in self._known_walls:
            levels = [_Level(level.ctypes.data, *level.shape) for level in walls.levels]
            self._known_walls[walls] = _Walls(
                (_Level * len(levels))(*levels), len(levels), *walls.origin, walls.resolution
            )
        return self._known_walls[walls]


@cache
def best_kernels() -> Kernels:
    """The compiled loops if they were built, and otherwise the portable ones."""
    library = find_spec("cscp_ros._free_routes")
    return Compiled(library.origin) if library and library.origin else Portable()


def _packed(array: Floats) -> Floats:
    return np.ascontiguousarray(array, dtype=float)


@lru_cache(maxsize=1)  # A field is searched, refined and costed in a row.
def _frames(frames: Frames) -> Structure:
    left, right, bottom, top = frames.extent
    samples = frames.values.ctypes.data, *frames.values.shape
    prices = frames.floor, frames.surcharge
    return _Frames(*samples, left, bottom, right, top, frames.interval, *prices)


def _route_from(function: Callable[..., int], *arguments: object) -> Floats:
    out = np.empty((1024, 3))
    while (size := function(*arguments, out.ctypes.data, len(out))) > len(out):
        out = np.empty((size, 3))
    return out[:size].copy()
