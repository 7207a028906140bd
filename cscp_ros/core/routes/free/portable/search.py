"""The cheapest way through a roadmap in place and time."""

import heapq

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from cscp_ros.core.arrays import Floats, Indices
from cscp_ros.core.routes.free.frames import Frames
from cscp_ros.core.routes.free.kernels import Graph

# Waiting and wandering cost much the same. The search prefers to wait.
WAIT_DISCOUNT = 0.97


def search(frames: Frames, graph: Graph, slots: int) -> tuple[Floats, float]:
    up, across = map(_blend, graph.sites, frames.values.shape[1:])
    prices = np.maximum(up @ frames.values @ across.T, frames.floor) + frames.surcharge
    prices = prices.reshape(len(prices), -1)

    # No way to the goal beats the best on the least prices. In a still field that is the answer.
    least = prices.min(axis=0)
    at_nodes = least[graph.node_sites]
    ends = at_nodes.repeat(np.diff(graph.offsets)) + at_nodes[graph.targets]
    costs = graph.lengths * (ends + 4 * least[graph.edge_sites]) / 6
    matrix = csr_matrix((costs, graph.targets, graph.offsets), shape=(len(at_nodes),) * 2)
    to_go, onward = dijkstra(matrix, indices=graph.goal, return_predecessors=True)
    if np.isinf(to_go[graph.start]):
        return np.empty((0, 3)), 0.0
    if len(prices) > 1:
        return _forward(frames, graph, prices, to_go, slots)
    nodes = [graph.start]
    while nodes[-1] != graph.goal:
        nodes.append(onward[nodes[-1]])
    points = graph.points[nodes]
    clocks = np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1).cumsum()
    return np.column_stack([clocks, points]), float(clocks[-1])


def _forward(
    frames: Frames, graph: Graph, prices: Floats, to_go: Floats, slots: int
) -> tuple[Floats, float]:
    """A*. A label is (cost, clock, node, slot, the label before)."""

    def price(sites: Indices, clocks: Floats) -> Floats:
        when = np.minimum(clocks / frames.interval, len(prices) - 1)
        frame = np.minimum(when.astype(int), len(prices) - 2)
        return prices[frame, sites] + (when - frame) * (
            prices[frame + 1, sites] - prices[frame, sites]
        )

    span, latest = frames.horizon / (slots - 1), 0.0
    cheapest = np.full((slots, len(to_go)), np.inf)
    cheapest[0, graph.start] = 0
    labels, queue = [(0.0, 0.0, graph.start, 0, -1)], [(0.0, 0)]
    while True:
        index = heapq.heappop(queue)[1]
        cost, clock, node, slot, _ = labels[index]
        if cost > cheapest[slot, node]:
            continue
        latest = max(latest, clock)
        if node == graph.goal:
            break
        # The last choice is to wait for the next slot.
        edges, site = slice(*graph.offsets[node : node + 2]), graph.node_sites[node : node + 1]
        nodes = np.append(graph.targets[edges], node)
        lapses = np.append(graph.lengths[edges], max((slot + 1) * span - clock, 0))
        middles = price(np.append(graph.edge_sites[edges], site), clock + lapses / 2)
        ends = price(site, np.array([clock])) + price(graph.node_sites[nodes], clock + lapses)
        means = (ends + 4 * middles) / 6
        means[-1] = WAIT_DISCOUNT * (means[-1] - frames.surcharge)
        totals, then = cost + lapses * means, ((clock + lapses) / span + 1e-9).astype(int)
        then = then.clip(max=slots - 1)
        for k in np.flatnonzero(totals < cheapest[then, nodes]):
            cheapest[then[k], nodes[k]] = totals[k]
            heapq.heappush(queue, (totals[k] + to_go[nodes[k]], len(labels)))
            labels.append((totals[k], clock + lapses[k], nodes[k], then[k], index))
    rows = []
    while index >= 0:
        _, clock, node, _, index = labels[index]
        rows.append([clock, *graph.points[node]])
    return np.array(rows[::-1]), latest


def _blend(sites: int, lines: int) -> Floats:
    """The matrix that interpolates ``lines`` samples linearly at ``sites``."""
    return (1 - np.abs(np.linspace(0, lines - 1, sites)[:, None] - np.arange(lines))).clip(min=0)
