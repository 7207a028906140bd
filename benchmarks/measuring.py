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
from cscp_ros.formats.result import Result
from cscp_ros.in_process import LocalMethod, complete
from cscp_ros.loading import load_setup
from cscp_ros.worlds import SimulatedSetup as Setup

Figures = dict[str, Any]
# Nav2's map is not ours to ship. Cases that need it are left out if it is absent.
DEPOT = Path(__file__).resolve().parents[2] / "shared" / "scenarios" / "depot.yaml"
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
    grid, field = setup.grid, setup.field
    graph, start = adjacency(grid.neighbours), grid.nearest(np.array(setup.scenario.actor.start))
    state = field.prior.mean + np.sqrt(field.prior.covariance.diagonal()) * (
        np.random.default_rng(0).standard_normal(field.basis.size)
    )
    edge_costs = np.fmax(field.offset + field.raster(grid.xs, grid.ys).combine(state), field.floor)
    graph.data = edge_costs[graph.indices]
    return lambda: dijkstra(graph, indices=start)


def time_rounds(name: str | Path, keys: dict[str, Any], seeds: int = 1) -> Figures:
    """Medians over the rounds after round 0: of a round, its stages and the unit [s]."""
    rounds: list[dict[str, float]] = []
    for seed in range(seeds):
        setup = load_setup(name, {"stop.report_regret": False, "seed": seed, **keys})
        rounds += _time_mission(setup)
    figures = {key: float(np.median([each[key] for each in rounds])) for key in rounds[0]}
    slowest = max(each["round"] for each in rounds)
    return {**figures, "slowest": slowest, "megabytes": peak_megabytes()}


def _time_mission(setup: Setup) -> list[dict[str, float]]:
    method: Any = _TimedMethod(setup)
    unit, rounds, history = static_dijkstra(setup), [], []
    began = process_time()

    def report(record: Round) -> None:
        nonlocal began
        # The unit is timed beside each round, so that both meet the same load.
        rounds.append({"round": process_time() - began, **method.spent, "unit": seconds(unit)})
        history.append(record)
        method.spent.clear()
        began = process_time()

    sensors, actor = setup.simulated_sensors(), setup.simulated_actor()
    verdict = complete(Mission(setup.settings(), method, sensors, actor).run(report))
    if verdict.status is Status.FAILED:
        raise RuntimeError(verdict.message)
    Result.of(
        setup, verdict, history, setup.world
    )  # Marking it against the truth takes memory too.
    return rounds[1:]


class _TimedMethod:
    def __init__(self, setup: Setup) -> None:
        self._method = LocalMethod(setup)
        self.spent: dict[str, float] = defaultdict(float)

    def __getattr__(self, name: str) -> Any:
        async def timed(*arguments: Any) -> Any:
            began = process_time()
            answer = await getattr(self._method, name)(*arguments)
            self.spent[STAGES[name]] += process_time() - began
            return answer

        return timed


def write_table(path: Path, rows: list[Figures]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
