"""Takes a route off the roadmap, to the best one near it."""

import math
from itertools import pairwise

import numpy as np

from cscp_ros.core.arrays import Floats, Mask
from cscp_ros.core.routes.free.frames import Frames
from cscp_ros.core.routes.free.kernels import Refinement, Walls
from cscp_ros.core.routes.free.portable.field import cost, threat
from cscp_ros.core.routes.free.portable.geometry import clear

SIDES = np.array([0, -1, 1])  # Staying put comes first, so that it wins a tie.


def refine(frames: Frames, walls: Walls, settings: Refinement, route: Floats) -> Floats:
    spare = route[-1, 0] - math.dist(route[0, 1:], route[-1, 1:])
    longest_delay = min(1.3 * spare + frames.interval, frames.horizon)
    least = cost(frames, route)
    charge = settings.wait_charge * least
    least *= 1.003  # A smooth route is worth a little.
    for index in range(settings.passes):
        line = _Line(frames, walls, settings, route)
        if line.price_delay() or line.waited:
            line.schedule(longest_delay, charge)
            line.price_delay()
        for stride in (12, 5, 2, 1):
            line.bend(stride, index, settings.step * 0.6**index * math.sqrt(stride))
        if (found := cost(frames, line.route())) < least * 1.0002:
            route, least = line.route(), min(found, least)
    return route


class _Line:
    """Even points along a route, and the corners that a wall or a wait needs."""

    def __init__(self, frames: Frames, walls: Walls, settings: Refinement, route: Floats) -> None:
        self.frames, self.walls, self.reach = frames, walls, settings.reach
        old = route[np.diff(route[:, 1:], axis=0, prepend=np.nan).any(axis=1), 1:]
        gone, self.waited = _gone(old), len(old) < len(route)
        marks = np.linspace(0, gone[-1], max(math.ceil(gone[-1] / settings.spacing - 1e-9), 2) + 1)
        even = np.column_stack([np.interp(marks, gone, axis) for axis in old.T])
        needed = ~clear(walls, even[:-1], even[1:], self.reach)
        pieces = np.searchsorted(marks[1:-1], gone[1:-1], side="right")
        needed[pieces[_turns_back(old)]] |= self.waited
        kept = needed[pieces]
        self.points = np.insert(even, pieces[kept] + 1, old[1:-1][kept], axis=0)
        for _ in range(2):
            self._drop_crowded(marks[1])
        self.pauses, self.prices = np.zeros(len(self.points)), np.zeros(len(self.points) - 1)

    def _drop_crowded(self, spacing: float) -> None:
        """Drops each point that is close to a neighbour, unless a wall or a wait needs it."""
        kept = [self.points[0]]
        for here, after in pairwise(self.points[1:]):
            before, ahead = kept[-1], math.dist(here, after)
            needed = (
                min(math.dist(before, here), ahead) > 0.45 * spacing
                or (self.waited and _turns_back(np.array([before, here, after])).item())
                or not clear(self.walls, before[None], after[None], self.reach).item()
            )
            if needed and ahead > 1e-9 * spacing:
                kept.append(here)
        self.points = np.array([*kept, self.points[-1]])

    def arrivals(self) -> Floats:
        return _gone(self.points) + np.append(0, self.pauses[:-1].cumsum())

    def route(self) -> Floats:
        rows, waits = np.column_stack([self.arrivals(), self.points]), np.flatnonzero(self.pauses)
        return np.insert(rows, waits + 1, rows[waits] + np.outer(self.pauses[waits], [1, 0, 0]), 0)

    def price_delay(self) -> bool:
        """What a metre more of each segment adds by making the rest later; whether to wait."""
        if len(self.frames.values) == 1:
            return False
        clocks, lengths = self.arrivals()[1:], np.diff(_gone(self.points))
        both = np.array([clocks, clocks + self.pauses[1:] + lengths])
        now, later = threat(self.frames, self.points[1:], both)
        prices = (later - now)[::-1].cumsum()[::-1]
        self.prices = self.frames.surcharge + np.maximum(prices, -0.9 * now)
        return bool((prices < -0.9 * now).any())

    def schedule(self, longest: float, charge: float) -> None:
        """The best waits along the line, by dynamic programming over points and delays."""
        count = 1 + int(np.clip(2 * longest / self.frames.interval, 32, 600))
        delays, gone, steps = np.linspace(0, longest, count), _gone(self.points), np.arange(count)
        threats = threat(self.frames, self.points[:, None], gone[:, None] + delays)
        costs, came = np.where(steps, np.inf, 0.0), []
        for i, here in enumerate(threats):
            if i:
                costs = costs + (gone[i] - gone[i - 1]) * (threats[i - 1] + here) / 2
            stay = np.append(0, (here[1:] + here[:-1]).cumsum()) * delays[1] / 2
            best = np.minimum.accumulate(costs - stay)
            since = np.maximum.accumulate(np.where(costs - stay == best, steps, 0))
            came.append(np.where(best + stay + charge < costs, since, steps))
            costs = np.minimum(costs, best + stay + charge)
        delay = costs.argmin()
        for i in reversed(range(len(came))):
            self.pauses[i], delay = delays[delay] - delays[came[i][delay]], came[i][delay]

    def bend(self, stride: int, index: int, step: float) -> None:
        """Moves every ``stride``th point aside, or not, and those between in proportion."""
        last = len(self.points) - 1
        places, threats, waits = self._choices(stride, step)
        knots = np.r_[0, stride - index * (stride // 3 + 1) % stride : last : stride, last]
        pieces, widths = np.arange(len(knots) - 1).repeat(np.diff(knots)), np.diff(knots)

        def end(part: slice) -> tuple[Floats, Floats, Floats]:
            """Of each segment, for each side taken at the knots before and after; (3, 3, n)."""
            share = (np.arange(last + 1)[part] - knots[pieces]) / widths[pieces]
            side = SIDES[:, None, None] + (SIDES[:, None] - SIDES[:, None, None]) * share
            left, middle, right = places[:, part]
            moved = middle + np.abs(side)[..., None] * (
                np.where(side[..., None] < 0, left, right) - middle
            )
            return moved, _between(threats[:, part], side), _between(waits[:, part], side)

        (first, before, _), (second, after, waiting) = end(slice(-1)), end(slice(1, None))
        mean = (before + after) / 2
        costs = np.linalg.norm(second - first, axis=-1) * np.maximum(mean + self.prices, mean / 20)
        fits = clear(self.walls, first.reshape(-1, 2), second.reshape(-1, 2), self.reach)
        fits[:last] = True
        costs = np.where(fits.reshape(costs.shape), costs + waiting, np.inf)
        totals, came = np.array([0, np.inf, np.inf]), []
        for piece in np.add.reduceat(costs, knots[:-1], axis=2).transpose(2, 0, 1):
            options = totals[:, None] + piece
            came.append(options.argmin(axis=0))
            totals = options.min(axis=0)
        chosen = np.zeros(len(knots), dtype=int)
        for knot in reversed(range(len(came))):
            chosen[knot] = came[knot][chosen[knot + 1]]
        self.points[1:] = second[chosen[pieces], chosen[pieces + 1], np.arange(last)]

    def _choices(self, stride: int, step: float) -> tuple[Floats, Floats, Floats]:
        """Each point's places to the left, as it is, and to the right; their threats and waits."""
        points, steps, clocks = self.points, np.arange(len(self.points)), self.arrivals()
        behind = _unit(points - points.take(steps - stride, axis=0, mode="clip"))
        ahead = behind + _unit(points.take(steps + stride, axis=0, mode="clip") - points)
        turns_back = np.linalg.norm(ahead, axis=1, keepdims=True) < 1e-6
        normals = np.where(turns_back, behind, _unit(ahead[:, ::-1] * [-1, 1]))
        places = points + step * np.array([-1, 0, 1])[:, None, None] * normals
        places[::2] = places[::2].clip(*np.reshape(self.frames.extent, (2, 2)).T)
        threats, waits = threat(self.frames, places, clocks), np.zeros((3, len(points)))
        for i in np.flatnonzero(self.pauses):
            times = clocks[i] + self.pauses[i] * np.append(np.arange(0.5, 8) / 8, 1)
            during = threat(self.frames, places[:, i, None], times)
            waits[:, i] = self.pauses[i] * during[:, :-1].mean(axis=1)
            threats[:, i] = (threats[:, i] + during[:, -1]) / 2
        return places, threats, waits


def _between(values: Floats, side: Floats) -> Floats:
    left, middle, right = values
    parabola = middle + side * (right - left + side * (right + left - 2 * middle)) / 2
    return np.maximum(parabola, values.min(axis=0))


def _turns_back(points: Floats) -> Mask:
    headings = _unit(np.diff(points, axis=0))
    return (headings[1:] * headings[:-1]).sum(axis=1) < -0.1


def _gone(points: Floats) -> Floats:
    return np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(min=1e-300)
