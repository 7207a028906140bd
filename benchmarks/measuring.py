"""Times the rounds of a mission, in CPU seconds, so that a busy machine matters less."""

import csv
import multiprocessing
import resource
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from cscp_ros.core.mission.loop import Mission
from cscp_ros.core.mission.record import Round, Status
from cscp_ros.core.routes.grid.grid import adjacency
from cscp_ros.in_process import LocalPeers, complete
from cscp_ros.loading import load_setup
from cscp_ros.scenario.setup import Setup

Figures = dict[str, Any]
STAGES = {"predict": "filter", "update": "filter", "place": "placement", "plan": "planning"}


def large(side: int = 201, lattice: int = 20, sensors: int = 8) -> dict[str, Any]:
    """The keys that resize the scenario `large`. Bases keep their overlap."""
    basis = {"points": [lattice, lattice], "width": 0.063 * 19 / (lattice - 1)}
    return {"workspace.points": [side, side], "field.basis": basis, "sensors.count": sensors}


def in_own_process(function: Callable[..., Figures], *arguments: Any) -> Figures:
    """So that the peak memory is this measurement's own."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(function, arguments)


def seconds(work: Callable[[], Any]) -> float:
    began = process_time()
    work()
    return process_time() - began


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def static_dijkstra(setup: Setup) -> Callable[[], Any]:
    """The unit of time: one search of the whole grid, on a field drawn from the prior."""
    graph, field, start = adjacency(setup.grid.neighbours), setup.field, setup.journey().start
    state = field.prior.mean + np.sqrt(field.prior.covariance.diagonal()) * (
        np.random.default_rng(0).standard_normal(field.basis.size)
    )
    edge_costs = np.fmax(field.offset + setup.terrain.raster.combine(state), field.floor)
    graph.data = edge_costs[graph.indices]
    return lambda: dijkstra(graph, indices=start)


def time_rounds(name: str, keys: dict[str, Any], seeds: int = 1) -> Figures:
    """Medians over the rounds after round 0: of a round, its stages and the unit [s]."""
    rounds: list[dict[str, float]] = []
    for seed in range(seeds):
        setup = load_setup(name, {"stop.report_regret": False, "seed": seed, **keys})
        rounds += _time_mission(setup)
    figures = {key: float(np.median([each[key] for each in rounds])) for key in rounds[0]}
    slowest = max(each["round"] for each in rounds)
    return {**figures, "slowest": slowest, "megabytes": peak_megabytes()}


def _time_mission(setup: Setup) -> list[dict[str, float]]:
    peers: Any = _TimedPeers(setup)
    unit, rounds, history = static_dijkstra(setup), [], []
    began = process_time()

    def report(record: Round) -> None:
        nonlocal began
        # The unit is timed beside each round, so that both meet the same load.
        rounds.append({"round": process_time() - began, **peers.spent, "unit": seconds(unit)})
        history.append(record)
        peers.spent.clear()
        began = process_time()

    sensors, actor = setup.simulated_sensors(), setup.simulated_actor()
    verdict = complete(Mission(setup.orders(), peers, peers, peers, sensors, actor).run(report))
    if verdict.status is Status.FAILED:
        raise RuntimeError(verdict.message)
    setup.result(verdict, history)  # Marking it against the truth takes memory too.
    return rounds[1:]


class _TimedPeers:
    def __init__(self, setup: Setup) -> None:
        self._peers = LocalPeers(setup)
        self.spent: dict[str, float] = defaultdict(float)

    def __getattr__(self, method: str) -> Any:
        async def timed(*arguments: Any) -> Any:
            began = process_time()
            answer = await getattr(self._peers, method)(*arguments)
            self.spent[STAGES[method]] += process_time() - began
            return answer

        return timed


def write_table(path: Path, rows: list[Figures]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
