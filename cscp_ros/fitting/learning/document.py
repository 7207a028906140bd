"""A fitted model and a mission across it, as the keys of a scenario."""

import math
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats, distances
from cscp_ros.fitting.learning.fit import Fit
from cscp_ros.fitting.learning.network import Network
from cscp_ros.in_process import run_mission
from cscp_ros.scenario.field_keys import CorrelationKeys
from cscp_ros.scenario.keys import FORMAT
from cscp_ros.scenario.schema import to_plain

GRID_CELLS = 40  # Along the longer side, at most.
STATIONS_FOR_EACH_SENSOR, MOST_SENSORS = 4, 4
# The planner's least threat, as a fraction of the readings' typical size.
FLOOR = 0.05
PILOT_ROUNDS, MAX_ROUNDS = 12, 50


def furthest_apart(stations: Floats) -> Floats:
    """Two stations at opposite ends of the network, the western one first."""
    first = stations[distances(stations.mean(axis=0), stations).argmax()]
    second = stations[distances(first, stations).argmax()]
    return np.array(sorted([first, second], key=tuple))


def scenario_document(fit: Fit, network: Network, ends: Floats, replay: bool) -> dict[str, Any]:
    """``ends`` holds the start and the goal. In a ``replay`` the log will be the truth."""
    corners = np.vstack([network.samples.points, ends])
    spacing = _round_up(np.ptp(corners, axis=0).max() / GRID_CELLS)
    low = np.floor(corners.min(axis=0) / spacing)
    high = np.maximum(np.ceil(corners.max(axis=0) / spacing), low + 2)
    x, y = _lengths(spacing * np.column_stack([low, high]), spacing)
    start, goal = _lengths(ends, spacing)
    time_step = _time_step(fit, network)
    # A crossing of one time step meets the field about as it was measured.
    speed = max(np.abs(ends[1] - ends[0]).sum(), spacing) / time_step
    document = {
        "format": FORMAT,
        "time_step": time_step,
        "workspace": {"x": x, "y": y, "spacing": spacing},
        "actor": {"start": start, "goal": goal, "speed": _figures(speed, 2)},
        "field": _field(fit, network.samples.values, spacing),
        "sensors": {
            "count": int(
                np.clip(len(network.stations) // STATIONS_FOR_EACH_SENSOR, 1, MOST_SENSORS)
            ),
            "noise_variance": _figures(fit.model.noise_variance),
            # With heavy tails, the largest readings are real and matter most.
            "gate": max(6, math.ceil(1.5 * fit.held_out.worst_surprise)),
        },
    }
    document["stop"] = {
        "cost_variance": _reachable_variance(document, network.stations if replay else None),
        "max_rounds": min(MAX_ROUNDS, len(network.sweeps) - 1 or MAX_ROUNDS)
        if replay
        else MAX_ROUNDS,
    }
    keys = to_plain(fit.estimate)
    keys["levels"] = [_figures(level, 7) for level in keys["levels"]]
    document["estimate"] = keys | {"spreads": [_figures(each, 3) for each in keys["spreads"]]}
    return document


def _field(fit: Fit, values: Floats, spacing: float) -> dict[str, Any]:
    model, (xs, ys) = fit.model, fit.model.basis.axes
    x, y = _lengths(np.array([xs[[0, -1]], ys[[0, -1]]]), spacing)
    variance, rate = _figures(model.variance), _figures(model.rate)
    # A hundredth of the noise is as good as exact.
    decimals = 2 - math.floor(math.log10(model.noise_variance) / 2)
    mean: Any = [round(each, decimals) + 0.0 for each in fit.mean_state.tolist()]
    mean = mean if any(mean) else 0
    return {
        "offset": round(fit.offset, decimals),
        "floor": _figures(FLOOR * np.abs(values).mean(), 2),
        "basis": {
            "points": [len(xs), len(ys)],
            "x": x,
            "y": y,
            "width": _figures(model.basis.width),
        },
        "correlation": [_part(part) for part in model.correlation],
        "dynamics": {"decay": rate, "process_noise": _figures(2 * rate * variance), "mean": mean},
        "prior": {"variance": variance, "mean": mean},
    }


def _part(part: CorrelationKeys) -> dict[str, float]:
    # Rounded down, so that each coefficient keeps some variance of its own.
    keys = {"share": _figures(part.share * (1 - 1e-6), 7), "length": _figures(part.length)}
    if part.stretch == 1:
        return keys
    return keys | {"stretch": part.stretch, "heading": _figures(part.heading)}


def _time_step(fit: Fit, network: Network) -> float:
    if network.is_fixed or not network.duration:
        return _figures(network.interval, 6)
    # A moving sensor logs far more often than it gets anywhere.
    return _figures(max(network.interval, min(0.01 / fit.model.rate, network.duration / 200)), 2)


def _reachable_variance(document: dict[str, Any], sites: Floats | None) -> float:
    """A stop that the sensors reach in a few rounds, found by a short mission."""
    stop = {"max_rounds": PILOT_ROUNDS, "report_regret": False}
    history = run_mission(document, {"stop": stop, "sensors.sites": sites}).history
    first, *_, before, last = (each.plan.cost_variance for each in history)
    # Another truth gives another route, whose variance may settle higher.
    reached = max(before, last)
    return _figures(np.clip((first + reached) / 2, 1.1 * reached, 2.5 * reached), 2)


def _round_up(value: float) -> float:
    """To a number that people would choose."""
    unit = 10.0 ** math.floor(math.log10(value))
    return _figures(
        unit * next(each for each in (1, 1.5, 2, 2.5, 4, 5, 7.5, 10) if each * unit >= value)
    )


def _lengths(values: Floats, spacing: float) -> list[Any]:
    decimals = 3 - math.floor(math.log10(spacing))
    return [[round(each, decimals) + 0.0 for each in row] for row in values.tolist()]


def _figures(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")
