"""The JSON forms of a round, a truth and a map, as a result holds them."""

import base64
import zlib
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.mission.record import Round, SensorData
from cscp_ros.core.obstacles import Obstacles
from cscp_ros.core.routes.plan import Plan, Rival
from cscp_ros.core.routes.route import Route
from cscp_ros.core.sensing.readings import Readings
from cscp_ros.scenario.keys import Scenario
from cscp_ros.scenario.limits import MOST_MAP_CELLS
from cscp_ros.scenario.rules import actor_speed
from cscp_ros.simulation.truth import LatticeTruth, LoggedTruth, ModelTruth, Truth

Entry = dict[str, Any]
READING_KEYS = ("sensor", "time", "x", "y", "value", "gated")


def round_to_dict(record: Round, is_timed: bool) -> Entry:
    """Format 1 has no times along a route, and one reading for each sensor."""
    plan = record.plan

    def route(value: Route, points: str = "path", times: str = "times") -> Entry:
        return {
            points: value.points.tolist(),
            **({times: value.times.tolist()} if is_timed else {}),
        }

    entry = {
        "round": record.index,
        "time": record.time,
        "sensors": [p.tolist() if np.isfinite(p).all() else None for p in record.positions],
        "readings": [None if np.isnan(value) else value for value in record.last_values.tolist()],
        "gated": list(record.gated_sensors),
        **route(plan.route),
        "expected_cost": plan.expected_cost,
        "cost_variance": plan.cost_variance,
        "variance_floor": plan.variance_floor,
        "regret_bound": plan.regret_bound,
        "rivals": [{**route(r.route), "regret": r.regret, "share": r.share} for r in plan.rivals],
        **route(record.driven, "driven", "driven_times"),
        "warnings": list(record.warnings),
    }
    if is_timed:
        entry["tracks"] = [track.rows().tolist() for track in record.tracks]
        entry.update(excluded=list(record.excluded), learned=record.learned)
    return entry


def readings_to_dicts(record: Round) -> list[Entry]:
    readings = record.readings
    columns = readings.sensors, readings.times, *readings.points.T, readings.values, record.gated
    rows = zip(*(column[readings.usable].tolist() for column in columns), strict=True)
    return [dict(zip(READING_KEYS, row, strict=True), round=record.index) for row in rows]


def rounds_from_dicts(
    entries: list[Entry], readings: list[Entry] | None, scenario: Scenario
) -> tuple[Round, ...]:
    """``readings`` is ``None`` in format 1."""
    by_round = defaultdict(list)
    for reading in readings or ():
        by_round[reading["round"]].append([reading[key] for key in READING_KEYS])
    return tuple(
        _round(entry, None if readings is None else by_round[entry["round"]], scenario)
        for entry in entries
    )


def _round(entry: Entry, rows: list[Any] | None, scenario: Scenario) -> Round:
    index, time, count = int(entry["round"]), float(entry["time"]), scenario.sensors.count
    if not len(entry["sensors"]) == len(entry["readings"]) == count or not entry["path"]:
        raise ValueError(f"round {index} does not fit the scenario")

    def route(holder: Entry, points: str = "path", times: str = "times") -> Route:
        places = _table(holder[points], 2)
        if rows is None:
            return Route.at_speed(places, time, actor_speed(scenario))
        return Route(places, np.array(holder[times], dtype=float).reshape(len(places)))

    if rows is None:
        positions = _table([place or (None, None) for place in entry["sensors"]], 2)
        data = SensorData.at_sites(index, time, positions, np.array(entry["readings"], dtype=float))
        gated = np.isin(range(count), list(map(int, entry["gated"])))
    else:
        table, tracks = _table(rows, 6), [_table(track, 3) for track in entry["tracks"]]
        readings = Readings(table[:, 0].astype(int), table[:, 1], table[:, 2:4], table[:, 4])
        data = SensorData(index, time, readings, tuple(Route(t[:, 1:], t[:, 0]) for t in tracks))
        gated = table[:, 5] != 0
    bound = entry["regret_bound"]
    plan = Plan(
        route(entry),
        expected_cost=float(entry["expected_cost"]),
        cost_variance=float(entry["cost_variance"]),
        variance_floor=float(entry["variance_floor"]),
        regret_bound=None if bound is None else float(bound),
        rivals=tuple(
            Rival(route(r), float(r["regret"]), float(r["share"])) for r in entry["rivals"]
        ),
    )
    return Round(
        **vars(data),
        plan=plan,
        gated=gated,
        driven=route(entry, "driven", "driven_times"),
        warnings=tuple(map(str, entry["warnings"])),
        excluded=tuple(map(int, entry.get("excluded", ()))),
        learned={str(name): float(value) for name, value in entry.get("learned", {}).items()},
    )


def _table(rows: list[Any], columns: int) -> Floats:
    return np.array(rows, dtype=float).reshape(len(rows), columns)


def truths_to_dicts(truths: Sequence[Truth]) -> list[Entry]:
    """A lattice is large, so one that has not changed is an empty entry."""
    entries: list[Entry] = []
    lattice = None
    for truth in truths:
        if isinstance(truth, ModelTruth):
            entries.append({"state": truth.state.tolist()})
        elif isinstance(truth, LoggedTruth):
            entries.append({"stations": truth.stations.tolist(), "values": truth.values.tolist()})
        else:
            entry = {
                "x": truth.xs.tolist(),
                "y": truth.ys.tolist(),
                "values": truth.values.tolist(),
            }
            entries.append({} if entry == lattice else entry)
            lattice = entry
    return entries


def truths_from_dicts(entries: list[Entry], bases: int) -> tuple[Truth, ...]:
    truths: list[Truth] = []
    for entry in entries:
        arrays = {name: np.array(values, dtype=float) for name, values in entry.items()}
        if not entry:
            truths.append(truths[-1])
        elif "state" in entry:
            truths.append(ModelTruth(arrays["state"].reshape(bases)))
        elif "stations" in entry:
            stations = _table(entry["stations"], 2)
            truths.append(LoggedTruth(stations, arrays["values"].reshape(len(stations))))
        else:
            xs, ys = arrays["x"], arrays["y"]
            truths.append(LatticeTruth(xs, ys, arrays["values"].reshape(len(ys), len(xs))))
    return tuple(truths)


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
