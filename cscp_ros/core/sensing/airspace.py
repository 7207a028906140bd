"""Where the sensors may go, and the shortest ways through it."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from cscp_ros.core.arrays import Extent, Floats, Indices, Mask, distances
from cscp_ros.core.obstacles import Obstacles

# A map is coarsened, and its walls smoothed outwards, until they are within these limits.
MOST_WALL_CELLS = 600  # On a side.
MOST_CORNERS = 800


class Airspace:
    """The part of ``extent`` that is inside ``fence`` and outside ``keep_out`` and ``walls``.

    Polygons have shape (corners, 2), in metres. It keeps at least ``margin`` from the fence, the
    keep-out areas and the walls, but reaches to the edge of ``extent``.
    """

    def __init__(
        self,
        extent: Extent,
        fence: Floats | None = None,
        keep_out: Sequence[Floats] = (),
        walls: Obstacles | None = None,
        margin: float = 0.0,
    ) -> None:
        self.extent, self.margin = extent, margin
        self._fence, self._keep_out, self._walls = fence, keep_out, walls
        self._low, self._high = np.array(extent[::2]), np.array(extent[1::2])
        self._size = float((self._high - self._low).max())
        self._slack = 1e-8 * self._size
        self._is_box = fence is None and not len(keep_out) and walls is None

    @property
    def is_empty(self) -> bool:
        return not self._is_box and bool(self._free.is_empty)

    def prepare(self) -> None:
        """Do now the slow work that the first path would otherwise wait for."""
        if not self._is_box:
            _ = self._graph

    def widened(self, distance: float) -> "Airspace":
        """With ``distance`` less margin, and as much more extent."""
        left, right, bottom, top = self.extent
        extent = left - distance, right + distance, bottom - distance, top + distance
        return Airspace(extent, self._fence, self._keep_out, self._walls, self.margin - distance)

    def contains(self, points: Floats) -> Mask:
        """Which of ``points`` (..., 2) lie in it, or on its edge."""
        if self._is_box:
            within = (points >= self._low - self._slack) & (points <= self._high + self._slack)
            return within[..., 0] & within[..., 1]
        return shapely.intersects_xy(self._tolerant, points[..., 0], points[..., 1])

    def clear(self, starts: Floats, ends: Floats) -> Mask:
        """Which straight lines stay in it, from ``starts`` (2,) or (n, 2) to ``ends`` (n, 2)."""
        starts = np.broadcast_to(starts, ends.shape)
        clear = self.contains(starts) & self.contains(ends)
        tested = clear & (starts != ends).any(axis=1)
        if not self._is_box and tested.any():
            clear[tested] = ~shapely.intersects(self._edge, _lines(starts[tested], ends[tested]))
        return clear

    def way_in(self, point: Floats) -> Floats | None:
        """Its nearest point that a straight line from ``point`` (2,) can reach, if any.

        The line may cross a margin, but enters no wall or keep-out area, and leaves no fence.
        """
        if self.contains(point):
            return point
        if not np.isfinite(point).all() or self.is_empty:
            return None
        if self._is_box:
            return point.clip(self._low, self._high)
        here = shapely.Point(point)
        nearest = shapely.get_coordinates(shapely.shortest_line(self._free, here))[:1]
        barriers = self._barriers[~shapely.dwithin(self._barriers, here, self._slack)]
        for entries in (nearest, self._outline):
            lines = _lines(np.broadcast_to(point, entries.shape), entries)
            open_entries = entries[~shapely.intersects(barriers[:, None], lines).any(axis=0)]
            if len(open_entries):
                return open_entries[distances(point, open_entries).argmin()]
        return None

    def paths(self, origin: Floats, destinations: Floats) -> list[Floats | None]:
        """The shortest polyline (points, 2) from ``origin`` (2,) to each destination (n, 2).

        ``None`` stands for one that is outside or cut off. From an origin that is outside, each
        path begins with the ``way_in``.
        """
        paths: list[Floats | None] = [None] * len(destinations)
        entry = self.way_in(origin)
        if entry is None:
            return paths
        lead = [origin] if entry is origin else [origin, entry]
        direct = self.clear(entry, destinations)
        for index in np.flatnonzero(direct):
            paths[index] = np.array([*lead, destinations[index]])
        hidden = np.flatnonzero(~direct & self.contains(destinations))
        if len(hidden):
            detours = self._graph.detours(entry, destinations[hidden])
            for index, corners in zip(hidden, detours, strict=True):
                if len(corners):
                    paths[index] = np.array([*lead, *corners, destinations[index]])
        return paths

    @cached_property
    def _barriers(self) -> np.ndarray:
        """What may not be entered, with no margin, as separate geometries."""
        barriers = [_polygon(corners) for corners in self._keep_out]
        if self._fence is not None:
            fence = _polygon(self._fence)
            around = shapely.union(fence.envelope, self._box).envelope
            barriers.append(_grown(around, 1e3 * self._size).difference(fence))
        if self._walls is not None:
            barriers += [*shapely.get_parts(_wall_shapes(self._walls, self.extent))]
        parts = np.array(barriers, dtype=object)
        shapely.prepare(parts)
        return parts

    @property
    def _box(self) -> shapely.Geometry:
        return shapely.box(*self._low, *self._high)

    @cached_property
    def _free(self) -> shapely.Geometry:
        barriers, smoothing = shapely.union_all(self._barriers), 0.0
        while True:
            grown = _grown(barriers, self.margin + smoothing + 2 * self._slack)
            free = self._box.difference(grown.simplify(smoothing))
            if len(_corners(free)[0]) <= MOST_CORNERS:
                return free
            smoothing = 2 * smoothing or self._size / MOST_WALL_CELLS

    @cached_property
    def _tolerant(self) -> shapely.Geometry:
        """A hair wider, so that rounding does not put a path along its edge outside."""
        tolerant = _grown(self._free, self._slack)
        shapely.prepare(tolerant)
        return tolerant

    @cached_property
    def _edge(self) -> shapely.Geometry:
        edge = self._tolerant.boundary
        shapely.prepare(edge)
        return edge

    @cached_property
    def _outline(self) -> Floats:
        return shapely.get_coordinates(self._free.segmentize(self._size / 100))

    @cached_property
    def _graph(self) -> "_VisibilityGraph":
        return _VisibilityGraph(self, *_corners(self._free))


class _VisibilityGraph:
    """Shortest paths bend only at corners that jut into the airspace, and only graze them."""

    def __init__(self, airspace: Airspace, corners: Floats, before: Floats, after: Floats) -> None:
        self._airspace, self._corners, self._sides = airspace, corners, (before, after)
        grazing = self._grazing(corners)
        first, second = np.nonzero(np.triu(grazing & grazing.T, 1))
        clear = airspace.clear(corners[first], corners[second])
        joined = np.zeros_like(grazing)
        joined[first[clear], second[clear]] = True
        self._lengths = np.where(joined | joined.T, distances(corners, corners), np.inf)

    def detours(self, origin: Floats, destinations: Floats) -> list[Floats]:
        """The corners on the way to each destination; none where there is no way."""
        reach, previous = self._search(origin)
        totals = reach + distances(destinations, self._corners)
        totals[~self._grazing(destinations)] = np.inf
        # The last corner is the best one in sight, so few lines of sight need a test.
        ranked, last = np.argsort(totals, axis=1), np.full(len(destinations), -1)
        done = 0
        while done < len(self._corners) and (last < 0).any():
            rows = np.flatnonzero(last < 0)[:, None]
            batch = ranked[rows[:, 0], done : 2 * done + 4]
            seen = np.isfinite(totals[rows, batch])
            ends = destinations[np.broadcast_to(rows, batch.shape)[seen]]
            seen[seen] = self._airspace.clear(self._corners[batch[seen]], ends)
            found = seen.any(axis=1)
            last[rows[found, 0]] = batch[found, seen[found].argmax(axis=1)]
            done = 2 * done + 4
        detours = []
        for corner in last.tolist():
            way = []
            while corner >= 0:
                way.append(corner)
                corner = previous[corner]
            detours.append(self._corners[way[::-1]])
        return detours

    def _search(self, origin: Floats) -> tuple[Floats, Indices]:
        """The distance to each corner, and the corner before it on the way, or -1."""
        seen = self._grazing(origin[None])[0]
        seen[seen] = self._airspace.clear(origin, self._corners[seen])
        reach = np.where(seen, distances(origin, self._corners), np.inf)
        previous, changed = np.full(len(reach), -1), np.flatnonzero(seen)
        while len(changed):  # Bellman-Ford: a pass for each bend of the longest path.
            through = reach[changed, None] + self._lengths[changed]
            best, shortest = changed[through.argmin(axis=0)], through.min(axis=0)
            changed = np.flatnonzero(shortest < reach * (1 - 1e-12))
            reach[changed], previous[changed] = shortest[changed], best[changed]
        return reach, previous

    def _grazing(self, points: Floats) -> Mask:
        """Whether the line from each point through each corner has both its sides on one hand."""
        sight = self._corners - points[:, None]
        before, after = (_cross(sight, side) for side in self._sides)
        return before * after >= -1e-6 * np.square(sight).sum(axis=-1)


def _corners(free: shapely.Geometry) -> tuple[Floats, Floats, Floats]:
    """The reflex corners, and the unit vectors along the two edges that leave each."""
    found: list[Floats] = [np.empty((3, 0, 2))]
    for polygon in shapely.get_parts(shapely.normalize(free)):  # Free space is on the right.
        for ring in shapely.get_rings(polygon):
            points = shapely.get_coordinates(ring)[:-1]
            sides = np.array([np.roll(points, shift, axis=0) - points for shift in (1, -1)])
            sides /= np.linalg.norm(sides, axis=-1, keepdims=True).clip(min=np.finfo(float).tiny)
            found.append(np.array([points, *sides])[:, _cross(*sides) < -1e-9])
    corners, before, after = np.concatenate(found, axis=1)
    return corners, before, after


def _wall_shapes(walls: Obstacles, extent: Extent) -> shapely.Geometry:
    """The blocked cells in and around ``extent``, and whatever of it is off the map."""
    low, high = np.array(extent[::2]), np.array(extent[1::2])
    border = 0.1 * (high - low).max()
    size = walls.blocked.shape[::-1]
    first = np.floor((low - border - walls.origin) / walls.resolution).clip(0, size).astype(int)
    last = np.ceil((high + border - walls.origin) / walls.resolution).clip(0, size).astype(int)
    blocked = walls.blocked[first[1] : last[1], first[0] : last[0]]
    step = max(1, math.ceil(max(blocked.shape) / MOST_WALL_CELLS))
    if blocked.size:
        for axis in (0, 1):
            starts = np.arange(0, blocked.shape[axis], step)
            blocked = np.logical_or.reduceat(blocked, starts, axis=axis)
    # One box for each run of blocked cells in a row.
    rows, columns = np.nonzero(np.diff(blocked, axis=1, prepend=False, append=False))
    runs = shapely.box(columns[::2], rows[::2], columns[1::2], rows[::2] + 1)
    cells = shapely.union_all(runs).simplify(0)
    shapes = shapely.transform(
        cells, lambda corners: walls.origin + (first + step * corners) * walls.resolution
    )
    left, right, bottom, top = walls.extent
    off_map = shapely.box(*low, *high).difference(shapely.box(left, bottom, right, top))
    return shapely.union(shapes, off_map)


def _polygon(corners: Floats) -> shapely.Geometry:
    return shapely.make_valid(shapely.Polygon(corners))


def _grown(shape: shapely.Geometry, distance: float) -> shapely.Geometry:
    """Square joints keep the whole distance, with far fewer corners than round ones."""
    return shape.buffer(distance, cap_style="square", join_style="mitre", mitre_limit=1.5)


def _lines(starts: Floats, ends: Floats) -> np.ndarray:
    return shapely.linestrings(np.stack([starts, ends], axis=1))


def _cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
