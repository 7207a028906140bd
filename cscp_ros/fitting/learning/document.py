"""A fitted model and a mission across it, as the keys of a scenario."""

import math
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats, distances
from cscp_ros.fitting.learning.fit import BasisFit, Fit
from cscp_ros.fitting.learning.network import Network
from cscp_ros.in_process import run_mission
from cscp_ros.scenario.field_keys import CorrelationKeys
from cscp_ros.scenario.schema import to_plain

GRID_CELLS = 40  # Along the longer side, at most.
STATIONS_FOR_EACH_SENSOR, MOST_SENSORS = 4, 4
# The planner's least threat, as a fraction of the readings' typical size.
FLOOR = 0.05
PILOT_ROUNDS, MAX_ROUNDS = 12, 50

# Format 2. A crossing is a drone's flight along the workspace's longer side [s].
DRONES, DRONE_SPEED, REGRET = 3, 10, 0.05
SHORTEST_CROSSING, CROSSINGS_IN_A_MEMORY, MOST_CROSSINGS = 40, 15, 15
READINGS_IN_A_CROSSING = 40
# The floor is no lower than this quantile of the readings.
BACKGROUND = 0.1
LEAST_NOISE, MOST_NOISE = 0.02, 0.2


def furthest_apart(stations: Floats) -> Floats:
    """Two stations at opposite ends of the network, the western one first."""
    first = stations[distances(stations.mean(axis=0), stations).argmax()]
    second = stations[distances(first, stations).argmax()]
    return np.array(sorted([first, second], key=tuple))


def flight_document(fit: Fit, ends: Floats) -> dict[str, Any]:
    """Format 2: drones learn the field anew as they fly, until a free route is certified."""
    (x, y), spacing = _area(fit.network, ends)
    (start, goal), values = _lengths(ends, spacing), fit.network.samples.values
    process, size = fit.process, max(x[1] - x[0], y[1] - y[0])
    # The survey must outrun the field, or no route can be certified.
    crossing = max(
        min(size / DRONE_SPEED, process.kernel.memory / CROSSINGS_IN_A_MEMORY), SHORTEST_CROSSING
    )
    speed, deviation = _figures(size / crossing, 2), math.sqrt(process.kernel.nugget)
    noise = {"noise_variance": _figures((max(deviation, LEAST_NOISE) * process.scale.unit) ** 2, 2)}
    if process.scale_name == "log":
        noise = {"noise_fraction": _figures(np.clip(deviation, LEAST_NOISE, MOST_NOISE), 2)}
    floor = max(FLOOR * np.abs(values).mean(), np.quantile(values, BACKGROUND))
    rate = _figures(READINGS_IN_A_CROSSING / crossing, 2)
    return {
        "format": 2,
        "workspace": {"x": x, "y": y},
        "actor": {"start": start, "goal": goal, "speed": _figures(speed / 4, 2)},
        "field": {"scale": process.scale_name, "floor": _figures(float(floor), 2)},
        "sensors": {"count": DRONES, "speed": speed, "rate": rate, **noise},
        "stop": {"regret": REGRET, "max_time": _figures(MOST_CROSSINGS * crossing, 2)},
        "estimate": _estimate(fit),
    }


def grid_document(fit: Fit, network: Network, ends: Floats, replay: bool) -> dict[str, Any]:
    """Format 1. ``ends`` holds the start and the goal. In a ``replay`` the log is the truth."""
    assert fit.basis
    (x, y), spacing = _area(network, ends)
    start, goal = _lengths(ends, spacing)
    time_step = _time_step(fit.basis, network)
    # A crossing of one time step meets the field about as it was measured.
    speed = max(np.abs(ends[1] - ends[0]).sum(), spacing) / time_step
    document = {
        "format": 1,
        "time_step": time_step,
        "workspace": {"x": x, "y": y, "spacing": spacing},
        "actor": {"start": start, "goal": goal, "speed": _figures(speed, 2)},
        "field": _field(fit.basis, network.samples.values, spacing),
        "sensors": {
            "count": int(
                np.clip(len(network.stations) // STATIONS_FOR_EACH_SENSOR, 1, MOST_SENSORS)
            ),
            "noise_variance": _figures(fit.basis.model.noise_variance),
            # With heavy tails, the largest readings are real and matter most.
            "gate": max(6, math.ceil(1.5 * fit.basis.worst_innovation)),
        },
    }
    document["stop"] = {
        "cost_variance": _reachable_variance(document, network.stations if replay else None),
        "max_rounds": min(MAX_ROUNDS, len(network.sweeps) - 1 or MAX_ROUNDS)
        if replay
        else MAX_ROUNDS,
    }
    return document | {"estimate": _estimate(fit)}


def _area(network: Network, ends: Floats) -> tuple[list[Any], float]:
    """The workspace's x and y, and a spacing that divides them."""
    corners = np.vstack([network.samples.points, ends])
    spacing = _round_up(np.ptp(corners, axis=0).max() / GRID_CELLS)
    low = np.floor(corners.min(axis=0) / spacing)
    high = np.maximum(np.ceil(corners.max(axis=0) / spacing), low + 2)
    return _lengths(spacing * np.column_stack([low, high]), spacing), spacing


def _estimate(fit: Fit) -> dict[str, Any]:
    keys: dict[str, Any] = to_plain(fit.estimate)
    keys["levels"] = [_figures(level, 7) for level in keys["levels"]]
    keys["spreads"] = [_figures(each, 3) for each in keys["spreads"]]
    if fit.share:
        kriging = {"share": fit.share} | fit.process.to_keys()
        keys["kriging"] = {name: _rounded(value) for name, value in kriging.items()}
    return keys


def _rounded(value: Any) -> Any:
    if isinstance(value, list):
        return [*map(_rounded, value)]
    return value if isinstance(value, str) else _figures(value, 7)


def _field(fit: BasisFit, values: Floats, spacing: float) -> dict[str, Any]:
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


def _time_step(fit: BasisFit, network: Network) -> float:
    if network.is_fixed or not network.duration:
        return _figures(network.interval, 6)
    # A moving sensor logs far more often than it gets anywhere.
    memory = 1 / fit.model.rate if fit.model.rate else math.inf
    return _figures(max(network.interval, min(0.01 * memory, network.duration / 200)), 2)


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
