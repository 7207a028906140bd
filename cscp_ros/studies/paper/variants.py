"""The paper's example, with the changes that its experiments make."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cscp_ros.in_process import simulate
from cscp_ros.reports.replay import Replay
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.rules import basis_count
from cscp_ros.studies import cells
from cscp_ros.studies.arms import Arm, Batch, shipped, with_seed
from cscp_ros.studies.measures import Measure, whole_mission

NO_BOUND = {"stop.report_regret": False}  # The paper has none.
EXAMPLE_BASES, EXAMPLE_POINTS = 5, 7  # On a side.
COEFFICIENTS = range(1, 7)


def variant(
    labels: dict[str, Any],
    seeds: Sequence[int],
    changes: Mapping[str, Any],
    bases: int = EXAMPLE_BASES,
    points: int = EXAMPLE_POINTS,
    measure: Measure = whole_mission,
) -> Arm:
    """``bases`` and ``points`` count along one side. Bases overlap as much as the example's."""
    sizes: dict[str, Any] = {"workspace.points": [points, points]}
    if bases == EXAMPLE_BASES:
        return Arm(labels, shipped("paper", NO_BOUND, sizes, changes), seeds, measure)
    basis = shipped("paper").scenario.field.basis
    assert basis
    width = np.array(basis.width) * (EXAMPLE_BASES - 1) / (bases - 1)
    sizes["field.basis"] = {"points": [bases, bases], "width": float(width)}
    setup = shipped("paper", NO_BOUND, sizes, {"simulation.initial_state": None}, changes)
    return Arm(labels, setup, seeds, measure, with_a_drawn_field)


def with_a_drawn_field(scenario: Scenario, seed: int) -> Scenario:
    """The prior is no source of fields: half of its draws are negative threats."""
    state = np.random.default_rng(seed).choice(COEFFICIENTS, basis_count(scenario.field))
    simulation = replace(scenario.simulation, initial_state=state.astype(float).tolist())
    return replace(with_seed(scenario, seed), simulation=simulation)


def first_seed(batch: Batch) -> Replay:
    """The batch's first mission, run again to be drawn."""
    result = simulate(batch.arm.trials[0].setup)
    return Replay(result, len(result.history))


def convergence(batch: Batch) -> dict[str, str]:
    """The cells that most tables share."""
    return {
        "rounds": cells.to_converge(batch),
        "converged": cells.converged(batch),
        "mean true regret": cells.number(batch.mean("true_regret"), ".1%"),
    }
