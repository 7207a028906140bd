"""The JSON forms of a round, a truth and a map, as a result holds them."""

import base64
import zlib
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.record import Round
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.readings import Readings
from cscp_ros.core.routes.plan import Plan, Rival
from cscp_ros.scenario.limits import MOST_MAP_CELLS
from cscp_ros.simulation.truth import LoggedTruth, ModelTruth, Truth


def round_to_dict(record: Round) -> dict[str, Any]:
    readings, plan = record.readings, record.plan
    return {
        "round": record.index,
        "time": record.time,
        "sensors": [p.tolist() if np.isfinite(p).all() else None for p in readings.positions],
        "readings": [
            float(v) if ok else None for v, ok in zip(readings.values, readings.came, strict=True)
        ],
        "gated": list(record.gated),
        "path": plan.route.tolist(),
        "expected_cost": plan.expected_cost,
        "cost_variance": plan.cost_variance,
        "variance_floor": plan.variance_floor,
        "regret_bound": plan.regret_bound,
        "rivals": [
            {"path": rival.route.tolist(), "regret": rival.regret, "share": rival.share}
            for rival in plan.rivals
        ],
        "driven": record.driven.tolist(),
        "warnings": list(record.warnings),
    }


def round_from_dict(entry: dict[str, Any], sensors: int) -> Round:
    positions = _points([place or (None, None) for place in entry["sensors"]])
    values = np.array(entry["readings"], dtype=float)
    if not len(positions) == len(values) == sensors or not entry["path"]:
        raise ValueError(f"round {entry['round']} does not fit the scenario")
    bound = entry["regret_bound"]
    plan = Plan(
        _points(entry["path"]),
        expected_cost=float(entry["expected_cost"]),
        cost_variance=float(entry["cost_variance"]),
        variance_floor=float(entry["variance_floor"]),
        regret_bound=None if bound is None else float(bound),
        rivals=tuple(
            Rival(_points(r["path"]), float(r["regret"]), float(r["share"]))
            for r in entry["rivals"]
        ),
    )
    readings = Readings(int(entry["round"]), float(entry["time"]), positions, values)
    gated, warnings = tuple(map(int, entry["gated"])), tuple(map(str, entry["warnings"]))
    return Round(readings, plan, gated, _points(entry["driven"]), warnings)


def _points(pairs: list[Any]) -> Floats:
    return np.array(pairs, dtype=float).reshape(len(pairs), 2)


def truth_to_dict(truth: Truth) -> dict[str, Any]:
    if isinstance(truth, ModelTruth):
        return {"state": truth.state.tolist()}
    return {"stations": truth.stations.tolist(), "values": truth.values.tolist()}


def truth_from_dict(entry: dict[str, Any], bases: int) -> Truth:
    if "state" in entry:
        return ModelTruth(np.array(entry["state"], dtype=float).reshape(bases))
    stations = _points(entry["stations"])
    return LoggedTruth(stations, np.array(entry["values"], dtype=float).reshape(len(stations)))


def map_to_dict(obstacles: Obstacles) -> dict[str, Any]:
    return {
        "origin": list(obstacles.origin),
        "resolution": obstacles.resolution,
        "size": list(obstacles.blocked.shape[::-1]),
        "blocked": base64.b64encode(zlib.compress(np.packbits(obstacles.blocked).data)).decode(),
    }


def map_from_dict(entry: dict[str, Any]) -> Obstacles:
    (columns, rows), (x, y) = entry["size"], entry["origin"]
    packed = zlib.decompressobj().decompress(
        base64.b64decode(entry["blocked"]), MOST_MAP_CELLS // 8
    )
    bits = np.unpackbits(np.frombuffer(packed, dtype=np.uint8))[: columns * rows]
    return Obstacles(bits.reshape(rows, columns) == 1, float(entry["resolution"]), (x, y))
