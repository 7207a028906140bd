"""The graph that routes are searched on: a lattice, with more nodes where walls call for them."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.routes.free.frames import axes
from cscp_ros.core.routes.free.kernels import Graph
from cscp_ros.core.routes.free.space import FreeSpace

# A node that is off the lattice is joined to at most this many others.
MOST_LINKS = 40


class Roadmap:
    """A lattice of ``shape`` (rows, columns), with edges of up to ``stride`` steps on each axis.

    A stride of 2 gives 16 directions, and 3 gives 32. Its size follows the field's detail. Each
    door that the lattice misses adds a few nodes, taken from the space's mesh.
    """

    def __init__(self, space: FreeSpace, shape: tuple[int, int], stride: int) -> None:
        self._space = space
        xs, ys = axes(space.extent, shape)
        self.pitch = float(max(xs[1] - xs[0], ys[1] - ys[0]))
        self._sites = 2 * shape[0] - 1, 2 * shape[1] - 1
        self._range = (stride + 0.3) * self.pitch
        lattice = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
        fits = space.contains(lattice)
        numbers = np.where(fits, fits.cumsum() - 1, -1).reshape(shape)
        self._points = lattice[fits]
        self._edges = self._clear(self._points, _lattice_edges(numbers, stride))
        if not space.is_open:
            self._add_passages(lattice[~fits])
        self._tree = KDTree(self._points)
        self._matrix = _matrix(self._points, self._edges)
        self.between = lru_cache(maxsize=2)(self._between)

    def _between(self, start: tuple[float, float], goal: tuple[float, float]) -> Graph:
        """The graph with a start and a goal joined to it."""
        known, ends = len(self._points), np.array([start, goal])
        chains = [self._way_in(known + index, end) for index, end in enumerate(ends)]
        points, edges = self._threaded(np.vstack([self._points, ends]), [c for c in chains if c])
        added = np.arange(known, len(points))
        among = np.column_stack([added[side] for side in np.triu_indices(len(added), 1)])
        among = among[_lengths(points, among) <= self._range]
        links = np.vstack([among, self._links(self._tree, points, added)])
        old = self._matrix
        offsets = np.pad(old.indptr, (0, len(added)), mode="edge")
        matrix = csr_matrix((old.data, old.indices, offsets), shape=(len(points),) * 2)
        matrix = matrix + _matrix(points, np.vstack([edges, self._clear(points, links)]))
        offsets, targets = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        # Sites are half a step apart, so the middle of a lattice edge is one. A hair breaks ties.
        left, right, bottom, top = self._space.extent
        rows, columns = self._sites
        x = (points[:, 0] - left) * ((columns - 1) / (right - left)) + 1e-6
        y = (points[:, 1] - bottom) * ((rows - 1) / (top - bottom)) + 1e-6
        middles = ((axis.repeat(np.diff(offsets)) + axis[targets]) / 2 for axis in (x, y))
        sites = [(np.rint(v) * columns + np.rint(u)).astype(np.int32) for u, v in ((x, y), middles)]
        return Graph(
            points, offsets, targets, matrix.data, sites[0], sites[1], known, known + 1, self._sites
        )

    def _way_in(self, node: int, point: Floats) -> tuple[int, Floats, int] | None:
        """From a start or goal along the mesh to the roadmap, unless it stands in the open."""
        space, at = self._space, point[None]
        if space.kernels.clear(space.walls, at, at, space.reach + 1.5 * self.pitch).all():
            return None
        entry = space.mesh.entries(at)[0] + self._seeds
        if entry < self._seeds or self._owners[entry] < 0:
            return None
        return node, np.vstack([point, self._trail(entry)]), self._owners[entry]

    def _add_passages(self, blocked: Floats) -> None:
        """Share the mesh out among the nodes, and join each two whose shares touch."""
        mesh, lattice = self._space.mesh, len(self._points)
        if len(blocked) and len(mesh.points):
            # A lattice point that is just inside a wall moves out of it.
            moved = mesh.points[mesh.closest(blocked, 1)[:, 0]]
            near = np.linalg.norm(moved - blocked, axis=1) < 0.6 * self.pitch
            self._points = np.vstack([self._points, np.unique(moved[near], axis=0)])
        self._seeds = seeds = len(self._points)
        self._places = places = np.vstack([self._points, mesh.points])
        if not seeds:
            self._owners = np.full(len(places), -1)
            return
        self._link_from(lattice)

        # The lattice crosses open ground, so the mesh's long edges are not needed.
        short = mesh.edges[_lengths(mesh.points, mesh.edges) < 3 * self.pitch] + seeds
        entries = np.column_stack([np.arange(seeds), mesh.entries(self._points) + seeds])
        nearest = KDTree(self._points).query(mesh.points)[1]
        exits = self._clear(places, np.column_stack([nearest, np.arange(seeds, len(places))]))
        edges = np.vstack([short, entries[entries[:, 1] >= seeds], exits])
        edges = edges[_lengths(places, edges) < 3 * self.pitch]
        distances, self._parents, self._owners = dijkstra(
            _matrix(places, edges), indices=range(seeds), min_only=True, return_predecessors=True
        )

        owners = np.sort(self._owners[edges], axis=1).astype(np.int64)
        joined = np.sort(self._edges, axis=1).astype(np.int64) @ [seeds, 1]
        border = np.flatnonzero((owners[:, 0] != owners[:, 1]) & (owners[:, 0] >= 0))
        border = border[~np.isin(owners[border] @ [seeds, 1], joined)]
        through = distances[edges[border]].sum(axis=1) + _lengths(places, edges[border])
        border = border[np.argsort(through, kind="stable")]
        shortest = border[np.unique(owners[border] @ [seeds, 1], return_index=True)[1]]
        chains = [
            (self._owners[a], np.vstack([self._trail(a)[::-1], self._trail(b)]), self._owners[b])
            for a, b in edges[shortest]
        ]
        self._points, threads = self._threaded(self._points, chains)
        self._edges = np.vstack([self._edges, threads])
        self._link_from(seeds)

    def _trail(self, place: int) -> Floats:
        """Along the mesh from one of its places to the node that owns it."""
        trail = [place]
        while trail[-1] >= self._seeds:
            trail.append(self._parents[trail[-1]])
        return self._places[trail]

    def _threaded(
        self, points: Floats, chains: list[tuple[int, Floats, int]]
    ) -> tuple[Floats, Indices]:
        """``points`` and more, with edges that follow each (node, line, node) pulled taut."""
        added: dict[tuple[float, ...], int] = {}
        edges: list[tuple[int, int]] = []
        for first, line, last in chains:
            bends = map(tuple, self._taut(line)[:-1])
            nodes = [first, *(added.setdefault(b, len(points) + len(added)) for b in bends), last]
            edges += pairwise(nodes)
        more = np.array(list(added)).reshape(-1, 2)
        return np.vstack([points, more]), np.array(edges, dtype=int).reshape(-1, 2)

    def _taut(self, line: Floats) -> list[Floats]:
        """Few points that lead along ``line``, without its first."""
        space, at = self._space, 0
        kept: list[Floats] = []
        while at < len(line) - 1:
            ahead = line[at + 1 :]
            here = line[at : at + 1].repeat(len(ahead), axis=0)
            seen = space.kernels.clear(space.walls, here, ahead, space.reach)
            seen[0] = True
            to = at + 1 + int(np.flatnonzero(seen)[-1])
            pieces = math.ceil(math.dist(line[at], line[to]) / self._range)
            kept += [line[at] + (line[to] - line[at]) * k / pieces for k in range(1, pieces)]
            kept.append(line[to])
            at = to
        return kept

    def _link_from(self, first: int) -> None:
        added = np.arange(first, len(self._points))
        links = self._links(KDTree(self._points), self._points, added)
        self._edges = np.vstack([self._edges, self._clear(self._points, links)])

    def _links(self, tree: KDTree, points: Floats, nodes: Indices) -> Indices:
        near = tree.query(points[nodes], MOST_LINKS, distance_upper_bound=self._range)[1]
        return np.column_stack([nodes.repeat(MOST_LINKS), near.ravel()])[near.ravel() < tree.n]

    def _clear(self, points: Floats, edges: Indices) -> Indices:
        space = self._space
        if space.is_open:
            return edges
        ends = points[edges[:, 0]], points[edges[:, 1]]
        return edges[space.kernels.clear(space.walls, *ends, space.reach)]


def _lattice_edges(numbers: Indices, stride: int) -> Indices:
    """Between the nodes in ``numbers`` (rows, columns), where -1 stands for none."""
    rows, columns = numbers.shape
    padded = np.pad(numbers, stride, constant_values=-1)
    others = [
        padded[stride + up :, stride + across :][:rows, :columns]
        for up in range(stride + 1)
        for across in range(-stride, stride + 1)
        if math.gcd(up, across) == 1 and (up, across) > (0, 0)
    ]
    edges = np.column_stack([np.tile(numbers.ravel(), len(others)), np.ravel(others)])
    return edges[(edges[:, 0] >= 0) & (edges[:, 1] >= 0)]


def _lengths(points: Floats, edges: Indices) -> Floats:
    across, up = (points[edges[:, 0]] - points[edges[:, 1]]).T
    return np.sqrt(across * across + up * up)


def _matrix(points: Floats, edges: Indices) -> csr_matrix:
    """The length of each edge, both ways. None is zero, which would stand for no edge."""
    first, second = edges[edges[:, 0] != edges[:, 1]].T
    ends = np.append(first, second), np.append(second, first)
    matrix = csr_matrix((np.ones(len(ends[0]), dtype=bool), ends), shape=(len(points),) * 2)
    origins = np.arange(len(points)).repeat(np.diff(matrix.indptr))
    lengths = _lengths(points, np.column_stack([origins, matrix.indices])).clip(min=1e-100)
    return csr_matrix((lengths, matrix.indices, matrix.indptr), shape=matrix.shape)
