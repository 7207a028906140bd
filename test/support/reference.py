"""Plain, slow versions of the maths, written from the equations, to hold the fast ones to."""

import heapq
import math
from itertools import count

import numpy as np
from scipy.linalg import expm


def basis_matrix(centers, widths, points):
    """Points × bases."""
    squared = ((points[:, None] - centers) ** 2).sum(axis=2)
    return np.exp(-squared / (2 * widths**2))


def kalman_predict(mean, covariance, matrix, noise):
    return matrix @ mean, matrix @ covariance @ matrix.T + noise


def kalman_update(mean, covariance, rows, residuals, noise):
    gain = covariance @ rows.T @ np.linalg.inv(rows @ covariance @ rows.T + noise)
    return mean + gain @ residuals, (np.eye(len(mean)) - gain @ rows) @ covariance


def van_loan(generator, intensity, duration):
    """The discrete matrix and noise of ``dθ/dt = generator θ + ω``."""
    size = len(generator)
    block = expm(duration * np.block([[-generator, intensity], [0 * generator, generator.T]]))
    matrix = block[size:, size:].T
    return matrix, matrix @ block[:size, size:]


def move_matrix(terrain):
    return terrain.move.matrix(np.eye(terrain.field.basis.size)).T


def tolls_by_step(terrain, state):
    """The clipped forecast at every grid point, after 1, 2, … moves."""
    field, matrix, rest = terrain.field, move_matrix(terrain), terrain.field.dynamics.mean
    rows = basis_matrix(field.basis.centers, field.basis.widths, terrain.grid.points)
    while True:
        state = rest + matrix @ (state - rest)
        yield np.maximum(field.offset + rows @ state, field.floor)


def clipped_cost(terrain, state, vertices):
    edge_costs = zip(vertices[1:], tolls_by_step(terrain, state), strict=False)
    return terrain.grid.spacing * sum(toll[vertex] for vertex, toll in edge_costs)


def heap_dijkstra(terrain, state, start, goal):
    """The least cost, by the textbook search over (vertex, step)."""
    forecast, edge_costs = tolls_by_step(terrain, state), []
    heap, settled = [(0.0, 0, start)], set()
    while True:
        cost, step, vertex = heapq.heappop(heap)
        if vertex == goal:
            return terrain.grid.spacing * cost
        if (vertex, step) not in settled:
            settled.add((vertex, step))
            if step == len(edge_costs):
                edge_costs.append(next(forecast))
            for neighbour in terrain.grid.neighbours[vertex]:
                if neighbour >= 0:
                    heapq.heappush(heap, (cost + edge_costs[step][neighbour], step + 1, neighbour))


def full_sweep(terrain, state, start, goal):
    """The least cost, by relaxing every vertex at every step."""
    neighbours, best = terrain.grid.neighbours, math.inf
    costs = np.where(np.arange(terrain.grid.size) == start, 0.0, np.inf)
    edge_costs = tolls_by_step(terrain, state)
    while costs.min() < (best := min(best, costs[goal])):
        costs = np.where(neighbours >= 0, costs[neighbours], np.inf).min(axis=1) + next(edge_costs)
    return terrain.grid.spacing * best


def every_walk(grid, start, goal, most_moves):
    """All routes of at most ``most_moves`` moves, those that double back included."""
    walks = [[start]]
    for _ in range(most_moves):
        walks = [[*walk, v] for walk in walks for v in grid.neighbours[walk[-1]] if v >= 0]
        yield from (walk for walk in walks if walk[-1] == goal)
        walks = [walk for walk in walks if walk[-1] != goal]


def stacked_moments(terrain, belief, route):
    """A route's mean, variance and variance floor, from the covariance of each pair of steps."""
    field, matrix, rest = terrain.field, move_matrix(terrain), terrain.field.dynamics.mean
    rows = basis_matrix(field.basis.centers, field.basis.widths, route[1:])

    def variance(covariance):
        total = 0.0
        for first, row in enumerate(rows):
            covariance = matrix @ covariance @ matrix.T + terrain.move.noise
            cross = covariance @ row
            for apart, later in zip(count(), rows[first:]):
                total += (2 if apart else 1) * later @ cross
                cross = matrix @ cross
        return terrain.grid.spacing**2 * total

    state, mean = belief.mean, 0.0
    for row in rows:
        state = rest + matrix @ (state - rest)
        mean += terrain.grid.spacing * (field.offset + row @ state)
    return mean, variance(belief.covariance), variance(0 * belief.covariance)


def information(criterion, setup, belief, route, points):
    """CRMI or SMI, as the fall in entropy that a Kalman update brings."""
    basis, noise = setup.field.basis, setup.scenario.sensors.noise_variance * np.eye(len(points))
    rows = basis_matrix(basis.centers, basis.widths, points)
    _, after = kalman_update(belief.mean, belief.covariance, rows, np.zeros(len(rows)), noise)
    if criterion == "smi":
        return 0.5 * (np.linalg.slogdet(belief.covariance)[1] - np.linalg.slogdet(after)[1])
    variances = [
        stacked_moments(setup.terrain, type(belief)(belief.mean, covariance), route)[1]
        for covariance in (belief.covariance, after)
    ]
    return 0.5 * math.log(variances[0] / variances[1])


def clearance(obstacles, first, second):
    """The distance from an axis-parallel segment to the nearest blocked cell."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    corners = obstacles.origin + obstacles.resolution * np.argwhere(obstacles.blocked)[:, ::-1]
    gaps = np.maximum(corners - high, low - corners - obstacles.resolution).clip(min=0)
    return np.linalg.norm(gaps, axis=1).min(initial=math.inf)
